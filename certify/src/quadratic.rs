//! The step `q`: the search for a convex quadratic under the expansion that rules a cell out.

use infima_ad::engine::FastInterval as Range;
use infima_ad::{Interval, Real};
use nalgebra::{DMatrix, DVector};

use crate::cell::Cell;
use crate::curve::{below, least_of_parabola, meet};
use crate::expansion::SecondOrderForm;
use crate::line::{Line, Partials};
use crate::statement::Statement;
use crate::text::short;

/// Beyond these, the dense matrices cost more than they give.
const MOST_VARIABLES: usize = 64;
const MOST_ENTRIES: usize = 1 << 20;
/// How far from singular the convex part is kept, relative to its rows.
const DEFINITE: f64 = 1e-6;
/// Sweeps of coordinate descent in search of the least point.
const SWEEPS: usize = 12;

/// For each variable: its scale, its part of the diagonal, and its slope.
pub type ConvexityHints = Vec<[f64; 3]>;

pub fn suits(statement: &Statement) -> bool {
    let n = statement.variables();
    (1..=MOST_VARIABLES).contains(&n) && n * statement.lines.len() <= MOST_ENTRIES
}

/// The places of the bits that are set.
fn bits(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        place
    })
}

/// A node's change as a combination of its operands' changes, from the centre to a point of the cell.
fn secants(cell: &Cell, expansion: &SecondOrderForm, k: usize) -> Option<(Partials, Range)> {
    let (line, ranges, centre) = (cell.statement.lines[k], &cell.ranges, &expansion.centre);
    let (reach, flat) = (|a: usize| ranges[a].hull(centre[a]), Range::point(0.0));
    let is_constant = |a: usize| matches!(cell.statement.lines[a], Line::Constant(_));
    Some(match (line, expansion.partials[k]) {
        (_, Partials::Unknown) => return None,
        (Line::Mul(a, b), _) => {
            let mean = |k: usize| (ranges[k] + centre[k]) * 0.5;
            (Partials::Two([(a, mean(b)), (b, mean(a))]), flat)
        }
        (Line::Curve(a, curve), Partials::One(_, slope)) => {
            let [first, second] = curve.derivatives(reach(a))?;
            let bend = second * 0.5;
            (Partials::One(a, meet(first, slope + bend * (ranges[a] - centre[a]))?), bend)
        }
        (Line::Add(a, b) | Line::Sub(a, b), _) if is_constant(b) => (Partials::Same(a), flat),
        (Line::Sub(a, b), _) if is_constant(a) => (Partials::One(b, Range::point(-1.0)), flat),
        _ => (Some(line.partials(reach)).filter(|p| p.is_known())?, flat),
    })
}

/// The lower triangle of a symmetric interval matrix Q such that the remainders are at least dᵀQd.
fn form(cell: &Cell, expansion: &SecondOrderForm) -> Option<Vec<Range>> {
    let (lines, n) = (&cell.statement.lines, cell.statement.variables());
    let (zero, one) = (Range::point(0.0), Range::point(1.0));
    let secants: Vec<_> =
        (0..lines.len()).map(|k| secants(cell, expansion, k)).collect::<Option<_>>()?;
    // Each node's slopes by the variables, and the set of those that it reads.
    let (mut slopes, mut reads) = (vec![zero; lines.len() * n], vec![0u64; lines.len()]);
    (0..n).for_each(|i| (slopes[i * n + i], reads[i]) = (one, 1 << i));
    for (k, (secant, _)) in secants.iter().enumerate().filter(|&(k, _)| cell.statement.is_curved[k])
    {
        secant.spread(one, |a, factor| {
            reads[k] |= reads[a];
            for i in bits(reads[a]) {
                let share = slopes[a * n + i] * factor;
                slopes[k * n + i] += share;
            }
        });
    }
    let (mut form, mut squares) = (vec![zero; n * n], vec![0.0; lines.len()]);
    for (k, &(secant, bend)) in secants.iter().enumerate().rev() {
        let (weight, square) =
            (expansion.weights[k], Some(squares[k]).filter(|x: &f64| x.is_finite())?);
        match secant {
            _ if square == 0.0 => {}
            Partials::Same(a) => squares[a] = below(squares[a], square),
            Partials::One(a, slope) => squares[a] = below(squares[a], (slope.sqr() * square).lo),
            _ => {
                for i in bits(reads[k]) {
                    let (own, earlier) = (slopes[k * n + i], reads[k] & ((1 << i) - 1));
                    form[i * n + i] += own.sqr() * square;
                    bits(earlier).for_each(|j| form[i * n + j] += own * square * slopes[k * n + j]);
                }
            }
        }
        match lines[k] {
            Line::Curve(a, _) => squares[a] = below(squares[a], (weight * bend).lo),
            Line::Mul(a, b) => {
                for (i, j) in bits(reads[a]).flat_map(|i| bits(reads[b]).map(move |j| (i, j))) {
                    let term = weight * (slopes[a * n + i] * slopes[b * n + j]);
                    form[i.max(j) * n + i.min(j)] += if i == j { term } else { term * 0.5 };
                }
            }
            _ => {}
        }
    }
    form.iter().all(|entry| entry.mag() < 1e100).then_some(form)
}

/// Hints with which the step refutes the cell by at least `margin`, if any are found.
pub fn refutation(cell: &Cell, expansion: &SecondOrderForm, margin: f64) -> Option<ConvexityHints> {
    (expansion.excess > margin).then_some(())?;
    let (form, n) = (form(cell, expansion)?, cell.statement.variables());
    let offsets: Vec<Range> = (0..n).map(|i| cell.ranges[i] - expansion.centre[i]).collect();
    let longest = offsets.iter().map(|d| d.mag().min(1e6)).fold(1e-30, f64::max);
    let scale = |d: &Range| d.mag().clamp(1e-9 * longest, longest);
    let scales: Vec<f64> = offsets.iter().map(scale).map(|w| short(w, 0.1 * w)).collect();

    // A matrix of doubles under all of the form, for the variables over their scales.
    let entry = |i: usize, j: usize| Interval::from(form[i.max(j) * n + i.min(j)]);
    let mut matrix = DMatrix::from_fn(n, n, |i, j| {
        let doubt =
            || (0..n).filter(|&k| k != i).map(|k| entry(i, k).rad() * scales[k]).sum::<f64>();
        scales[i]
            * if i == j {
                entry(i, i).inf() * scales[i] - doubt()
            } else {
                entry(i, j).mid() * scales[j]
            }
    });
    let gradient =
        DVector::from_fn(n, |i, _| Interval::from(expansion.weights[i]).mid() * scales[i]);
    let sides: Vec<_> = offsets.iter().zip(&scales).map(|(d, w)| (d.lo / w, d.hi / w)).collect();
    let mut point = DVector::zeros(n);
    descend(&matrix, &gradient, &sides, &mut point, 2);
    (expansion.excess + (&matrix * &point + &gradient).dot(&point) > margin).then_some(())?;

    let shifts = shifts(&matrix, margin)?;
    (0..n).for_each(|i| matrix[(i, i)] -= shifts[i]);
    let factors = matrix.clone().cholesky()?;
    // The least point, with each concave part of the diagonal replaced by its chord.
    let (mut convex, mut tilted) = (matrix.clone(), gradient);
    for (i, &(lo, hi)) in sides.iter().enumerate() {
        convex[(i, i)] += shifts[i].max(0.0);
        tilted[i] += if shifts[i] < 0.0 { shifts[i] * (lo + hi) } else { 0.0 };
    }
    if shifts.min() > 0.0 {
        let free = convex.clone().cholesky()?.solve(&tilted) * -0.5;
        point = free.map_with_location(|i, _, x| x.max(sides[i].0).min(sides[i].1));
    }
    descend(&convex, &tilted, &sides, &mut point, SWEEPS);
    let plane = (&matrix * point * 2.0)
        .map_with_location(|i, _, u| short(u / scales[i], 1e-9 * (u / scales[i]).abs()));

    let scaled_plane = plane.map_with_location(|i, _, u| u * scales[i]);
    let mut least =
        expansion.excess - 0.25 * (1.0 + 1e-9) * factors.solve(&scaled_plane).dot(&scaled_plane);
    let hints: ConvexityHints = (0..n)
        .map(|i| {
            // Rounding it down leaves the checker a matrix that is more convex than ours.
            let diagonal = shifts[i] / (scales[i] * scales[i]);
            let slack = 1e-9 * diagonal.abs()
                + 1e-12 * (matrix[(i, i)] / scales[i].powi(2) + entry(i, i).mag());
            [scales[i], short(diagonal - 2.0 * slack, slack), plane[i]]
        })
        .collect();
    for (i, &[_, diagonal, slope]) in hints.iter().enumerate() {
        least = below(least, least_of_parabola(expansion.weights[i] + slope, diagonal, offsets[i]));
    }
    (least > margin && hints.iter().flatten().all(|x| x.is_finite())).then_some(hints)
}

/// A diagonal that can be taken from the matrix and leave it positive definite. Each entry is the
/// same multiple of its row's size.
fn shifts(matrix: &DMatrix<f64>, margin: f64) -> Option<DVector<f64>> {
    let n = matrix.nrows();
    let sizes =
        DVector::from_fn(n, |i, _| matrix.column(i).abs().sum().max(1e-6 * margin).max(1e-100));
    let roots = sizes.map(f64::sqrt);
    let balanced = DMatrix::from_fn(n, n, |i, j| matrix[(i, j)] / (roots[i] * roots[j]));
    balanced.iter().all(|x| x.is_finite()).then_some(())?;
    let least = balanced.symmetric_eigenvalues().min();
    Some(sizes * (least.min(0.5 * least) - DEFINITE))
}

/// Lowers xᵀ·matrix·x + gradient·x within the sides, one coordinate at a time.
fn descend(
    matrix: &DMatrix<f64>,
    gradient: &DVector<f64>,
    sides: &[(f64, f64)],
    x: &mut DVector<f64>,
    sweeps: usize,
) {
    for (i, &(lo, hi)) in (0..sweeps).flat_map(|_| sides.iter().enumerate()) {
        let bend = matrix[(i, i)];
        let slope = gradient[i] + 2.0 * (matrix.column(i).dot(x) - bend * x[i]);
        let downhill = if slope + bend * (lo + hi) > 0.0 { lo } else { hi };
        x[i] = if bend > 0.0 { (-0.5 * slope / bend).max(lo).min(hi) } else { downhill }
            .clamp(-1e50, 1e50);
    }
}
