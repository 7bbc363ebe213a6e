//! exp, ln, sin, cos and tanh on all lanes at once.
//!
//! Each reduces its argument, sums a Taylor series by Horner's rule, and widens the result by
//! `MARGIN`. Below, u = 2⁻⁵³, and each bound holds whether or not `times_plus` is fused. No
//! function errs by more than 9u relative. The margin is 16u, which leaves room for the rounding
//! of the widening itself and for the 4u by which an [`Interval`](crate::Interval) bound may lie
//! outside the true value.

use std::f64::consts::{FRAC_1_PI, LOG2_E, SQRT_2};

use super::Span;
use crate::simd::{TINY, Vector};

const MARGIN: f64 = 8.0 * f64::EPSILON;
/// ln 2 in two parts. The first has 40 bits, so its product with an exponent is exact.
const LN_2: [f64; 2] = [0.6931471805592082, 7.371002565167799e-13];
/// π in three parts, to within 2⁻¹¹². The first two have 30 bits, so their products with a
/// half-integer below 2²⁰ are exact.
const PI: [f64; 3] = [3.141592651605606, 1.9841871583270443e-9, 1.034036596358821e-18];
const REDUCIBLE: f64 = (1 << 21) as f64;

/// The N coefficients 1/(first + k·step)!.
pub const fn inverse_factorials<const N: usize>(first: usize, step: usize) -> [f64; N] {
    let (mut coefficients, mut factorial, mut n, mut k) = ([0.0; N], 1.0, 0, 0);
    while k < N {
        while n < first + k * step {
            n += 1;
            factorial *= n as f64;
        }
        coefficients[k] = 1.0 / factorial;
        k += 1;
    }
    coefficients
}

#[inline(always)]
pub fn horner<V: Vector, const N: usize>(coefficients: [f64; N], x: V) -> V {
    let mut sum = V::splat(coefficients[N - 1]);
    for k in (0..N - 1).rev() {
        sum = sum.times_plus(x, V::splat(coefficients[k]));
    }
    sum
}

#[inline(always)]
pub fn nearest_whole<V: Vector>(x: V) -> V {
    (x + V::splat(0.5)).round_down()
}

/// Encloses eˣ at a point, which may be infinite.
///
/// With x = k·ln 2 + r and |r| < 0.347, r errs by under 0.4u, and the series to r¹³ leaves out
/// under 0.1u. In 1 + r·p(r), p errs by under 3u and |r·p| < 0.42, so the sum, which is at least
/// 0.7, errs by under 4u. Scaling by 2ᵏ is exact, or rounds by half of `TINY`.
#[inline(always)]
pub fn exp_at<V: Vector>(x: V) -> Span<V> {
    let x = x.greater(V::splat(-750.0)).lesser(V::splat(710.0));
    let k = nearest_whole(x * V::splat(LOG2_E));
    let r = k.times_plus(V::splat(-LN_2[1]), k.times_plus(V::splat(-LN_2[0]), x));
    let y = horner(const { inverse_factorials::<14>(0, 1) }, r);
    let half = (k * V::splat(0.5)).round_down();
    let (first, second, tiny) =
        (half.power_of_two(), (k - half).power_of_two(), V::splat(3.0 * TINY));
    let lo = y * V::splat(1.0 - MARGIN) * first * second - tiny;
    let hi = y * V::splat(1.0 + MARGIN) * first * second + tiny;
    Span::new(lo.greater(V::splat(0.0)).lesser(V::splat(f64::MAX)), hi)
}

#[inline(always)]
pub fn exp<V: Vector>(x: Span<V>) -> Span<V> {
    Span::new(exp_at(x.lo).lo, exp_at(x.hi).hi)
}

/// ln x to within 7u, for a positive finite x.
///
/// With x = m·2ᵉ and m in [√½, √2], ln m = 2(s + s³/3 + …) for s = (m − 1)/(m + 1), which errs by
/// 2u. As |s| < 0.172, the series to s²¹ leaves out under 0.1u, and ln m errs by under 4.2u. Since
/// |ln m| ≤ |ln x|, the two sums that add e·ln 2 bring at most 2u more.
#[inline(always)]
fn ln_at<V: Vector>(x: V) -> V {
    const SERIES: [f64; 11] = {
        let (mut coefficients, mut k) = ([0.0; 11], 0);
        while k < 11 {
            coefficients[k] = 2.0 / (2 * k + 1) as f64;
            k += 1;
        }
        coefficients
    };
    let (zero, one) = (V::splat(0.0), V::splat(1.0));
    let subnormal = x.below(V::splat(f64::MIN_POSITIVE));
    let (m, e) =
        (x * V::choose(subnormal, V::splat((1u64 << 54) as f64), one)).mantissa_and_exponent();
    let large = V::splat(SQRT_2).below(m);
    let m = V::choose(large, m * V::splat(0.5), m);
    let e = e + V::choose(large, one, zero) - V::choose(subnormal, V::splat(54.0), zero);
    let s = (m - one) / (m + one);
    e.times_plus(V::splat(LN_2[0]), e.times_plus(V::splat(LN_2[1]), s * horner(SERIES, s * s)))
}

/// A lane with no positive number gives [−∞, −MAX], so that exp(y·ln 0) holds 0.
#[inline(always)]
pub fn ln<V: Vector>(x: Span<V>) -> Span<V> {
    let (zero, infinity) = (V::splat(0.0), V::splat(f64::INFINITY));
    let finite = x.clamped(Span::new(V::splat(TINY), V::splat(f64::MAX)));
    let (lo, hi) = (ln_at(finite.lo), ln_at(finite.hi));
    let lo = lo.magnitude().times_plus(V::splat(-MARGIN), lo);
    let hi =
        V::choose(x.hi.below(infinity), hi.magnitude().times_plus(V::splat(MARGIN), hi), infinity);
    Span::new(
        V::choose(zero.below(x.lo), lo, -infinity),
        V::choose(zero.below(x.hi), hi, V::splat(f64::MIN)),
    )
}

/// The lanes that [`wave`] serves badly: too large to reduce, and short of a whole turn.
#[inline(always)]
pub fn is_irreducible<V: Vector>(x: Span<V>) -> V::Mask {
    V::splat(REDUCIBLE).below(x.mag()) & (x.hi - x.lo).below(V::splat(7.0))
}

/// Whether [`wave`] can take every lane.
#[inline(always)]
pub fn is_reducible<V: Vector>(x: Span<V>) -> bool {
    !V::any(is_irreducible(x))
}

/// The sine or cosine at a point, the number k of the monotone half turn that holds it, and the
/// extreme value at the end of that half turn.
///
/// With x = k·π + r for the sine, or (k − ½)·π + r for the cosine, the value is (−1)ᵏ sin r, and
/// |r| ≤ π/2 + 2⁻³⁰. The first subtraction is exact, so r errs by under 2u·|r| + |k|·2⁻¹¹⁰, which
/// moves the sine by under 2u relative plus that constant. The series to r²¹ leaves out under 0.1u.
/// In r + r³·p(r²) the second term errs by under 8u and is at most 0.571 of the sum: 8u in all.
#[inline(always)]
fn wave_at<V: Vector>(x: V, cosine: bool) -> (Span<V>, V, V) {
    let phase = V::splat(if cosine { 0.5 } else { 0.0 });
    let k = nearest_whole(x.times_plus(V::splat(FRAC_1_PI), phase));
    let turns = phase - k;
    let r = turns.times_plus(V::splat(PI[0]), x);
    let r = turns.times_plus(V::splat(PI[2]), turns.times_plus(V::splat(PI[1]), r));
    let minus_square = -(r * r);
    let sine = (r * minus_square)
        .times_plus(horner(const { inverse_factorials::<10>(3, 2) }, minus_square), r);
    let half = k * V::splat(0.5);
    let sign = (half - half.round_down()).times_plus(V::splat(-4.0), V::splat(1.0));
    let floor =
        turns.magnitude().times_plus(V::splat(1e-30), r.magnitude().lesser(V::splat(1e-305)));
    let (y, margin) = (sine * sign, sine.magnitude().times_plus(V::splat(MARGIN), floor));
    (Span::new(y - margin, y + margin), k, sign)
}

/// The sine or cosine. An end within 2⁻³⁰ of an extremum may be put in the wrong half turn, but
/// its value is then within 2⁻⁶¹ of that extremum, which the margin covers.
#[inline(always)]
pub fn wave<V: Vector>(x: Span<V>, cosine: bool) -> Span<V> {
    wave_and_ends(x, cosine).0
}

/// The same, and the values at the two ends.
#[inline(always)]
pub fn wave_and_ends<V: Vector>(x: Span<V>, cosine: bool) -> (Span<V>, [Span<V>; 2]) {
    let (one, limit) = (V::splat(1.0), V::splat(REDUCIBLE));
    let (unit, reduced) = (Span::new(-one, one), x.clamped(Span::new(-limit, limit)));
    let ((a, first, extreme), (b, last, _)) =
        (wave_at(reduced.lo, cosine), wave_at(reduced.hi, cosine));
    let ends = a.hull(b);
    let y = Span::choose(first.below(last), ends.hull(Span::point(extreme)), ends);
    let is_far = limit.below(x.mag());
    let range = Span::choose(one.below(last - first) | is_far, unit, y.clamped(unit));
    (range, [Span::choose(is_far, unit, a), Span::choose(is_far, unit, b)])
}

/// The lanes that [`tanh`] serves badly: an end is so near zero that it cancels.
#[inline(always)]
pub fn ends_near_zero<V: Vector>(x: Span<V>) -> V::Mask {
    x.lo.magnitude().lesser(x.hi.magnitude()).below(V::splat(1e-3))
}

/// Whether [`tanh`] is accurate in every lane.
#[inline(always)]
pub fn is_clear_of_zero<V: Vector>(x: Span<V>) -> bool {
    !V::any(ends_near_zero(x))
}

/// 1 − 2/(e²ˣ + 1), in which x occurs once.
#[inline(always)]
pub fn tanh<V: Vector>(x: Span<V>) -> Span<V> {
    let (one, two, slack) = (V::splat(1.0), V::splat(2.0), V::splat(MARGIN));
    let growth = exp(Span::new(x.lo * two, x.hi * two));
    // The quotient is at most 2 and errs by 2u, and the two sums by u each: 6u, absolute.
    let lo = one - two / (growth.lo + one) - slack;
    let hi = one - two / (growth.hi + one) + slack;
    Span::new(lo, hi).clamped(Span::new(-one, one))
}
