//! The table that declares each function of one argument.
//!
//! A row gives the function its [`Real`](crate::Real) method, and everything that duals, series,
//! tapes and lanes need of it but its interval version. No column may be left out.
//!
//! | Column | Meaning |
//! |---|---|
//! | kind | `Analytic` and not constant inside its domain; or piecewise `Linear`; or piecewise `Flat` |
//! | `at` | the value at a double, with NaN for "undefined" |
//! | `guard` | the condition under which it is smooth, and the number that has to meet it |
//! | `first`, `second` | the derivatives, where y is the value and d the first derivative |
//! | `inverse` | a function that takes every value back to its one argument |
//!
//! Rules prefer forms in which the argument occurs once, which intervals evaluate tightly. Where a
//! rule is undefined but its function is not, as for √x at 0, an interval comes out empty, and the
//! caller must take the whole line instead.

/// Hands the table to the macro `$reader`.
macro_rules! functions {
    ($reader:ident) => {
        $reader! { |x, y, d|
            /// 1/x.
            recip: Analytic Recip { at: 1.0 / x, guard: Some((NonZero, x)),
                first: -y.sqr(), second: y.powi(3) * 2.0, inverse: Some(Recip) }
            /// x².
            sqr: Analytic Sqr { at: x * x, guard: None,
                first: x * 2.0, second: 2.0.into(), inverse: None }
            /// The square root, for x ≥ 0.
            sqrt: Analytic Sqrt { at: x.sqrt(), guard: Some((NonNegative, x)),
                first: y.recip() * 0.5, second: d.powi(3) * -2.0, inverse: Some(Sqr) }
            /// The cube root, of either sign.
            cbrt: Analytic Cbrt { at: pxfm::f_cbrt(x), guard: Some((Cusp, x)),
                first: (y.sqr() * 3.0).recip(), second: y.powi(-5) * -2.0 / 9.0, inverse: Some(Powi(3)) }
            /// eˣ.
            exp: Analytic Exp { at: pxfm::f_exp(x), guard: None,
                first: y, second: d, inverse: Some(Ln) }
            /// 2ˣ.
            exp2: Analytic Exp2 { at: pxfm::f_exp2(x), guard: None,
                first: y * T::constant(LN_2), second: d * T::constant(LN_2), inverse: Some(Log2) }
            /// eˣ − 1, accurate near zero.
            exp_m1: Analytic Expm1 { at: pxfm::f_expm1(x), guard: None,
                first: x.exp(), second: d, inverse: Some(Ln1p) }
            /// The natural logarithm, for x > 0.
            ln: Analytic Ln { at: pxfm::f_log(x), guard: Some((Positive, x)),
                first: x.recip(), second: -d.sqr(), inverse: Some(Exp) }
            /// The logarithm to base 2, for x > 0.
            log2: Analytic Log2 { at: pxfm::f_log2(x), guard: Some((Positive, x)),
                first: (x * T::constant(LN_2)).recip(), second: -d.sqr() * T::constant(LN_2), inverse: Some(Exp2) }
            /// The logarithm to base 10, for x > 0.
            log10: Analytic Log10 { at: pxfm::f_log10(x), guard: Some((Positive, x)),
                first: (x * T::constant(LN_10)).recip(), second: -d.sqr() * T::constant(LN_10), inverse: None }
            /// ln(1 + x), accurate near zero, for x > −1.
            ln_1p: Analytic Ln1p { at: pxfm::f_log1p(x), guard: Some((Positive, x + 1.0)),
                first: (x + 1.0).recip(), second: -d.sqr(), inverse: Some(Expm1) }
            /// The sine.
            sin: Analytic Sin { at: pxfm::f_sin(x), guard: None,
                first: x.cos(), second: -y, inverse: None }
            /// The cosine.
            cos: Analytic Cos { at: pxfm::f_cos(x), guard: None,
                first: -x.sin(), second: -y, inverse: None }
            /// The tangent, undefined at its poles.
            tan: Analytic Tan { at: pxfm::f_tan(x), guard: Some((NonZero, x.cos())),
                first: y.sqr() + 1.0, second: y * d * 2.0, inverse: None }
            /// The inverse sine, for |x| ≤ 1.
            asin: Analytic Asin { at: pxfm::f_asin(x), guard: Some((NonNegative, T::one() - x.abs())),
                first: (T::one() - x.sqr()).sqrt().recip(), second: x * d.powi(3), inverse: Some(Sin) }
            /// The inverse cosine, for |x| ≤ 1.
            acos: Analytic Acos { at: pxfm::f_acos(x), guard: Some((NonNegative, T::one() - x.abs())),
                first: -(T::one() - x.sqr()).sqrt().recip(), second: x * d.powi(3), inverse: Some(Cos) }
            /// The inverse tangent.
            atan: Analytic Atan { at: pxfm::f_atan(x), guard: None,
                first: (x.sqr() + 1.0).recip(), second: x * d.sqr() * -2.0, inverse: None }
            /// The hyperbolic sine.
            sinh: Analytic Sinh { at: pxfm::f_sinh(x), guard: None,
                first: x.cosh(), second: y, inverse: Some(Asinh) }
            /// The hyperbolic cosine.
            cosh: Analytic Cosh { at: pxfm::f_cosh(x), guard: None,
                first: x.sinh(), second: y, inverse: None }
            /// The hyperbolic tangent.
            tanh: Analytic Tanh { at: pxfm::f_tanh(x), guard: None,
                first: T::one() - y.sqr(), second: y * d * -2.0, inverse: Some(Atanh) }
            /// The inverse hyperbolic sine.
            asinh: Analytic Asinh { at: pxfm::f_asinh(x), guard: None,
                first: (x.sqr() + 1.0).sqrt().recip(), second: -(x * d.powi(3)), inverse: Some(Sinh) }
            /// The inverse hyperbolic cosine, for x ≥ 1.
            acosh: Analytic Acosh { at: pxfm::f_acosh(x), guard: Some((NonNegative, x - 1.0)),
                first: (x.sqr() - 1.0).sqrt().recip(), second: -(x * d.powi(3)), inverse: Some(Cosh) }
            /// The inverse hyperbolic tangent, for |x| < 1.
            atanh: Analytic Atanh { at: pxfm::f_atanh(x), guard: Some((Positive, T::one() - x.abs())),
                first: (T::one() - x.sqr()).recip(), second: x * d.sqr() * 2.0, inverse: Some(Tanh) }
            /// The error function.
            erf: Analytic Erf { at: pxfm::f_erf(x), guard: None,
                first: (-x.sqr()).exp() * T::constant(FRAC_2_SQRT_PI), second: x * d * -2.0, inverse: None }
            /// 1 − erf x, accurate for large x.
            erfc: Analytic Erfc { at: pxfm::f_erfc(x), guard: None,
                first: -(-x.sqr()).exp() * T::constant(FRAC_2_SQRT_PI), second: x * d * -2.0, inverse: None }
            /// 1/(1 + e⁻ˣ).
            logistic: Analytic Logistic { at: 1.0 / (1.0 + pxfm::f_exp(-x)), guard: None,
                first: (x * 0.5).cosh().sqr().recip() * 0.25, second: d * (y * -2.0 + 1.0), inverse: None }
            /// The gamma function Γ, undefined at 0, −1, −2, ….
            gamma: Analytic Gamma { at: off_poles(x, pxfm::f_tgamma), guard: Some((NonZero, pole_gap(x))),
                first: y * x.digamma(), second: y * (x.digamma().sqr() + x.unary(Polygamma(1))), inverse: None }
            /// ln |Γ(x)|, undefined at 0, −1, −2, ….
            lgamma: Analytic Lgamma { at: off_poles(x, pxfm::f_lgamma), guard: Some((NonZero, pole_gap(x))),
                first: x.digamma(), second: x.unary(Polygamma(1)), inverse: None }
            /// The digamma function Γ′/Γ, undefined at 0, −1, −2, ….
            digamma: Analytic Digamma { at: off_poles(x, pxfm::f_digamma), guard: Some((NonZero, pole_gap(x))),
                first: x.unary(Polygamma(1)), second: x.unary(Polygamma(2)), inverse: None }
            /// The magnitude.
            abs: Linear Abs { at: x.abs(), guard: Some((Kink, x)),
                first: x.unary(Slope), second: T::zero(), inverse: None }
            /// −1, 0 or 1.
            sign: Flat Sign { at: if x == 0.0 { 0.0 } else { x.signum() }, guard: Some((Jump, x)),
                first: T::zero(), second: T::zero(), inverse: None }
            /// The largest integer not above x.
            floor: Flat Floor { at: x.floor(), guard: Some((Steps, x)),
                first: T::zero(), second: T::zero(), inverse: None }
            /// The smallest integer not below x.
            ceil: Flat Ceil { at: x.ceil(), guard: Some((Steps, x)),
                first: T::zero(), second: T::zero(), inverse: None }
        }
    };
}
pub(crate) use functions;
