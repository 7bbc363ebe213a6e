//! The two kinds of plain number.

use crate::eval::batch::OnLanes;
use crate::number::dual::block::{self, DualScalar};
use crate::{Interval, Real};

/// A plain number: `f64` or [`Interval`].
pub trait Scalar: Real + DualScalar + OnLanes + std::fmt::Display {
    /// Whether it is `f64`.
    #[doc(hidden)]
    const IS_POINT: bool;

    /// The value to go on with after an operation that may have been undefined.
    #[doc(hidden)]
    fn total(self) -> Self;

    /// Whether it is NaN or empty.
    #[doc(hidden)]
    fn is_undefined(self) -> bool;

    /// The product, in which zero times infinity is zero.
    #[doc(hidden)]
    fn product_with(self, other: Self) -> Self;

    /// NaN, or the whole line.
    #[doc(hidden)]
    #[inline(always)]
    fn unknown() -> Self {
        Self::from(f64::NAN).total()
    }
}

impl Scalar for f64 {
    const IS_POINT: bool = true;

    #[inline(always)]
    fn total(self) -> Self {
        self
    }

    #[inline(always)]
    fn is_undefined(self) -> bool {
        self.is_nan()
    }

    #[inline(always)]
    fn product_with(self, other: Self) -> Self {
        block::product(self, other)
    }
}

impl Scalar for Interval {
    const IS_POINT: bool = false;

    #[inline(always)]
    fn total(self) -> Self {
        self.or_entire()
    }

    #[inline(always)]
    fn is_undefined(self) -> bool {
        self.is_empty()
    }

    #[inline(always)]
    fn product_with(self, other: Self) -> Self {
        self * other
    }
}
