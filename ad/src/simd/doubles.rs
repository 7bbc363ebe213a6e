//! The operations on doubles that need no branch.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Sub};

/// Just over half an ulp of 1. One fused x + STEP·|x| gives the double after a normal x (Rump,
/// Zimmermann, Boldo and Melquiond, "Computing predecessor and successor in rounding to nearest").
pub(super) const STEP: f64 = (f64::EPSILON / 2.0).next_up();

/// Declares an upper and a lower bound of an operation, from its result to nearest.
macro_rules! stepped {
    ($($(#[$doc:meta])* $up:ident, $down:ident: |$x:ident $(, $y:ident)?| $nearest:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        fn $up(self $(, $y: Self)?) -> Self {
            let $x = self;
            $nearest.step_up()
        }

        /// The lower bound likewise.
        #[inline(always)]
        fn $down(self $(, $y: Self)?) -> Self {
            let $x = self;
            $nearest.step_down()
        }
    )*};
}

/// Doubles side by side, whose operators round to nearest. Nothing here can look at a value, so
/// code written over this trait is straight-line code, and can be recorded as well as run.
pub trait Doubles:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// One truth value for each lane.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask>;
    /// Whether the bounds of sums, products, quotients and roots are the directed roundings of
    /// IEEE 754, which hold under underflow too.
    const DIRECTED: bool = false;

    fn splat(x: f64) -> Self;
    /// self·b + c, with one rounding or two. Error bounds must hold for both.
    fn times_plus(self, b: Self, c: Self) -> Self;
    fn root(self) -> Self;
    fn magnitude(self) -> Self;
    fn round_down(self) -> Self;
    /// The smaller; `other` if either is NaN.
    fn lesser(self, other: Self) -> Self;
    /// The larger; `other` if either is NaN.
    fn greater(self, other: Self) -> Self;
    /// self < other; false for NaN.
    fn below(self, other: Self) -> Self::Mask;
    /// self ≤ other; false for NaN.
    fn at_most(self, other: Self) -> Self::Mask;
    fn choose(mask: Self::Mask, yes: Self, no: Self) -> Self;

    /// Itself, or zero in place of NaN.
    #[inline(always)]
    fn or_zero(self) -> Self {
        Self::choose(self.at_most(self), self, Self::splat(0.0))
    }

    /// The next double up from a normal number. Zero stays, and a subnormal number may stay.
    #[inline(always)]
    fn step_up(self) -> Self {
        let x = self.greater(Self::splat(f64::MIN));
        x.magnitude().times_plus(Self::splat(STEP), x)
    }

    /// The mirror image of [`step_up`](Self::step_up).
    #[inline(always)]
    fn step_down(self) -> Self {
        let x = self.lesser(Self::splat(f64::MAX));
        x.magnitude().times_plus(Self::splat(-STEP), x)
    }

    stepped! {
        /// An upper bound of the sum. A sum that is zero or subnormal is exact.
        add_up, add_down: |x, other| x + other;
        /// An upper bound of the product, unless it underflows.
        mul_up, mul_down: |x, other| x * other;
        /// An upper bound of the quotient, unless it underflows.
        div_up, div_down: |x, other| x / other;
        /// An upper bound of the square root.
        root_up, root_down: |x| x.root();
    }
}
