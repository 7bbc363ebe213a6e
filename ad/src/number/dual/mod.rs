//! Forward-mode dual numbers of a fixed dimension.

pub(crate) mod block;
mod call;
pub(crate) mod comparison;
mod local;
mod partials;

use std::fmt;

use nalgebra::{SMatrix, SVector};

use self::block::DualEntry;
use self::local::LocalDerivatives;
use self::partials::{ChainFactor, ChainOne, ChainSum, ChainTwo, DualPartials};
use crate::number::constant::Constant;
use crate::number::real::{Primitive, impl_real};
use crate::ops::regularity::Guard;
use crate::ops::{Binary, Call, Unary};
use crate::{Interval, Regularity, Scalar};

/// A value with its first derivatives by `N` variables. See [`gradient`](crate::gradient).
pub type Gradient<T, const N: usize> = Dual<T, N, 0>;

/// A value with its first and second derivatives by `N` variables. See [`hessian`](crate::hessian).
pub type Hessian<T, const N: usize> = Dual<T, N, N>;

/// A value with its derivatives and its [`Regularity`]. Name it as [`Gradient`] or [`Hessian`].
///
/// Over [`Interval`], each part encloses the exact one at every point of the box where that exists,
/// and is empty only if the function is defined nowhere on it. Over `f64`, each part is NaN where
/// the function is undefined. At a kink, a cusp or a change of branch the regularity is below
/// `Smooth`, and the derivatives are a convention, in which zero times infinity is zero.
///
/// In a function given to [`gradient`](crate::gradient) or its like, `==` compares values, and one
/// that the box does not decide leaves nothing known of the result. Elsewhere it compares all parts.
#[derive(Clone, Copy)]
pub struct Dual<T: Scalar, const N: usize, const ROWS: usize> {
    partials: DualPartials<T::Entry, N, ROWS>,
    value: T,
    regularity: Regularity,
    /// Bit i mod 32 is set if it depends on variable i, and that is an interval of no width.
    thin: u32,
}

fn bit(variable: usize) -> u32 {
    1 << (variable % 32)
}

impl<T: Scalar, const N: usize, const ROWS: usize> Dual<T, N, ROWS> {
    /// A constant, such as a parameter of the function.
    #[inline(always)]
    pub fn constant(value: T) -> Self {
        const { assert!(ROWS == 0 || ROWS == N, "a dual has no Hessian or a square one") };
        let regularity =
            if value.is_undefined() { Regularity::Nowhere } else { Regularity::Smooth };
        Self { partials: DualPartials::zero(), value, regularity, thin: 0 }
    }

    /// The `N` variables at a point or on a box.
    #[inline(always)]
    pub fn variables(x: [T; N]) -> [Self; N] {
        let mut variables = [Self::constant(T::zero()); N];
        for (i, (variable, x)) in variables.iter_mut().zip(x).enumerate() {
            (variable.value, variable.regularity) = (x, Self::constant(x).regularity);
            variable.partials.seed(i);
            variable.thin = if !T::IS_POINT && x.bounds().is_singleton() { bit(i) } else { 0 };
        }
        variables
    }

    /// The function's value.
    #[inline]
    pub fn value(&self) -> T {
        self.regularity.admit(self.value)
    }

    /// The first derivatives.
    #[inline]
    pub fn gradient(&self) -> SVector<T, N> {
        SVector::from_fn(|i, _| self.first(i))
    }

    /// What is proven about the function, and so what the derivatives mean. Over `f64` it is
    /// judged on rounded values, and proves nothing.
    #[inline]
    pub fn regularity(&self) -> Regularity {
        self.regularity
    }

    #[inline(always)]
    fn first(&self, i: usize) -> T {
        self.reported(T::from_entry(self.partials.first(i)), 1, [i, i])
    }

    #[inline(always)]
    fn second(&self, i: usize, j: usize) -> T {
        self.reported(T::from_entry(self.partials.second(i, j)), 2, [i, j])
    }

    /// What a user gets of a derivative of some `order` by these variables, which the rules gave as `x`.
    #[inline(always)]
    pub(crate) fn reported(&self, x: T, order: usize, [i, j]: [usize; 2]) -> T {
        let holds = T::IS_POINT
            || self.regularity.holds_without_width(order)
            || self.thin & (bit(i) | bit(j)) == 0;
        self.regularity.admit(if holds { x } else { T::unknown() })
    }

    #[inline(always)]
    fn varies(&self) -> bool {
        !self.partials.is_zero()
    }

    /// Keeps its derivatives where `by` ≤ 0, and takes those of `high` where `by` ≥ 0.
    fn blend(&mut self, by: T, high: &Self) {
        if by.bounds().inf() > 0.0 {
            self.partials = high.partials;
        } else if by.bounds().sup() >= 0.0 {
            self.partials.blend(by.entry(), &high.partials);
        }
    }

    /// The chain rule for a function of itself alone.
    #[inline(always)]
    fn chain(&mut self, first: ChainFactor<T::Entry>, second: Option<T::Entry>) {
        if self.varies() {
            DualEntry::work(ChainOne {
                a: &mut self.partials,
                first,
                second: second.map(ChainFactor::Any),
            });
        }
    }

    #[inline(always)]
    fn compose(
        &mut self,
        LocalDerivatives { value, regularity, first, second }: LocalDerivatives<T, 1, 1>,
    ) {
        self.chain(ChainFactor::Any(first[0]), second[0]);
        (self.value, self.regularity) = (value, self.regularity.min(regularity));
    }

    #[inline]
    fn negate(&mut self) {
        self.chain(ChainFactor::MinusOne, None);
        self.value = -self.value;
    }

    #[inline]
    fn square(&mut self) {
        self.compose(local::unary(Unary::Sqr, self.value, true, ROWS > 0));
    }

    #[inline]
    fn apply(&mut self, op: Unary) {
        if op.is_flat() {
            self.regularity =
                self.regularity.min(local::allowed(op.guard(self.value), self.varies()));
            self.partials = DualPartials::zero();
        }
        self.compose(local::any_unary(op, self.value, self.varies(), ROWS > 0));
    }

    #[inline]
    fn add_or_subtract<const MINUS: bool>(&mut self, other: &Self) {
        DualEntry::work(ChainSum::<_, N, ROWS, MINUS>(&mut self.partials, &other.partials));
    }

    #[inline]
    fn scale(&mut self, factor: T) {
        self.chain(ChainFactor::Any(factor.entry()), None);
    }

    #[inline]
    fn multiply(&mut self, other: &Self) {
        let first = ChainFactor::Any(other.value.entry());
        DualEntry::work(ChainTwo {
            by_a: ChainOne { a: &mut self.partials, first, second: None },
            b: &other.partials,
            first: ChainFactor::Any(self.value.entry()),
            mixed: (ROWS > 0).then_some(ChainFactor::One),
            second: None,
        });
    }

    /// Any operation of two arguments.
    #[inline(never)]
    fn combine(&mut self, op: Binary, other: &Self) {
        let LocalDerivatives { value, regularity, first, second } =
            local::binary(op, self.value, other.value, [self.varies(), other.varies()], ROWS > 0);
        let (first, second) =
            (first.map(ChainFactor::Any), second.map(|x| x.map(ChainFactor::Any)));
        match op.switch(self.value, other.value) {
            Some(by) => self.blend(by, other),
            None => DualEntry::work(ChainTwo {
                by_a: ChainOne { a: &mut self.partials, first: first[0], second: second[0] },
                b: &other.partials,
                first: first[1],
                mixed: second[1],
                second: second[2],
            }),
        }
        (self.value, self.regularity) = (value, self.regularity.min(regularity));
    }

    /// Every number in it: the value, the gradient, and the Hessian's lower triangle by rows.
    pub(crate) fn parts(&self) -> impl Iterator<Item = T> {
        let second = (0..ROWS).flat_map(move |i| (0..=i).map(move |j| self.second(i, j)));
        std::iter::once(self.value()).chain((0..N).map(|i| self.first(i))).chain(second)
    }
}

impl<T: Scalar> Gradient<T, 1> {
    /// The derivative of a function of one variable.
    #[inline]
    pub fn derivative(&self) -> T {
        self.gradient()[0]
    }
}

impl<T: Scalar, const N: usize> Hessian<T, N> {
    /// The second derivatives. They bound a Taylor remainder only if the function is
    /// [`Smooth`](Regularity::Smooth).
    #[inline]
    pub fn hessian(&self) -> SMatrix<T, N, N> {
        SMatrix::from_fn(|i, j| self.second(i, j))
    }
}

impl<T: Scalar, const N: usize, const ROWS: usize> Primitive for Dual<T, N, ROWS> {
    #[inline(always)]
    fn constant(constant: Constant) -> Self {
        Self::constant(T::constant(constant))
    }

    fn bounds(self) -> Interval {
        self.value().bounds()
    }

    // The operation is known at most call sites, which then keep one call that works in place.
    #[inline(always)]
    fn unary(mut self, op: Unary) -> Self {
        match op {
            Unary::Neg => self.negate(),
            Unary::Sqr => self.square(),
            _ => self.apply(op),
        }
        self
    }

    #[inline(always)]
    fn binary(mut self, op: Binary, other: Self) -> Self {
        self.regularity = self.regularity.min(other.regularity);
        if !T::IS_POINT {
            self.thin |= other.thin;
        }
        match op {
            Binary::Add | Binary::Sub if !other.varies() => {}
            Binary::Add => self.add_or_subtract::<false>(&other),
            Binary::Sub => self.add_or_subtract::<true>(&other),
            Binary::Mul if !other.varies() => self.scale(other.value),
            Binary::Mul => self.multiply(&other),
            _ => {
                self.combine(op, &other);
                return self;
            }
        }
        self.value = self.value.value_of_binary(op, other.value);
        self
    }

    fn branch(self, blend: bool, low: Self, high: Self) -> Self {
        use Regularity::{Nowhere, Partial};
        let by = self.value.bounds();
        let mut result = match (low.regularity, high.regularity) {
            _ if by.inf() > 0.0 => high,
            _ if by.sup() <= 0.0 && !blend => low,
            (Nowhere, other) => Self { regularity: other.min(Partial), ..high },
            (other, Nowhere) => Self { regularity: other.min(Partial), ..low },
            (one, other) => {
                let value = self.value.branch(blend, low.value, high.value);
                let mut both = Self { value, regularity: one.min(other), ..low };
                both.blend(self.value, &high);
                both
            }
        };
        let jump = local::allowed(Some((Guard::Jump, self.value)), self.varies());
        result.regularity = result.regularity.min(self.regularity).min(jump);
        result.thin = self.thin | low.thin | high.thin;
        result
    }

    fn results_of(call: &Call, arguments: &[Self]) -> Vec<Self> {
        Self::through_call(call, arguments).unwrap_or_else(|_| {
            let mut unknown = Self::constant(T::unknown());
            unknown.doubt();
            vec![unknown; call.results + 1]
        })
    }
}

impl_real!([T: Scalar, const N: usize, const ROWS: usize] Dual<T, N, ROWS>);

impl<T: Scalar, const N: usize, const ROWS: usize> fmt::Debug for Dual<T, N, ROWS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<T> = self.parts().collect();
        let mut fields = f.debug_struct(if ROWS == 0 { "Gradient" } else { "Hessian" });
        fields.field("value", &parts[0]).field("gradient", &&parts[1..=N]);
        if ROWS > 0 {
            fields.field("lower_triangle", &&parts[N + 1..]);
        }
        fields.field("regularity", &self.regularity).finish()
    }
}
