//! The interval Gauss-Seidel method, in the tightest arithmetic or in the fastest.

use nalgebra::DMatrix;

use crate::budget::Budget;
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
pub fn solve_linear<T: Arithmetic>(slope: T, rest: T, centre: f64) -> [Interval; 2] {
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

    fn image<T: Arithmetic>(&self, weights: &[f64], x: &[Interval], k: usize) -> [Interval; 2] {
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

/// With more variables than this, a sweep looks at the time before each.
const LARGE: usize = 64;

/// What a sweep has shown of a box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sweep {
    /// It holds no zero.
    Empty,
    /// Its zeros lie in what is left of it.
    Narrowed,
    /// They also lie in one of two pieces of this side.
    Gap(usize, [Interval; 2]),
    /// Each image fell strictly inside its side. If the centre is in the box and the slopes enclose
    /// the Jacobian there, it holds exactly one zero (Neumaier, "Interval methods for systems of
    /// equations").
    Unique,
}

/// The memory for sweeps of square systems.
#[derive(Clone, Debug, Default)]
pub struct GaussSeidel {
    /// Each column is a row of the preconditioner.
    weights: DMatrix<f64>,
}

impl GaussSeidel {
    /// Takes the inverse of the midpoint matrix, or the identity if there is none.
    fn precondition(&mut self, slopes: &DMatrix<Interval>) {
        let typical =
            |x: Interval| if x.is_bounded() { x.mid() } else { x.inf().max(x.sup().min(0.0)) };
        if self.weights.shape() != slopes.shape() {
            self.weights = DMatrix::zeros(slopes.nrows(), slopes.nrows());
        }
        self.weights.zip_apply(slopes, |weight, slope| *weight = typical(slope));
        self.weights.transpose_mut();
        if !(self.weights.try_inverse_mut() && self.weights.iter().all(|y| y.is_finite())) {
            self.weights.fill_with_identity();
        }
    }

    /// Narrows each side of `x` in turn.
    pub fn sweep<T: Arithmetic>(&mut self, system: Linearized, x: &mut [Interval]) -> Sweep {
        self.precondition(system.slopes);
        let (mut is_inside, mut widest, mut outcome) = (true, 0.0, Sweep::Narrowed);
        for k in 0..x.len() {
            if x.len() > LARGE && Budget::is_spent_here() {
                return Sweep::Narrowed;
            }
            let (old, image) = (x[k], system.image::<T>(self.weights.column(k).as_slice(), x, k));
            let whole = image[0].hull(image[1]);
            is_inside &= old.is_bounded() && old.inf() < whole.inf() && whole.sup() < old.sup();
            let [left, right] = image.map(|piece| piece.intersection(old));
            x[k] = left.hull(right);
            if x[k].is_empty() {
                return Sweep::Empty;
            }
            let gap = Interval::between(left.sup(), right.inf());
            if gap.is_bounded() && !gap.is_singleton() && gap.wid() / old.wid() >= widest {
                (widest, outcome) = (gap.wid() / old.wid(), Sweep::Gap(k, [left, right]));
            }
        }
        if is_inside { Sweep::Unique } else { outcome }
    }
}
