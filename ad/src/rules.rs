//! The derivative of each operation, written once for duals, series, tapes and lanes.
//!
//! Rules prefer forms in which the argument occurs once, which intervals evaluate tightly. Where
//! a rule is undefined but its function is not, as for √x at 0, an interval comes out empty, and
//! the caller must take the whole line instead.

use crate::op::{Binary, Unary};
use crate::real::Constant;
use crate::{Interval, Real};

impl Unary {
    /// Whether the derivative is zero wherever it exists.
    #[inline(always)]
    pub(crate) fn is_flat(self) -> bool {
        matches!(
            self,
            Self::Powi(0) | Self::Sign | Self::Floor | Self::Ceil | Self::Slope | Self::Guard(_)
        )
    }

    /// The derivative at x, where y = op(x).
    #[inline(always)]
    pub(crate) fn first<T: Real>(self, x: T, y: T) -> T {
        let one = T::one();
        match self {
            Self::Powi(0)
            | Self::Sign
            | Self::Floor
            | Self::Ceil
            | Self::Slope
            | Self::Guard(_) => T::zero(),
            Self::Neg => -one,
            Self::Recip => -y.sqr(),
            Self::Sqr => x * 2.0,
            Self::Sqrt => y.recip() * 0.5,
            Self::Cbrt => (y.sqr() * 3.0).recip(),
            Self::Powi(n) => lowered_power(x, n, 1) * f64::from(n),
            Self::Exp => y,
            Self::Exp2 => y * T::constant(Constant::LN_2),
            Self::Expm1 => x.exp(),
            Self::Ln => x.recip(),
            Self::Log2 => (x * T::constant(Constant::LN_2)).recip(),
            Self::Log10 => (x * T::constant(Constant::LN_10)).recip(),
            Self::Ln1p => (x + 1.0).recip(),
            Self::Sin => x.cos(),
            Self::Cos => -x.sin(),
            Self::Tan => y.sqr() + 1.0,
            Self::Asin => (one - x.sqr()).sqrt().recip(),
            Self::Acos => -(one - x.sqr()).sqrt().recip(),
            Self::Atan => (x.sqr() + 1.0).recip(),
            Self::Sinh => x.cosh(),
            Self::Cosh => x.sinh(),
            Self::Tanh => one - y.sqr(),
            Self::Asinh => (x.sqr() + 1.0).sqrt().recip(),
            Self::Acosh => (x.sqr() - 1.0).sqrt().recip(),
            Self::Atanh => (one - x.sqr()).recip(),
            Self::Erf => (-x.sqr()).exp() * T::constant(Constant::FRAC_2_SQRT_PI),
            Self::Erfc => -(-x.sqr()).exp() * T::constant(Constant::FRAC_2_SQRT_PI),
            Self::Logistic => (x * 0.5).cosh().sqr().recip() * 0.25,
            Self::Abs => x.unary(Self::Slope),
        }
    }

    /// The second derivative at x, where y = op(x) and d is the first. `None` is a structural zero.
    #[inline(always)]
    pub(crate) fn second<T: Real>(self, x: T, y: T, d: T) -> Option<T> {
        Some(match self {
            Self::Powi(0 | 1)
            | Self::Sign
            | Self::Floor
            | Self::Ceil
            | Self::Slope
            | Self::Guard(_) => return None,
            Self::Neg | Self::Abs => return None,
            Self::Recip => y.powi(3) * 2.0,
            Self::Sqr => 2.0.into(),
            Self::Sqrt => d.powi(3) * -2.0,
            Self::Cbrt => y.powi(-5) * -2.0 / 9.0,
            Self::Powi(n) => {
                lowered_power(x, n, 2) * (T::from(f64::from(n)) * (f64::from(n) - 1.0))
            }
            Self::Exp | Self::Expm1 => d,
            Self::Exp2 => d * T::constant(Constant::LN_2),
            Self::Ln | Self::Ln1p => -d.sqr(),
            Self::Log2 => -d.sqr() * T::constant(Constant::LN_2),
            Self::Log10 => -d.sqr() * T::constant(Constant::LN_10),
            Self::Sin | Self::Cos => -y,
            Self::Tan => y * d * 2.0,
            Self::Asin | Self::Acos => x * d.powi(3),
            Self::Atan => x * d.sqr() * -2.0,
            Self::Sinh | Self::Cosh => y,
            Self::Tanh => y * d * -2.0,
            Self::Asinh | Self::Acosh => -(x * d.powi(3)),
            Self::Atanh => x * d.sqr() * 2.0,
            Self::Erf | Self::Erfc => x * d * -2.0,
            Self::Logistic => d * (y * -2.0 + 1.0),
        })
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

impl Binary {
    /// For `Min` and `Max`, a number that is at most zero where the result is `a`. Their
    /// derivatives are those of `a` and `b`, blended on it.
    #[inline(always)]
    pub(crate) fn switch<T: Real>(self, a: T, b: T) -> Option<T> {
        match self {
            Self::Min => Some(a - b),
            Self::Max => Some(b - a),
            _ => None,
        }
    }

    /// The derivative by argument `side` (0 or 1), where y = op(a, b).
    #[inline(always)]
    pub(crate) fn first<T: Real>(self, side: usize, a: T, b: T, y: T) -> T {
        let (own, other) = if side == 0 { (a, b) } else { (b, a) };
        match (self, side) {
            (Self::Add, _) | (Self::Sub, 0) => T::one(),
            (Self::Sub, _) => -T::one(),
            (Self::Mul, _) => other,
            (Self::Div, 0) => b.recip(),
            (Self::Div, _) => -(y * b.recip()),
            (Self::Min, _) => (own - other).branch(true, T::one(), T::zero()),
            (Self::Max, _) => (other - own).branch(true, T::one(), T::zero()),
            (Self::Pow, 0) => b * a.pow(b - 1.0),
            (Self::Pow, _) => y * a.ln(),
            (Self::Atan2, 0) => b / (a.sqr() + b.sqr()),
            (Self::Atan2, _) => -(a / (a.sqr() + b.sqr())),
            // A direction cosine. At the origin it is any number in [−1, 1].
            (Self::Hypot, _) => {
                y.branch(true, T::within(Interval::UNIT), own / y).max(-T::one()).min(T::one())
            }
        }
    }

    /// The second derivative, taken `by_b` times (0, 1 or 2) by b and otherwise by a, where
    /// y = op(a, b). `None` is a structural zero.
    #[inline(always)]
    pub(crate) fn second<T: Real>(self, by_b: usize, a: T, b: T, y: T) -> Option<T> {
        Some(match (self, by_b) {
            (Self::Mul, 1) => T::one(),
            (Self::Add | Self::Sub | Self::Mul | Self::Min | Self::Max, _) | (Self::Div, 0) => {
                return None;
            }
            (Self::Div, 1) => -b.recip().sqr(),
            (Self::Div, _) => y * b.recip().sqr() * 2.0,
            (Self::Pow, 0) => b * (b - 1.0) * a.pow(b - 2.0),
            (Self::Pow, 1) => a.pow(b - 1.0) * (b * a.ln() + 1.0),
            (Self::Pow, _) => y * a.ln().sqr(),
            (Self::Atan2, 0) => a * b / (a.sqr() + b.sqr()).sqr() * -2.0,
            (Self::Atan2, 1) => (a.sqr() - b.sqr()) / (a.sqr() + b.sqr()).sqr(),
            (Self::Atan2, _) => a * b / (a.sqr() + b.sqr()).sqr() * 2.0,
            (Self::Hypot, 0) => (b / y).sqr() / y,
            (Self::Hypot, 1) => -((a / y) * (b / y) / y),
            (Self::Hypot, _) => (a / y).sqr() / y,
        })
    }
}
