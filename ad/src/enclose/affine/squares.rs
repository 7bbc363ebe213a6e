//! A convex quadratic under a sum of squares, from the affine forms of its residuals.
//!
//! Let a residual r differ by at most e from its linear part ρ. For any s ≥ 0,
//! r² ≥ ρ²·s/(s + e) − s·e, with equality at worst where |ρ| = s + e. The sum of these is a convex
//! quadratic that lies under Σ r² on the whole box. It is best when s = |ρ| − e at its minimizer, so
//! a caller minimizes it, reports the point, and assembles again.

use super::arithmetic::{AffineForms, FormView};
use super::quotients::OfQuotients;
use crate::enclose::quadratic::Quadratic;
use crate::eval::lanes::table::{LaneTable, Pair};
use crate::graph::sum::Sum;
use crate::simd::{Kernel, Vector};
use crate::{Error, Function, Interval};

/// The quadratics under one sum on a batch of boxes. Clones share the code.
#[derive(Clone, Debug)]
pub struct Squares {
    /// Output 0 is the part of the sum that is no square. The others are the residuals, or else each
    /// one's numerator and squared denominator.
    pub(super) forms: AffineForms,
    has_denominators: bool,
    pub(super) count: usize,
    /// The rows of [`SquareSums`].
    pub(super) table: LaneTable,
    pub(super) variables: usize,
}

impl Squares {
    /// Compiles a sum, unless its forms need more than `limit` coefficients.
    pub fn new(sum: &Sum, limit: usize) -> Result<Self, Error> {
        Self::of(&sum.residuals()?, false, limit)
    }

    /// The same with each residual as a quotient.
    pub fn of_quotients(sum: &Sum, limit: usize) -> Result<Self, Error> {
        Self::of(&sum.quotients()?, true, limit)
    }

    fn of(parts: &Function, has_denominators: bool, limit: usize) -> Result<Self, Error> {
        let (forms, variables) = (AffineForms::new(parts, limit)?, parts.variables());
        Ok(Self { forms, has_denominators, count: 0, table: LaneTable::empty(), variables })
    }

    /// Linearizes the residuals, as [`AffineForms::enclose`] does.
    pub fn enclose<'a>(&mut self, boxes: impl ExactSizeIterator<Item = &'a [Interval]>) -> usize {
        let (n, outputs) = (self.variables, self.forms.program.outputs.len());
        self.count = boxes.len();
        self.table.reserve(1 + 3 * n + triangle(n, 0) + outputs, self.count, LaneTable::by_columns);
        self.forms.enclose(boxes)
    }

    /// Sets the point of one box at which the next quadratic should be tight.
    pub fn aim(&mut self, lane: usize, point: &[f64]) {
        point
            .iter()
            .enumerate()
            .for_each(|(axis, &d)| self.table.set(1 + self.variables + axis, lane, [d; 2]));
    }

    /// Builds the quadratics. Each s starts as `typical`, the size of a residual in a good fit. With
    /// a `step`, it goes that part of the way to the value that is best at the box's point.
    pub fn assemble(&mut self, typical: f64, step: Option<f64>) {
        let (backend, has_denominators) = (self.table.backend, self.has_denominators);
        let assembly = SquaresAssembly { squares: self, typical, step };
        if has_denominators { backend.run(OfQuotients(assembly)) } else { backend.run(assembly) }
    }

    /// The quadratic of one box.
    pub fn quadratic(&self, lane: usize, quadratic: &mut Quadratic) {
        let (n, get) = (self.variables, |row| self.table.get(row, lane)[0]);
        quadratic.fill(n, get(0), |i| get(1 + i), |i, j| get(1 + 2 * n + triangle(i, j)));
    }

    /// How much of the gap between the quadratic and the function is owed to one variable.
    pub fn share(&self, lane: usize, axis: usize) -> f64 {
        self.table.get(1 + axis, lane)[1]
    }
}

fn triangle(row: usize, column: usize) -> usize {
    row * (row + 1) / 2 + column
}

/// The quadratics of one vector of boxes, as they are summed. `size` bounds what has been rounded.
pub(super) struct SquareSums<'a, V> {
    pub constant: V,
    pub size: V,
    head: &'a Pair<V>,
    /// Each variable's linear term and share.
    linear: &'a [Pair<V>],
    point: &'a [Pair<V>],
    /// The lower triangle.
    matrix: &'a [Pair<V>],
    /// A row for each variable and each output.
    pub spare: &'a [Pair<V>],
}

impl<'a, V: Vector> SquareSums<'a, V> {
    /// Starts the sums with `rest`, the terms that are not squares. They are bounded by their
    /// affine form, or by their range if that is no worse.
    #[inline(always)]
    pub fn start(cells: &'a [Pair<V>], n: usize, rest: FormView<V>, axes: &[usize]) -> Self {
        let (linear, others) = cells[1..].split_at(n);
        let (point, others) = others.split_at(n);
        let (matrix, spare) = others.split_at(triangle(n, 0));
        let zero = V::splat(0.0);
        for cell in linear.iter().chain(matrix) {
            cell.set([zero; 2]);
        }
        let ([lo, _], [centre, error]) = (rest.range.get(), rest.line.get());
        let has_line = lo.below(centre - error);
        let constant = V::choose(has_line, centre - error, lo);
        let size = V::choose(has_line, rest.sizes.get()[0] + error, lo.magnitude());
        for (term, &axis) in rest.terms.iter().zip(axes) {
            linear[axis].set([V::choose(has_line, term.get()[0], zero), term.get()[1]]);
        }
        Self { constant, size, head: &cells[0], linear, point, matrix, spare }
    }

    /// `centre` plus a form's linear terms at the point.
    #[inline(always)]
    pub fn at_point(&self, mut centre: V, form: FormView<V>, axes: &[usize]) -> V {
        for (term, &axis) in form.terms.iter().zip(axes) {
            centre = term.get()[0].times_plus(self.point[axis].get()[0], centre);
        }
        centre
    }

    #[inline(always)]
    pub fn add_linear(&self, axis: usize, term: V) {
        let [sum, share] = self.linear[axis].get();
        self.linear[axis].set([sum + term, share]);
    }

    #[inline(always)]
    pub fn blame(&self, axis: usize, harm: V) {
        let [sum, share] = self.linear[axis].get();
        self.linear[axis].set([sum, share + harm]);
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &'a [Pair<V>] {
        &self.matrix[triangle(i, 0)..][..=i]
    }

    #[inline(always)]
    pub fn finish(self, rounding: V) {
        self.head
            .set([self.constant - rounding.times_plus(self.size, V::splat(1e-290)), self.size]);
    }
}

pub(super) struct SquaresAssembly<'a> {
    pub squares: &'a mut Squares,
    pub typical: f64,
    pub step: Option<f64>,
}

impl Kernel for SquaresAssembly<'_> {
    #[inline(always)]
    fn run<V: Vector>(self) {
        let Squares { forms, count, table, variables, .. } = self.squares;
        let (n, outputs) = (*variables, &forms.program.outputs);
        let (zero, typical) = (V::splat(0.0), V::splat(self.typical));
        let rounding = V::splat((outputs.len() + n + 16) as f64 * f64::EPSILON);
        for (cells, forms) in table.columns::<V>(*count).zip(forms.table.columns::<V>(*count)) {
            let mut sums =
                SquareSums::start(cells, n, FormView::new(forms, outputs[0].0), &outputs[0].1);
            for (state, (block, axes)) in sums.spare.iter().zip(&outputs[1..]) {
                let residual = FormView::new(forms, *block);
                let ([lo, hi], [centre, error], [reach, _]) =
                    (residual.range.get(), residual.line.get(), residual.sizes.get());
                let (mut value, mut s) = (centre, typical);
                if let Some(step) = self.step {
                    value = sums.at_point(centre, residual, axes);
                    let best = (value.magnitude() - error).greater(zero);
                    s = (best - state.get()[0])
                        .times_plus(V::splat(step.clamp(0.0, 0.99)), state.get()[0]);
                }
                state.set([s; 2]);
                let (weight, penalty) =
                    (s / (s + error) * V::splat(1.0 - 4.0 * f64::EPSILON), s * error);

                // The range alone serves a residual whose line is of little use.
                let nearest = lo.greater(-hi).greater(zero).lesser(V::splat(1e150));
                let floor = nearest * nearest;
                let gain = weight * value * value - penalty;
                let informative =
                    (error + error).below(hi - lo) & (floor.below(gain) | floor.at_most(zero));
                let useful =
                    informative & reach.below(V::splat(1e150)) & penalty.below(V::splat(1e300));
                let weight = V::choose(useful, weight, zero);
                sums.constant =
                    sums.constant + V::choose(useful, weight * centre * centre - penalty, floor);
                sums.size = sums.size + V::choose(useful, weight * reach * reach + penalty, floor);

                let harm = (value.magnitude() + typical).lesser(V::splat(1e100));
                for (place, (term, &i)) in residual.terms.iter().zip(axes).enumerate() {
                    let ([coefficient, share], [sum, shared]) = (term.get(), sums.linear[i].get());
                    let (scaled, row) = (weight * coefficient, sums.row(i));
                    sums.linear[i].set([
                        (scaled + scaled).times_plus(centre, sum),
                        harm.times_plus(share, shared),
                    ]);
                    for (other, &j) in residual.terms.iter().zip(&axes[..=place]) {
                        let [entry, unused] = row[j].get();
                        row[j].set([scaled.times_plus(other.get()[0], entry), unused]);
                    }
                }
            }
            sums.finish(rounding);
        }
    }
}
