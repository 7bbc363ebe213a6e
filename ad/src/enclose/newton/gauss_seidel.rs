//! One row of the interval Gauss-Seidel method, in the tightest arithmetic or in the fastest.

use nalgebra::DMatrix;

use crate::number::span::FastInterval;
use crate::{Interval, Real};

/// [`Interval`] or [`FastInterval`].
pub trait Arithmetic: Real + From<Interval> + Into<Interval> {
    /// The product with a finite double that is not zero.
    fn weighted(self, weight: f64) -> Self {
        self * weight
    }
}

impl Arithmetic for Interval {}

impl Arithmetic for FastInterval {
    #[inline(always)]
    fn weighted(self, weight: f64) -> Self {
        if weight > 0.0 { self } else { -self }.scaled(Self::point(weight.abs()))
    }
}

/// The x with slope·(x − centre) + rest = 0, as two pieces in ascending order.
#[inline]
pub(super) fn solve_linear<T: Arithmetic>(slope: T, rest: T, centre: f64) -> [Interval; 2] {
    if !slope.into().contains(0.0) {
        return [(-rest / slope + centre).into(), Interval::EMPTY];
    }
    slope.into().mul_rev_to_pair((-rest).into()).map(|step| step + centre)
}

/// A system f, of any shape, with f(x) ∈ residual + slopes·(x − centre) on some box.
#[derive(Clone, Copy, Debug)]
pub struct Linearized<'a> {
    /// One row for each equation and one column for each variable.
    pub slopes: &'a DMatrix<Interval>,
    /// Encloses f(centre).
    pub residual: &'a [Interval],
    /// A point of the box.
    pub centre: &'a [f64],
}

impl Linearized<'_> {
    /// Solves for variable `k` the equations combined with the finite `weights`, a row of a
    /// preconditioner, while the others range over `x`. Every zero in `x` has its coordinate in one
    /// of the two pieces, which are ascending and not yet intersected with `x[k]`.
    pub fn solve_row(&self, weights: &[f64], x: &[Interval], k: usize) -> [Interval; 2] {
        self.image::<Interval>(weights, x, k)
    }

    pub(super) fn image<T: Arithmetic>(
        &self,
        weights: &[f64],
        x: &[Interval],
        k: usize,
    ) -> [Interval; 2] {
        let combined = |column: &[Interval]| -> T {
            let terms =
                weights.iter().zip(column).filter(|(w, x)| **w != 0.0 && **x != Interval::ZERO);
            terms.map(|(&weight, &x)| T::from(x.or_entire()).weighted(weight)).sum()
        };
        let coefficient = |j: usize| combined(self.slopes.column(j).as_slice());
        let others = (0..x.len()).filter(|&j| j != k);
        let others = others.map(|j| coefficient(j) * (T::from(x[j]) - self.centre[j]));
        let rest = others.fold(combined(self.residual), |sum, term| sum + term);
        solve_linear(coefficient(k), rest, self.centre[k])
    }
}

/// Makes the columns of `weights` the rows of the inverse midpoint matrix, or of the identity if there
/// is no such inverse.
pub(super) fn precondition(slopes: &DMatrix<Interval>, weights: &mut DMatrix<f64>) {
    let typical =
        |x: Interval| if x.is_bounded() { x.mid() } else { x.inf().max(x.sup().min(0.0)) };
    if weights.shape() != slopes.shape() {
        *weights = DMatrix::zeros(slopes.nrows(), slopes.nrows());
    }
    weights.zip_apply(slopes, |weight, slope| *weight = typical(slope));
    weights.transpose_mut();
    if !(weights.try_inverse_mut() && weights.iter().all(|y| y.is_finite())) {
        weights.fill_with_identity();
    }
}
