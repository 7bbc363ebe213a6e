//! The operations of one argument: the rows of the table, and five that are no rows.

use super::points;
use super::regularity::Guard::{self, Cusp, Jump, Kink, NonNegative, NonZero, Positive, Steps};
use super::table::functions;
use crate::number::constant::{FRAC_2_SQRT_PI, LN_2, LN_10};
use crate::number::real::Primitive;
use crate::{Interval, Real};

/// What a function is like between the points that its guard excludes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FunctionKind {
    /// Analytic in one piece inside its domain, and not constant.
    Analytic,
    /// Piecewise linear.
    Linear,
    /// Piecewise constant.
    Flat,
}

macro_rules! declare {
    (|$x:ident, $y:ident, $d:ident| $($(#[$doc:meta])* $method:ident: $kind:ident $op:ident {
        at: $at:expr, guard: $guard:expr, first: $first:expr, second: $second:expr, inverse: $inverse:expr
    })*) => {
        /// A function of one argument.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Unary {
            $($(#[$doc])* $op,)*
            /// −x.
            Neg,
            /// A whole power.
            Powi(i32),
            /// The derivative of this order of `Digamma`.
            Polygamma(u32),
            /// The generalized derivative of `Abs`: all of [−1, 1] at zero.
            Slope,
            /// The regularity that a guard allows, coded as a number.
            Guard(Guard),
        }
        use Unary::{$($op,)* Neg, Polygamma, Powi, Slope};

        impl Unary {
            #[inline(always)]
            pub(crate) fn kind(self) -> FunctionKind {
                match self {
                    $($op => FunctionKind::$kind,)*
                    Powi(0) | Slope | Self::Guard(_) => FunctionKind::Flat,
                    Neg | Powi(_) | Polygamma(_) => FunctionKind::Analytic,
                }
            }

            /// The value at a double. NaN stands for "undefined" and always carries through.
            #[inline]
            pub(crate) fn at(self, $x: f64) -> f64 {
                match self {
                    $($op => $at,)*
                    Neg => -$x,
                    Powi(n) => points::power($x, n),
                    Polygamma(_) => Interval::from($x).unary(self).mid(),
                    Slope => Sign.at($x),
                    Self::Guard(guard) => guard.level($x, $x).0,
                }
            }

            /// The guard of op(x), unless it is smooth everywhere.
            #[inline(always)]
            pub(crate) fn guard<T: Real>(self, $x: T) -> Option<(Guard, T)> {
                match self {
                    $($op => $guard,)*
                    Powi(..0) => Some((NonZero, $x)),
                    Polygamma(_) => Some((NonZero, pole_gap($x))),
                    Slope => Some((Jump, $x)),
                    Neg | Powi(0..) | Self::Guard(_) => None,
                }
            }

            /// The derivative at x, where y = op(x).
            #[inline(always)]
            pub(crate) fn first<T: Real>(self, $x: T, $y: T) -> T {
                match self {
                    $($op => $first,)*
                    Neg => -T::one(),
                    Powi(0) | Slope | Self::Guard(_) => T::zero(),
                    Powi(n) => lowered_power($x, n, 1) * f64::from(n),
                    Polygamma(n) => $x.unary(Polygamma(n + 1)),
                }
            }

            /// The second derivative at x, where d is the first. `None` is a structural zero.
            #[inline(always)]
            pub(crate) fn second<T: Real>(self, $x: T, $y: T, $d: T) -> Option<T> {
                match self {
                    $($op => (FunctionKind::$kind == FunctionKind::Analytic).then_some($second),)*
                    Neg | Powi(0 | 1) | Slope | Self::Guard(_) => None,
                    Polygamma(n) => Some($x.unary(Polygamma(n + 2))),
                    Powi(n) => {
                        Some(lowered_power($x, n, 2) * (T::from(f64::from(n)) * (f64::from(n) - 1.0)))
                    }
                }
            }

            /// The function that takes each value back to its argument, if the table has one.
            #[inline(always)]
            pub(crate) fn inverse(self) -> Option<Self> {
                match self {
                    $($op => $inverse,)*
                    Neg | Powi(_) | Polygamma(_) | Slope | Self::Guard(_) => None,
                }
            }
        }
    };
}
functions!(declare);

impl Unary {
    /// Whether the derivative is zero wherever it exists.
    #[inline(always)]
    pub(crate) fn is_flat(self) -> bool {
        self.kind() == FunctionKind::Flat
    }
}

/// x^(n − k), also where n − k is below the range of `i32`.
#[inline(always)]
fn lowered_power<T: Real>(x: T, n: i32, k: i32) -> T {
    match n.checked_sub(k) {
        Some(0) => T::one(),
        Some(m) => x.powi(m),
        None => x.powi(n) / x.powi(k),
    }
}

/// A number that is zero at the poles of Γ, and positive elsewhere.
#[inline(always)]
fn pole_gap<T: Real>(x: T) -> T {
    x.max(x - x.floor())
}

/// The value of a function that has the poles of Γ.
fn off_poles(x: f64, at: fn(f64) -> f64) -> f64 {
    if x > 0.0 || x != x.floor() { at(x) } else { f64::NAN }
}
