//! The operations of two arguments: their values, guards and derivatives.

use super::points;
use super::regularity::Guard;
use crate::{Interval, Real};

/// A function of two arguments, named as in [`Real`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    Pow,
    Atan2,
    Hypot,
}

impl Binary {
    /// The value at two doubles. NaN stands for "undefined" and always carries through.
    #[inline]
    pub(crate) fn at(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Min => points::min(a, b),
            Self::Max => points::max(a, b),
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Pow if a < 0.0 => f64::NAN,
            Self::Pow => pxfm::f_pow(a.abs(), b),
            // Real numbers have one zero, whose angle on the negative axis is +π.
            Self::Atan2 => pxfm::f_atan2(a + 0.0, b),
            Self::Hypot => pxfm::f_hypot(a, b),
        }
    }

    /// The guards of op(a, b).
    #[inline(always)]
    pub(crate) fn guards<T: Real>(self, a: T, b: T) -> [Option<(Guard, T)>; 2] {
        match self {
            Self::Add | Self::Sub | Self::Mul => [None, None],
            Self::Div => [Some((Guard::NonZero, b)), None],
            Self::Min | Self::Max => [Some((Guard::Kink, a - b)), None],
            Self::Pow => [Some((Guard::NonNegative, a)), Some((Guard::Positive, a.max(b)))],
            // The angle jumps across the negative axis, where max(b, |a|) vanishes.
            Self::Atan2 => {
                [Some((Guard::NonZero, a.abs().max(b.abs()))), Some((Guard::Jump, a.abs().max(b)))]
            }
            Self::Hypot => [Some((Guard::Kink, a.abs().max(b.abs()))), None],
        }
    }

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
