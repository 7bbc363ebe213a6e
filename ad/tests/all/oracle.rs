//! Values to hundreds of bits from astro-float, which shares no code with the crate.

use std::cell::RefCell;

use astro_float::{BigFloat, Consts, RoundingMode};
use infima_ad::Interval;

use crate::support::exponent;

pub const BITS: usize = 384;
pub const ROUND: RoundingMode = RoundingMode::None;

thread_local! {
    static CONSTANTS: RefCell<Consts> = RefCell::new(Consts::new().unwrap());
}

/// A double, exactly. Subnormal numbers go through a normal one, since astro-float misreads them.
pub fn big(x: f64) -> BigFloat {
    if x.is_subnormal() {
        big(x * 2f64.powi(64)).div(&big(2f64.powi(64)), BITS, ROUND)
    } else {
        BigFloat::from_f64(x, BITS)
    }
}

pub fn pi() -> BigFloat {
    CONSTANTS.with_borrow_mut(|constants| constants.pi(BITS, ROUND))
}

/// Whether `x` holds a number within `slack` of `value`.
pub fn holds_within(x: Interval, value: &BigFloat, slack: &BigFloat) -> bool {
    let (least, most) = (value.sub(slack, 2 * BITS, ROUND), value.add(slack, 2 * BITS, ROUND));
    (x.inf() == f64::NEG_INFINITY || big(x.inf()) <= most)
        && (x.sup() == f64::INFINITY || least <= big(x.sup()))
}

/// Whether `x` holds `value`, allowing for the oracle's own error.
pub fn holds(x: Interval, value: &BigFloat) -> bool {
    holds_within(x, value, &value.abs().mul(&big(1e-50), BITS, ROUND))
}

/// The operation of [`crate::support::apply`], or `None` where it is undefined.
pub fn exact(name: &str, a: &BigFloat, b: &BigFloat) -> Option<BigFloat> {
    let (zero, one) = (big(0.0), big(1.0));
    let defined = match name {
        "recip" | "pown-2" | "pown-3" => !a.is_zero(),
        "div" => !b.is_zero(),
        "sqrt" => a.is_zero() || *a > zero,
        "log" | "log2" | "log10" => !a.is_zero() && *a > zero,
        "log1p" => *a > big(-1.0),
        "asin" | "acos" => a.abs() <= one,
        "acosh" => *a >= one,
        "atanh" => a.abs() < one,
        "pow" if a.is_zero() => !b.is_zero() && *b > zero,
        "pow" => *a > zero,
        "atan2" => !a.is_zero() || !b.is_zero(),
        _ => true,
    };
    defined.then(|| CONSTANTS.with_borrow_mut(|constants| value(name, a, b, constants)))
}

fn value(name: &str, a: &BigFloat, b: &BigFloat, constants: &mut Consts) -> BigFloat {
    let (p, r, c, one) = (BITS, ROUND, constants, &big(1.0));
    // Past ±2000 an exponential is beyond every double, so the comparisons come out the same.
    let tame = |x: &BigFloat| x.clamp(&big(-2000.0), &big(2000.0));
    let cancelling = p + a.exponent().map_or(0, |e| e.clamp(-1100, 0).unsigned_abs() as usize);
    let is_negative = |x: &BigFloat| x.is_negative() && !x.is_zero();
    match name {
        "neg" => a.neg(),
        "recip" => one.div(a, p, r),
        "sqr" => a.mul(a, p, r),
        "sqrt" if a.is_zero() => big(0.0),
        "sqrt" => a.sqrt(p, r),
        "cbrt" => a.cbrt(p, r),
        "exp" => tame(a).exp(p, r, c),
        "exp2" => tame(a).mul(&c.ln_2(p, r), p, r).exp(p, r, c),
        "expm1" => tame(a).exp(cancelling, r, c).sub(one, p, r),
        "log" => a.ln(p, r, c),
        "log2" => a.ln(p, r, c).div(&c.ln_2(p, r), p, r),
        "log10" => a.ln(p, r, c).div(&c.ln_10(p, r), p, r),
        "log1p" => a.add(one, cancelling, r).ln(p, r, c),
        "sin" => a.sin(p, r, c),
        "cos" => a.cos(p, r, c),
        "tan" => a.sin(p, r, c).div(&a.cos(p, r, c), p, r),
        "asin" => a.asin(p, r, c),
        "acos" if a == one => big(0.0),
        "acos" => a.acos(p, r, c),
        "atan" => a.atan(p, r, c),
        "sinh" => tame(a).sinh(p, r, c),
        "cosh" => tame(a).cosh(p, r, c),
        "tanh" => tame(a).sinh(p, r, c).div(&tame(a).cosh(p, r, c), p, r),
        "asinh" => a.asinh(p, r, c),
        "acosh" => a.acosh(p, r, c),
        "atanh" => a.atanh(p, r, c),
        "erf" => erf(&a.clamp(&big(-12.0), &big(12.0)), p, c),
        "erfc" => {
            let bits = if *a > big(4.0) { p + 1152 } else { p };
            one.sub(&erf(&a.clamp(&big(-12.0), &big(27.5)), bits, c), p, r)
        }
        "logistic" => one.div(&tame(a).neg().exp(p, r, c).add(one, p, r), p, r),
        "abs" => a.abs(),
        "sign" if a.is_zero() => big(0.0),
        "sign" => big(if a.is_negative() { -1.0 } else { 1.0 }),
        "floor" => a.floor(),
        "ceil" => a.ceil(),
        "add" => a.add(b, p, r),
        "sub" => a.sub(b, p, r),
        "mul" => a.mul(b, p, r),
        "div" => a.div(b, p, r),
        "min" => a.min(b),
        "max" => a.max(b),
        "pow" if a.is_zero() => big(0.0),
        "pow" => tame(&a.ln(p, r, c).mul(b, p, r)).exp(p, r, c),
        "atan2" => {
            let (y, pi) = (a.abs(), c.pi(p, r));
            let angle = match () {
                () if b.is_zero() => pi.div(&big(2.0), p, r),
                () if b.is_negative() => pi.add(&y.div(b, p, r).atan(p, r, c), p, r),
                () => y.div(b, p, r).atan(p, r, c),
            };
            if is_negative(a) { angle.neg() } else { angle }
        }
        "hypot" => a.mul(a, p, r).add(&b.mul(b, p, r), p, r).sqrt(p, r),
        _ => {
            let n = exponent(name);
            let power = (0..n.abs()).fold(big(1.0), |power, _| power.mul(a, p, r));
            if n < 0 { one.div(&power, p, r) } else { power }
        }
    }
}

/// 2/√π · exp(−x²) · Σ x·(2x²)ⁿ/(2n + 1)!!, whose terms have one sign.
fn erf(x: &BigFloat, p: usize, constants: &mut Consts) -> BigFloat {
    let square = x.mul(x, p, ROUND);
    let (mut term, mut sum, mut n) = (x.clone(), x.clone(), 0.0);
    while !term.is_zero() && term.exponent().unwrap() + p as i32 > sum.exponent().unwrap() {
        n += 1.0;
        term = term.mul(&square, p, ROUND).div(&big(n + 0.5), p, ROUND);
        sum = sum.add(&term, p, ROUND);
    }
    let scale = big(2.0).div(&constants.pi(p, ROUND).sqrt(p, ROUND), p, ROUND);
    sum.mul(&scale, p, ROUND).mul(&square.neg().exp(p, ROUND, constants), p, ROUND)
}
