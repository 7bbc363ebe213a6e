//! The trait that objectives are written against.

use std::fmt::Debug;
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_traits::{Inv, One, Zero};

use super::constant::{self, Constant};
use crate::ops::table::functions;
use crate::ops::{Binary, Call, Unary, points};
use crate::{Error, Interval};

/// The few operations from which a type gets all of [`Real`]. Not exported, which seals `Real`.
pub trait Primitive: Copy {
    #[doc(hidden)]
    fn constant(constant: Constant) -> Self;

    /// An interval that holds the value.
    #[doc(hidden)]
    fn bounds(self) -> Interval;

    #[doc(hidden)]
    fn unary(self, op: Unary) -> Self;

    #[doc(hidden)]
    fn binary(self, op: Binary, other: Self) -> Self;

    /// `low` where `self` ≤ 0 and `high` elsewhere. With `blend`, an enclosure takes both at
    /// zero, as a generalized derivative must.
    #[doc(hidden)]
    fn branch(self, blend: bool, low: Self, high: Self) -> Self;

    /// The results of a call, and then the code of their regularity.
    #[doc(hidden)]
    fn results_of(call: &Call, arguments: &[Self]) -> Vec<Self>;

    // The operators call these. A type whose `binary` is not inlined can override them.
    #[doc(hidden)]
    #[inline(always)]
    fn add_primitive(self, other: Self) -> Self {
        self.binary(Binary::Add, other)
    }

    #[doc(hidden)]
    #[inline(always)]
    fn sub_primitive(self, other: Self) -> Self {
        self.binary(Binary::Sub, other)
    }

    #[doc(hidden)]
    #[inline(always)]
    fn mul_primitive(self, other: Self) -> Self {
        self.binary(Binary::Mul, other)
    }

    #[doc(hidden)]
    #[inline(always)]
    fn div_primitive(self, other: Self) -> Self {
        self.binary(Binary::Div, other)
    }
}

/// Gives each row of the table its method.
macro_rules! methods {
    (|$($names:ident),*| $($(#[$doc:meta])* $name:ident: $kind:ident $op:ident $columns:tt)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        fn $name(self) -> Self {
            self.unary(Unary::$op)
        }
    )*};
}

/// A type that stands for a real number: `f64`, [`Interval`], a dual number or the tracer
/// [`Expr`](crate::Expr). A function written for any `Real` serves them all.
///
/// There is no ordering, because an `if` on an interval would silently pick one branch. Use
/// [`abs`](Real::abs), [`min`](Real::min), [`max`](Real::max) and [`select`](Real::select).
/// Do not branch on `==` either. A trace refuses it, and [`gradient`](crate::gradient) and its like
/// give the whole line, but on a bare [`Interval`] it compares the bounds and takes one branch.
/// An `f64` constant means exactly that double; [`decimal`](Real::decimal) and [`pi`](Real::pi)
/// give numbers that no double equals.
///
/// ```
/// use infima_ad::{Interval, Real};
///
/// fn bump<T: Real>(x: T) -> T {
///     (-x.sqr()).exp() * 2.0
/// }
///
/// assert!(bump(Interval::new(0.5, 1.0)?).contains(bump(0.75)));
/// # Ok::<(), infima_ad::Error>(())
/// ```
pub trait Real:
    Primitive
    + Debug
    + PartialEq
    + Send
    + Sync
    + 'static
    + From<f64>
    + Zero
    + One
    + Inv<Output = Self>
    + Neg<Output = Self>
    + Sub<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + AddAssign<f64>
    + SubAssign<f64>
    + MulAssign<f64>
    + DivAssign<f64>
    + Sum
    + Product
    + for<'a> Sum<&'a Self>
    + for<'a> Product<&'a Self>
{
    /// The number π.
    fn pi() -> Self {
        Self::constant(constant::PI)
    }

    /// Euler's number.
    fn e() -> Self {
        Self::constant(constant::E)
    }

    /// Exactly the number written, such as `"0.1"` or `"-2.5e-3"`.
    fn decimal(text: &str) -> Result<Self, Error> {
        crate::number::interval::text::decimal(text).map(Self::constant)
    }

    /// A constant known only to lie in `range`. As an `f64` it is the midpoint.
    fn within(range: Interval) -> Self {
        Self::constant(range.into())
    }

    functions!(methods);

    /// A whole power, of a base of either sign. x⁰ is 1 wherever x is defined.
    #[inline(always)]
    fn powi(self, n: i32) -> Self {
        match n {
            1 => self,
            2 => self.sqr(),
            -1 => self.recip(),
            _ => self.unary(Unary::Powi(n)),
        }
    }

    /// A constant power: [`powi`](Real::powi) if `p` is a whole number that fits an `i32`, and
    /// [`pow`](Real::pow) otherwise.
    #[inline]
    fn powf(self, p: f64) -> Self {
        if f64::from(p as i32) == p { self.powi(p as i32) } else { self.pow(p.into()) }
    }

    /// xʸ for x > 0, and for x = 0 if y > 0. A negative base is undefined whatever the exponent.
    #[inline(always)]
    fn pow(self, y: Self) -> Self {
        self.binary(Binary::Pow, y)
    }

    /// The angle of the point (x, `self`), in (−π, π]. Undefined at the origin.
    #[inline(always)]
    fn atan2(self, x: Self) -> Self {
        self.binary(Binary::Atan2, x)
    }

    /// √(x² + y²), without overflow on the way.
    #[inline(always)]
    fn hypot(self, y: Self) -> Self {
        self.binary(Binary::Hypot, y)
    }

    /// The smaller of the two.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.binary(Binary::Min, other)
    }

    /// The larger of the two.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.binary(Binary::Max, other)
    }

    /// `at_most_zero` where `self` ≤ 0, and `positive` elsewhere. Only the branch taken has to be
    /// defined.
    #[inline(always)]
    fn select(self, at_most_zero: Self, positive: Self) -> Self {
        self.branch(false, at_most_zero, positive)
    }

    /// The Euclidean length of a vector.
    fn norm(vector: &[Self]) -> Self {
        match *vector {
            [] => Self::zero(),
            [x] => x.abs(),
            [x, y] => x.hypot(y),
            // A chain of `hypot` would have a kink wherever the first two entries vanish.
            _ => vector.iter().map(|x| x.sqr()).sum::<Self>().sqrt(),
        }
    }
}

impl Primitive for f64 {
    #[inline]
    fn constant(constant: Constant) -> Self {
        constant.nearest
    }

    #[inline]
    fn bounds(self) -> Interval {
        let finite = self.clamp(f64::MIN, f64::MAX);
        Interval::between(finite.min(self), finite.max(self))
    }

    #[inline(always)]
    fn unary(self, op: Unary) -> Self {
        op.at(self)
    }

    #[inline(always)]
    fn binary(self, op: Binary, other: Self) -> Self {
        op.at(self, other)
    }

    #[inline]
    fn branch(self, _blend: bool, low: Self, high: Self) -> Self {
        points::branch(self, low, high)
    }

    fn results_of(call: &Call, arguments: &[Self]) -> Vec<Self> {
        call.at_point(arguments)
    }
}

impl Real for f64 {}

/// Implements [`Real`] and its operators for a [`Primitive`].
macro_rules! impl_real {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> $crate::Real for $type {}

        $crate::number::real::impl_real!(@operator [$($generics)*] $type, Add add add_primitive AddAssign add_assign);
        $crate::number::real::impl_real!(@operator [$($generics)*] $type, Sub sub sub_primitive SubAssign sub_assign);
        $crate::number::real::impl_real!(@operator [$($generics)*] $type, Mul mul mul_primitive MulAssign mul_assign);
        $crate::number::real::impl_real!(@operator [$($generics)*] $type, Div div div_primitive DivAssign div_assign);
        $crate::number::real::impl_real!(@fold [$($generics)*] $type, Sum sum, +, 0.0);
        $crate::number::real::impl_real!(@fold [$($generics)*] $type, Product product, *, 1.0);

        impl<$($generics)*> From<f64> for $type {
            #[inline(always)]
            fn from(x: f64) -> Self {
                $crate::number::real::Primitive::constant(x.into())
            }
        }

        impl<$($generics)*> std::ops::Neg for $type {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                $crate::number::real::Primitive::unary(self, $crate::ops::Unary::Neg)
            }
        }

        impl<$($generics)*> num_traits::Inv for $type {
            type Output = Self;
            fn inv(self) -> Self {
                $crate::Real::recip(self)
            }
        }

        impl<$($generics)*> num_traits::Zero for $type {
            #[inline(always)]
            fn zero() -> Self {
                0.0.into()
            }

            fn is_zero(&self) -> bool {
                *self == Self::zero()
            }
        }

        impl<$($generics)*> num_traits::One for $type {
            #[inline(always)]
            fn one() -> Self {
                1.0.into()
            }
        }
    };
    (@operator [$($generics:tt)*] $type:ty, $op:ident $method:ident $primitive:ident $assign:ident $assign_method:ident) => {
        impl<$($generics)*> std::ops::$op for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                $crate::number::real::Primitive::$primitive(self, other)
            }
        }

        impl<$($generics)*> std::ops::$op<f64> for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                std::ops::$op::$method(self, Self::from(other))
            }
        }

        impl<$($generics)*> std::ops::$op<$type> for f64 {
            type Output = $type;
            #[inline(always)]
            fn $method(self, other: $type) -> $type {
                std::ops::$op::$method(<$type>::from(self), other)
            }
        }

        impl<$($generics)*> std::ops::$assign for $type {
            #[inline(always)]
            fn $assign_method(&mut self, other: Self) {
                *self = std::ops::$op::$method(*self, other);
            }
        }

        impl<$($generics)*> std::ops::$assign<f64> for $type {
            #[inline(always)]
            fn $assign_method(&mut self, other: f64) {
                *self = std::ops::$op::$method(*self, other);
            }
        }
    };
    (@fold [$($generics:tt)*] $type:ty, $fold:ident $method:ident, $op:tt, $unit:literal) => {
        impl<$($generics)*> std::iter::$fold for $type {
            #[inline]
            fn $method<I: Iterator<Item = Self>>(items: I) -> Self {
                items.reduce(|a, b| a $op b).unwrap_or_else(|| $unit.into())
            }
        }

        impl<'a, $($generics)*> std::iter::$fold<&'a Self> for $type {
            #[inline]
            fn $method<I: Iterator<Item = &'a Self>>(items: I) -> Self {
                items.copied().$method()
            }
        }
    };
}
pub(crate) use impl_real;
