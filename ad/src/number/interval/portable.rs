//! The basic operations without a change of rounding mode, for builds where inari does not compile.
//!
//! Each bound is computed to nearest. An error-free transformation then gives the sign of the
//! rounding error, and the bound moves one step if it fell on the wrong side. The results are
//! the tightest there are, and so the same as inari's.

use super::Interval;

/// Below this magnitude a rounding error could itself underflow.
const SMALL: f64 = f64::from_bits((1023 - 900) << 52);
/// A power of two, and a square, that lifts such errors back into range.
const LIFT: f64 = f64::from_bits((1023 + 400) << 52);

/// Rounds up, given the nearest double and a number with the sign of (exact − nearest).
#[inline]
fn up(nearest: f64, excess: f64) -> f64 {
    if excess > 0.0 { nearest.next_up() } else { nearest }
}

/// a + b rounded up. An infinite operand makes the excess NaN, and an overflow makes it infinite.
#[inline]
pub fn add_up(a: f64, b: f64) -> f64 {
    let (large, small) = if a.abs() >= b.abs() { (a, b) } else { (b, a) };
    let sum = large + small;
    up(sum, small - (sum - large))
}

/// a·b rounded up, with 0·∞ = 0.
#[inline]
pub fn mul_up(a: f64, b: f64) -> f64 {
    let product = a * b;
    if product.abs() >= SMALL {
        up(product, a.mul_add(b, -product))
    } else if a == 0.0 || b == 0.0 {
        0.0
    } else if product == 0.0 {
        up(product, a.signum() * b.signum())
    } else {
        up(product, (a * LIFT).mul_add(b, -product * LIFT))
    }
}

/// a·b rounded down, with 0·∞ = 0.
#[inline]
pub fn mul_down(a: f64, b: f64) -> f64 {
    -mul_up(-a, b)
}

/// a/b rounded up, for b ≥ +0.
#[inline]
fn div_up(a: f64, b: f64) -> f64 {
    let quotient = a / b;
    let lift = if a.abs() < SMALL { LIFT } else { 1.0 };
    up(quotient, (-quotient * lift).mul_add(b, a * lift))
}

/// The nearest square root of x ≥ 0, and a number with the sign of its error.
fn root_and_excess(x: f64) -> (f64, f64) {
    let lift = if x < SMALL { LIFT } else { 1.0 };
    let root = x.sqrt();
    (root, (-root * lift).mul_add(root, x * lift))
}

#[inline]
pub fn add(a: Interval, b: Interval) -> Interval {
    if a.is_empty() || b.is_empty() {
        return Interval::EMPTY;
    }
    Interval::raw(-add_up(-a.lo, -b.lo), add_up(a.hi, b.hi))
}

#[inline]
pub fn mul(a: Interval, b: Interval) -> Interval {
    if a.is_empty() || b.is_empty() {
        return Interval::EMPTY;
    }
    // With b ≥ 0, each bound of a meets the end of b that pushes it outward.
    let by_non_negative = |a: Interval, b: Interval| {
        let lo = mul_down(a.lo, if a.lo < 0.0 { b.hi } else { b.lo });
        Interval::raw(lo, mul_up(a.hi, if a.hi > 0.0 { b.hi } else { b.lo }))
    };
    if b.lo >= 0.0 {
        by_non_negative(a, b)
    } else if b.hi <= 0.0 {
        by_non_negative(-a, -b)
    } else {
        let lo = mul_down(a.lo, b.hi).min(mul_down(a.hi, b.lo));
        Interval::raw(lo, mul_up(a.lo, b.lo).max(mul_up(a.hi, b.hi)))
    }
}

pub fn div(a: Interval, b: Interval) -> Interval {
    if a.is_empty() || b.is_empty() || b == Interval::ZERO {
        return Interval::EMPTY;
    }
    if b.lo < 0.0 && b.hi > 0.0 {
        return if a == Interval::ZERO { a } else { Interval::ENTIRE };
    }
    let (a, b) = if b.hi <= 0.0 { (-a, -b) } else { (a, b) };
    let upper = |x: f64| div_up(x, if x > 0.0 { b.lo.abs() } else { b.hi });
    Interval::raw(-upper(-a.lo), upper(a.hi))
}

#[inline]
pub fn sqr(x: Interval) -> Interval {
    if x.is_empty() {
        return x;
    }
    let Interval { lo, hi } = x.magnitudes();
    Interval::raw(mul_down(lo, lo), mul_up(hi, hi))
}

pub fn sqrt(x: Interval) -> Interval {
    let x = x.intersection(Interval::NON_NEGATIVE);
    if x.is_empty() {
        return x;
    }
    let ((lo, lo_excess), (hi, hi_excess)) = (root_and_excess(x.lo), root_and_excess(x.hi));
    Interval::raw(-up(-lo, -lo_excess), up(hi, hi_excess))
}
