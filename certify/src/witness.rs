//! The search for a witness: a box near the best point that a checker can show to hold a feasible point.
//!
//! The solver's own proof is of the problem after presolve, so this starts again from its point.

use infima_ad::Interval;
use infima_ad::engine::{Budget, FastInterval as Range, choose_basis};
use infima_heuristics::Simplex;
use nalgebra::{DMatrix, DVector};

use crate::line::{adjoints, evaluate};
use crate::statement::Statement;
use crate::text;
use crate::variable::Variable;

/// The most constraints to solve for, as a checker allows.
const LARGEST: usize = 500;
/// The most entries in their dense Jacobian.
const MOST_ENTRIES: usize = 1 << 22;
const NEWTON_STEPS: usize = 6;
/// An inequality counts as active if a relative step of this length may reach it.
const ACTIVE: f64 = 1e-7;

/// A box that a checker will accept to hold a feasible point.
pub struct Witness {
    pub(crate) text: String,
    pub(crate) value: f64,
}

impl Witness {
    /// An upper bound of the objective there.
    pub fn value(&self) -> f64 {
        self.value
    }
}

/// The first witness found whose value is at most `enough`, or else the best.
pub fn find(statement: &Statement, best: &[f64], enough: f64) -> Option<Witness> {
    let finder = Finder { statement };
    let mut found: Option<Witness> = None;
    for reach in [0.0, 1e-12, 1e-9, 1e-6] {
        let point = finder.snapped(best, reach);
        let on_vertex = std::iter::once_with(|| finder.solved(point.clone(), true));
        let inside = [1e-14, 1e-12, 1e-10, 1e-8]
            .into_iter()
            .map(|step| finder.solved(finder.inward(&point, step)?, false));
        let as_it_is = [
            finder.proven(&point, &[], &DMatrix::zeros(0, 0)),
            finder.solved(point.clone(), false),
        ];
        for witness in as_it_is.into_iter().chain(on_vertex).chain(inside).flatten() {
            if witness.value <= enough {
                return Some(witness);
            }
            found = found.filter(|found| found.value <= witness.value).or(Some(witness));
        }
    }
    found
}

struct Finder<'a> {
    statement: &'a Statement,
}

/// A constraint near a point.
struct ActiveConstraint {
    node: usize,
    is_equality: bool,
    value: f64,
    gradient: DVector<f64>,
}

fn middle(x: Range) -> f64 {
    Interval::from(x).mid()
}

fn enclosures<T: Into<Range> + Copy>(values: &[Option<T>]) -> Vec<Range> {
    values.iter().map(|value| value.map_or(Interval::ENTIRE.into(), Into::into)).collect()
}

impl Finder<'_> {
    /// The point in the domain, with each coordinate that is within `reach` of a bound or a short binary
    /// number moved there. Degenerate constraints often hold exactly at such a point.
    fn snapped(&self, point: &[f64], reach: f64) -> Vec<f64> {
        let snap = |(&x, bounds): (&f64, &Variable)| {
            let targets = [bounds.inner.inf(), bounds.inner.sup(), (x * 64.0).round() / 64.0];
            let near =
                targets.into_iter().find(|target| (target - x).abs() <= reach * (1.0 + x.abs()));
            bounds.admit(near.unwrap_or(x)).mid()
        };
        point.iter().zip(&self.statement.bounds).map(snap).collect()
    }

    fn sides(&self, point: &[f64]) -> Vec<Interval> {
        point.iter().zip(&self.statement.bounds).map(|(&x, bounds)| bounds.admit(x)).collect()
    }

    /// How far each variable can move either way, up to about its size.
    fn room(&self, point: &[f64]) -> DVector<f64> {
        DVector::from_fn(point.len(), |i, _| {
            let (bounds, x) = (self.statement.bounds[i], point[i]);
            let room = (x - bounds.inner.inf()).min(bounds.inner.sup() - x).min(1.0 + x.abs());
            if bounds.is_integer || room < 1e-14 * x.abs() { 0.0 } else { room.max(0.0) }
        })
    }

    /// The equalities, and then the active inequalities, the most broken first. Those that are not
    /// smooth are left out.
    fn rows(&self, point: &[f64]) -> Option<Vec<ActiveConstraint>> {
        let lines = &self.statement.lines;
        let values = evaluate(lines, self.sides(point).into_iter().map(Range::from));
        let (ranges, mut rows) = (enclosures(&values), Vec::new());
        for &(node, is_equality) in &self.statement.constraints {
            let fits = rows.len() < LARGEST && rows.len() * point.len() < MOST_ENTRIES;
            (fits && !Budget::is_spent_here()).then_some(())?;
            let value = middle(values[node]?);
            let Some(slopes) = adjoints(lines, &ranges, node) else { continue };
            let gradient = DVector::from_fn(point.len(), |i, _| middle(slopes[i]));
            let reach: f64 =
                gradient.iter().zip(point).map(|(g, x)| g.abs() * (1.0 + x.abs())).sum();
            if (is_equality || value > -ACTIVE * reach) && reach.is_finite() {
                rows.push(ActiveConstraint { node, is_equality, value, gradient });
            }
        }
        rows.sort_by(|a, b| b.is_equality.cmp(&a.is_equality).then(b.value.total_cmp(&a.value)));
        Some(rows)
    }

    /// The point after a relative step along the equalities that leaves the active inequalities and bounds.
    fn inward(&self, point: &[f64], step: f64) -> Option<Vec<f64>> {
        let (n, rows, room) = (point.len(), self.rows(point)?, self.room(point));
        (n <= 4 * LARGEST).then_some(())?;
        let size = |i: usize| 1.0 + point[i].abs();
        let inner = |i: usize| self.statement.bounds[i].inner;
        let column = |i: usize| match (point[i] > inner(i).inf(), point[i] < inner(i).sup()) {
            _ if self.statement.bounds[i].is_integer => Interval::ZERO,
            (down, up) if room[i] == 0.0 => Interval::between(-f64::from(down), f64::from(up)),
            _ => Interval::between(-1.0, 1.0),
        };
        // The last column is the depth to which every inequality is entered.
        let mut simplex = Simplex::default();
        let columns: Vec<_> = (0..n).map(column).chain([Interval::between(0.0, 1.0)]).collect();
        simplex.start(&columns, &[(n, -Interval::ONE)]);
        for row in &rows {
            let slope = |i: usize| {
                if column(i) == Interval::ZERO { 0.0 } else { row.gradient[i] * size(i) }
            };
            let length = (0..n).map(|i| slope(i).abs()).fold(0.0, f64::max);
            let depth = (!row.is_equality).then_some((n, length.into()));
            let least = if row.is_equality { 0.0 } else { f64::NEG_INFINITY };
            let terms: Vec<_> = (0..n).map(|i| (i, slope(i).into())).chain(depth).collect();
            simplex.add(&terms, Interval::between(least, 0.0));
        }
        simplex.solve(&mut |_| true).then_some(())?;
        let (direction, depth) = (simplex.point(), simplex.point()[n].max(1e-3));
        let moved: Vec<f64> =
            (0..n).map(|i| point[i] + step / depth * direction[i] * size(i)).collect();
        Some(self.snapped(&moved, 0.0))
    }

    /// Solves the equalities, and perhaps the active inequalities, by Newton's method in as many variables.
    fn solved(&self, mut point: Vec<f64>, with_inequalities: bool) -> Option<Witness> {
        let (mut rows, room) = (self.rows(&point)?, self.room(&point));
        rows.retain(|row| row.is_equality || with_inequalities);
        let scaled =
            DMatrix::from_fn(rows.len(), point.len(), |r, i| rows[r].gradient[i] * room[i]);
        let pairs: Vec<_> =
            choose_basis(&scaled).into_iter().map(|(r, i)| (rows[r].node, i)).collect();
        let mut inverse = DMatrix::zeros(0, 0);
        for _ in 0..if pairs.is_empty() { 0 } else { NEWTON_STEPS } {
            let (residuals, jacobian) = self.linearized(&self.sides(&point), &pairs)?;
            inverse = jacobian.map(middle).try_inverse()?;
            let step = &inverse * residuals.map(middle);
            pairs.iter().zip(&step).for_each(|(&(_, i), step)| point[i] -= step);
            (point.iter().all(|x| x.is_finite()) && !Budget::is_spent_here()).then_some(())?;
        }
        self.proven(&point, &pairs, &inverse)
    }

    /// The paired nodes on a box, and their derivatives by the paired variables.
    fn linearized(
        &self,
        sides: &[Interval],
        pairs: &[(usize, usize)],
    ) -> Option<(DVector<Range>, DMatrix<Range>)> {
        let lines = &self.statement.lines;
        let values = evaluate(lines, sides.iter().map(|&side| Range::from(side)));
        let ranges = enclosures(&values);
        let row = |&(node, _): &(usize, usize)| {
            let slopes = values[node].and_then(|_| adjoints(lines, &ranges, node))?;
            Some(pairs.iter().map(|&(_, i)| slopes[i]).collect::<Vec<_>>())
        };
        let rows: Vec<_> = pairs.iter().map(row).collect::<Option<_>>()?;
        let m = pairs.len();
        Some((
            DVector::from_fn(m, |r, _| ranges[pairs[r].0]),
            DMatrix::from_fn(m, m, |r, c| rows[r][c]),
        ))
    }

    /// The witness, if a checker will accept it.
    fn proven(
        &self,
        point: &[f64],
        pairs: &[(usize, usize)],
        inverse: &DMatrix<f64>,
    ) -> Option<Witness> {
        let (statement, centre) = (self.statement, self.sides(point));
        inverse.iter().all(|x| x.is_finite()).then_some(())?;
        let times = |i: usize, column: &dyn Fn(usize) -> Range| -> Range {
            (0..pairs.len()).map(|k| column(k) * inverse[(i, k)]).sum()
        };
        let (residuals, _) = self.linearized(&centre, pairs)?;
        let steps: Vec<f64> = (0..pairs.len()).map(|i| times(i, &|k| residuals[k]).mag()).collect();
        let floor = 1e-6 * steps.iter().copied().fold(1e-100, f64::max);
        let radii: Vec<f64> = steps.iter().map(|step| 4.0 * step + floor).collect();
        let mut sides = centre.clone();
        for (&(_, i), &radius) in pairs.iter().zip(&radii) {
            sides[i] += Interval::between(-radius, radius);
            (radius.is_finite() && sides[i].subset(statement.bounds[i].inner)).then_some(())?;
        }
        let (_, jacobian) = self.linearized(&sides, pairs)?;
        let is_contracted = |i: usize| {
            let spread =
                |j: usize| (times(i, &|k| jacobian[(k, j)]) - f64::from(i == j)).mag() * radii[j];
            !Budget::is_spent_here()
                && steps[i] + (0..pairs.len()).map(spread).sum::<f64>() < 0.9 * radii[i]
        };
        (0..pairs.len()).all(is_contracted).then_some(())?;

        // Here the arithmetic is as sharp as a checker's, so that a constraint can hold exactly. Only
        // near underflow is it sharper.
        let mut values = evaluate(&statement.lines, sides.iter().copied());
        let is_tiny = |x: f64| x != 0.0 && x.abs() < 1e-280;
        if values.iter().flatten().any(|y| is_tiny(y.inf()) || is_tiny(y.sup())) {
            let blunt = evaluate(&statement.lines, sides.into_iter().map(Range::from));
            values = blunt.into_iter().map(|y| y.map(Interval::from)).collect();
        }
        let holds = |&(node, is_equality): &(usize, bool)| {
            let is_met = |y: Interval| y.sup() <= 0.0 && (!is_equality || y.inf() >= 0.0);
            values[node].is_some_and(is_met) || pairs.iter().any(|pair| pair.0 == node)
        };
        statement.constraints.iter().all(holds).then_some(())?;
        let value = Some(values[statement.objective]?.sup()).filter(|value| value.is_finite())?;

        let mut text = "witness".to_owned();
        for (side, &bounds) in centre.iter().zip(&statement.bounds) {
            match bounds.spelled() {
                _ if !bounds.inner.is_empty() => text::push(&mut text, [side.inf()]),
                [lower, upper] if lower == upper && !lower.starts_with('[') => {
                    text.push_str(" fixed")
                }
                _ => return None,
            }
        }
        text += &format!("\n{}", pairs.len());
        for (&(node, i), &radius) in pairs.iter().zip(&radii) {
            text::push(&mut text, [i as f64, radius, node as f64]);
        }
        for row in inverse.row_iter() {
            text.push('\n');
            text::push(&mut text, row.iter().copied());
        }
        Some(Witness { text: text + "\n", value })
    }
}
