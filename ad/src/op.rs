//! The table of operations, and their values at doubles.

use crate::regularity::Guard;

/// A function of one argument. Unless noted, it is the [`Real`](crate::Real) method of that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Unary {
    Neg,
    Recip,
    Sqr,
    Sqrt,
    Cbrt,
    Powi(i32),
    Exp,
    Exp2,
    Expm1,
    Ln,
    Log2,
    Log10,
    Ln1p,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Erf,
    Erfc,
    Logistic,
    Abs,
    Sign,
    Floor,
    Ceil,
    /// The generalized derivative of `Abs`: all of [−1, 1] at zero.
    Slope,
    /// The regularity that a guard allows, coded as a number.
    Guard(Guard),
}

/// A function of two arguments, named as in [`Real`](crate::Real).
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

impl Unary {
    /// The value at a double. NaN stands for "undefined" and always carries through.
    #[inline]
    pub(crate) fn at(self, x: f64) -> f64 {
        match self {
            Self::Neg => -x,
            Self::Recip => 1.0 / x,
            Self::Sqr => x * x,
            Self::Sqrt => x.sqrt(),
            Self::Cbrt => pxfm::f_cbrt(x),
            Self::Powi(0) | Self::Sign | Self::Slope if x.is_nan() => x,
            Self::Powi(n) => x.powi(n),
            Self::Exp => pxfm::f_exp(x),
            Self::Exp2 => pxfm::f_exp2(x),
            Self::Expm1 => pxfm::f_expm1(x),
            Self::Ln => pxfm::f_log(x),
            Self::Log2 => pxfm::f_log2(x),
            Self::Log10 => pxfm::f_log10(x),
            Self::Ln1p => pxfm::f_log1p(x),
            Self::Sin => pxfm::f_sin(x),
            Self::Cos => pxfm::f_cos(x),
            Self::Tan => pxfm::f_tan(x),
            Self::Asin => pxfm::f_asin(x),
            Self::Acos => pxfm::f_acos(x),
            Self::Atan => pxfm::f_atan(x),
            Self::Sinh => pxfm::f_sinh(x),
            Self::Cosh => pxfm::f_cosh(x),
            Self::Tanh => pxfm::f_tanh(x),
            Self::Asinh => pxfm::f_asinh(x),
            Self::Acosh => pxfm::f_acosh(x),
            Self::Atanh => pxfm::f_atanh(x),
            Self::Erf => pxfm::f_erf(x),
            Self::Erfc => pxfm::f_erfc(x),
            Self::Logistic => 1.0 / (1.0 + pxfm::f_exp(-x)),
            Self::Abs => x.abs(),
            Self::Sign | Self::Slope => f64::from(i8::from(x > 0.0) - i8::from(x < 0.0)),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Guard(guard) => guard.level(x, x).0,
        }
    }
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
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Pow if a < 0.0 => f64::NAN,
            Self::Pow => pxfm::f_pow(a.abs(), b),
            // Real numbers have one zero, whose angle on the negative axis is +π.
            Self::Atan2 => pxfm::f_atan2(a + 0.0, b),
            Self::Hypot => pxfm::f_hypot(a, b),
        }
    }
}
