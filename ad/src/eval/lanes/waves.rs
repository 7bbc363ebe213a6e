//! The sine and the cosine at the points of a vector, with the bits that pxfm gives.
//!
//! pxfm rounds correctly. Here each value is computed to a few more bits than a double has, with a
//! bound on its error. Where both ends of that range round to one double, it is the same result
//! (Ziv, "Fast evaluation of elementary mathematical functions with correctly rounded last bit").
//! The other lanes, about one in twelve, go to pxfm. No enclosure rests on this.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use crate::number::span::elementary::{horner, inverse_factorials, nearest_whole};
use crate::simd::Vector;

/// π/2 and 1/6, less their nearest doubles.
const HALF_PI_REST: f64 = 6.123233995736766e-17;
const SIXTH_REST: f64 = 9.25185853854297e-18;
/// The largest argument and the least remainder for which the reduction errs by under 2⁻⁶⁸, relative.
const LARGEST: f64 = 1e6;
const LEAST: f64 = 1e-6;

/// [sin x, cos x] in each lane.
#[inline(always)]
pub(crate) fn sin_cos<V: Vector>(x: V) -> [V; 2] {
    V::enabled(
        #[inline(always)]
        move || in_each_lane(x),
    )
}

#[inline(always)]
fn in_each_lane<V: Vector>(mut x: V) -> [V; 2] {
    // Only the vectors of several lanes are sure to fuse their products.
    let [mut sines, mut cosines] =
        if V::WIDTH > 1 { estimates(x) } else { [V::splat(f64::NAN); 2] };
    let mut unsettled = sines + cosines;
    if !V::all(unsettled.at_most(unsettled)) {
        for k in (0..V::WIDTH).filter(|&k| unsettled.lanes()[k].is_nan()) {
            (sines.lanes()[k], cosines.lanes()[k]) = pxfm::f_sincos(x.lanes()[k]);
        }
    }
    [sines, cosines]
}

/// a·b, and what its rounding left out.
#[inline(always)]
fn exact_product<V: Vector>(a: V, b: V) -> (V, V) {
    (a * b, a.times_plus(b, -(a * b)))
}

/// a + b likewise, for |a| ≥ |b|.
#[inline(always)]
fn exact_sum<V: Vector>(a: V, b: V) -> (V, V) {
    (a + b, (a - (a + b)) + b)
}

/// The correctly rounded values, or NaN.
///
/// With x = k·π/2 + r + dr and |r| < 0.79, the terms of each series up to r³ are summed exactly but
/// for 2⁻¹⁰⁰, and those beyond r¹⁹ are under 2⁻⁶⁷, relative.
#[inline(always)]
fn estimates<V: Vector>(x: V) -> [V; 2] {
    let k = nearest_whole(x * V::splat(FRAC_2_PI));
    let (shift, shift_rest) = exact_product(k, V::splat(-HALF_PI_REST));
    let (r, dr) = exact_sum(k.times_plus(V::splat(-FRAC_PI_2), x), shift);
    let dr = dr + shift_rest;

    let (square, square_rest) = exact_product(r, r);
    let (cube, cube_rest) = exact_product(square, r);
    let (third, third_rest) = exact_product(cube, V::splat(-1.0 / 6.0));
    let third_rest = square_rest
        .times_plus(r, cube_rest)
        .times_plus(V::splat(-1.0 / 6.0), cube.times_plus(V::splat(-SIXTH_REST), third_rest));
    let (sine, sine_rest) = exact_sum(r, third);
    let (cosine, cosine_rest) = exact_sum(V::splat(1.0), square * V::splat(-0.5));
    let sine_tail = cube * square * horner(const { inverse_factorials::<8>(5, 2) }, -square);
    let cosine_tail = square * square * horner(const { inverse_factorials::<8>(4, 2) }, -square);
    let sine_rest = dr.times_plus(cosine + cosine_tail, sine_rest + third_rest);
    let cosine_rest =
        (-dr).times_plus(sine + sine_tail, square_rest.times_plus(V::splat(-0.5), cosine_rest));
    let (sine, cosine) =
        (settled(sine, sine_rest, sine_tail), settled(cosine, cosine_rest, cosine_tail));

    let (half, quarter) = (k * V::splat(0.5), (k * V::splat(0.25)).round_down());
    let is_odd = half.round_down().below(half);
    let sign = (half.round_down() - quarter - quarter).times_plus(V::splat(-2.0), V::splat(1.0));
    let is_reduced = x.magnitude().below(V::splat(LARGEST)) & V::splat(LEAST).below(r.magnitude());
    let sign = V::choose(is_reduced, sign, V::splat(f64::NAN));
    [V::choose(is_odd, cosine, sine) * sign, V::choose(is_odd, -sine, cosine) * sign]
}

/// head + rest + tail to nearest, or NaN if the errors leave that in doubt. With u = 2⁻⁵³, the tail
/// errs by under 7u, and each of the two sums that it enters by u more.
#[inline(always)]
fn settled<V: Vector>(head: V, rest: V, tail: V) -> V {
    let floor = head.magnitude() * V::splat(f64::EPSILON / 8192.0);
    let error = tail.magnitude().times_plus(V::splat(5.0 * f64::EPSILON), floor);
    let (least, most) = (head + (rest + tail - error), head + (rest + tail + error));
    V::choose(most.at_most(least), least, V::splat(f64::NAN))
}
