//! The trait that objectives are written against.

use std::f64::consts;
use std::fmt::Debug;
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_traits::{Inv, One, Zero};

use crate::op::{Binary, Unary};
use crate::{Error, Interval};

/// A real number that may not be a double.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constant {
    /// Holds the number.
    pub enclosure: Interval,
    /// What stands for it in arithmetic on doubles.
    pub nearest: f64,
    /// What else is known of it.
    pub identity: Identity,
}

/// Two constants with one enclosure may still differ. They are the same number if they also have
/// the same `nearest` and the same identity, other than `Unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    Double,
    ShortDecimal,
    Named,
    Unknown,
}

impl Constant {
    pub(crate) const PI: Self = Self::named(consts::PI, consts::PI);
    pub(crate) const E: Self = Self::named(consts::E, consts::E);
    pub(crate) const LN_2: Self = Self::named(consts::LN_2, consts::LN_2);
    pub(crate) const LN_10: Self = Self::named(consts::LN_10, consts::LN_10.next_down());
    pub(crate) const FRAC_2_SQRT_PI: Self =
        Self::named(consts::FRAC_2_SQRT_PI, consts::FRAC_2_SQRT_PI);

    const fn named(nearest: f64, below: f64) -> Self {
        Self {
            enclosure: Interval::raw(below, below.next_up()),
            nearest,
            identity: Identity::Named,
        }
    }

    /// The number in `enclosure` that arithmetic on doubles gave as `estimate`.
    pub(crate) fn computed(enclosure: Interval, estimate: f64) -> Self {
        let nearest = if enclosure.contains(estimate) { estimate } else { enclosure.mid() };
        let identity = if enclosure.is_singleton() { Identity::Double } else { Identity::Unknown };
        Self { enclosure, nearest, identity }
    }

    /// Whether it is exactly `x`.
    pub fn is(self, x: f64) -> bool {
        self.identity == Identity::Double && self.nearest == x
    }
}

impl From<f64> for Constant {
    #[inline]
    fn from(x: f64) -> Self {
        Self { enclosure: Interval::between(x, x), nearest: x, identity: Identity::Double }
    }
}

impl From<Interval> for Constant {
    fn from(x: Interval) -> Self {
        Self::computed(x, f64::NAN)
    }
}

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

    // The operators call these. A type whose `binary` is long and always inlined overrides them, or
    // each `+` would bring all of it to the compiler.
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

macro_rules! functions {
    ($($(#[$doc:meta])* $name:ident => $op:ident,)*) => {$(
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
        Self::constant(Constant::PI)
    }

    /// Euler's number.
    fn e() -> Self {
        Self::constant(Constant::E)
    }

    /// Exactly the number written, such as `"0.1"` or `"-2.5e-3"`.
    fn decimal(text: &str) -> Result<Self, Error> {
        crate::interval::text::decimal(text).map(Self::constant)
    }

    /// A constant known only to lie in `range`. As an `f64` it is the midpoint.
    fn within(range: Interval) -> Self {
        Self::constant(range.into())
    }

    functions! {
        /// 1/x.
        recip => Recip,
        /// x².
        sqr => Sqr,
        /// The square root, for x ≥ 0.
        sqrt => Sqrt,
        /// The cube root, of either sign.
        cbrt => Cbrt,
        /// eˣ.
        exp => Exp,
        /// 2ˣ.
        exp2 => Exp2,
        /// eˣ − 1, accurate near zero.
        exp_m1 => Expm1,
        /// The natural logarithm, for x > 0.
        ln => Ln,
        /// The logarithm to base 2, for x > 0.
        log2 => Log2,
        /// The logarithm to base 10, for x > 0.
        log10 => Log10,
        /// ln(1 + x), accurate near zero, for x > −1.
        ln_1p => Ln1p,
        /// The sine.
        sin => Sin,
        /// The cosine.
        cos => Cos,
        /// The tangent, undefined at its poles.
        tan => Tan,
        /// The inverse sine, for |x| ≤ 1.
        asin => Asin,
        /// The inverse cosine, for |x| ≤ 1.
        acos => Acos,
        /// The inverse tangent.
        atan => Atan,
        /// The hyperbolic sine.
        sinh => Sinh,
        /// The hyperbolic cosine.
        cosh => Cosh,
        /// The hyperbolic tangent.
        tanh => Tanh,
        /// The inverse hyperbolic sine.
        asinh => Asinh,
        /// The inverse hyperbolic cosine, for x ≥ 1.
        acosh => Acosh,
        /// The inverse hyperbolic tangent, for |x| < 1.
        atanh => Atanh,
        /// The error function.
        erf => Erf,
        /// 1 − erf x, accurate for large x.
        erfc => Erfc,
        /// 1/(1 + e⁻ˣ).
        logistic => Logistic,
        /// The magnitude.
        abs => Abs,
        /// −1, 0 or 1.
        sign => Sign,
        /// The largest integer not above x.
        floor => Floor,
        /// The smallest integer not below x.
        ceil => Ceil,
    }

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
        match self.partial_cmp(&0.0) {
            Some(std::cmp::Ordering::Greater) => high,
            Some(_) => low,
            None => self,
        }
    }
}

impl Real for f64 {}

/// Implements [`Real`] and its operators for a [`Primitive`].
macro_rules! impl_real {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> $crate::Real for $type {}

        $crate::real::impl_real!(@operator [$($generics)*] $type, Add add add_primitive AddAssign add_assign);
        $crate::real::impl_real!(@operator [$($generics)*] $type, Sub sub sub_primitive SubAssign sub_assign);
        $crate::real::impl_real!(@operator [$($generics)*] $type, Mul mul mul_primitive MulAssign mul_assign);
        $crate::real::impl_real!(@operator [$($generics)*] $type, Div div div_primitive DivAssign div_assign);
        $crate::real::impl_real!(@fold [$($generics)*] $type, Sum sum, +, 0.0);
        $crate::real::impl_real!(@fold [$($generics)*] $type, Product product, *, 1.0);

        impl<$($generics)*> From<f64> for $type {
            #[inline(always)]
            fn from(x: f64) -> Self {
                $crate::real::Primitive::constant(x.into())
            }
        }

        impl<$($generics)*> std::ops::Neg for $type {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                $crate::real::Primitive::unary(self, $crate::op::Unary::Neg)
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
                $crate::real::Primitive::$primitive(self, other)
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
