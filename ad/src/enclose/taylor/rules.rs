//! Each operation on Taylor models, as an expansion about the centres of its operands.
//!
//! An expansion has to hold wherever the operation is defined, for all operands in their ranges.
//! Each rule also gives the natural enclosure on those ranges, and the regularity that they allow.

use super::model::{Expansion, Model, ball, row, scale};
use crate::enclose::affine::chord::Chord;
use crate::number::real::Primitive;
use crate::number::span::Span;
use crate::ops::regularity::Guard;
use crate::ops::{Binary, Unary};
use crate::simd::Vector;
use crate::{Interval, Regularity};

/// An error that keeps its dependence is dropped for the range once it is this many times as wide.
const HOPELESS: f64 = 16.0;

/// The code of the regularity that a guard proves.
#[inline(always)]
fn allowed<V: Vector>(guard: Option<(Guard, Span<V>)>) -> V {
    match guard {
        Some((guard, x)) => guard.level(x.lo, x.hi).0,
        None => V::splat(Regularity::Smooth.code()),
    }
}

#[inline(always)]
fn reaches<V: Vector>(code: V, regularity: Regularity) -> V::Mask {
    V::splat(regularity.code()).at_most(code)
}

#[inline(always)]
fn inherited<V: Vector>([a, b]: [Model<V>; 2]) -> V {
    a.at(row::REGULARITY).lesser(b.at(row::REGULARITY))
}

#[inline(always)]
fn centres<V: Vector>([a, b]: [Model<V>; 2]) -> [V; 2] {
    [a.at(row::CENTRE), b.at(row::CENTRE)]
}

/// The range of a model together with its centre, and how far a value can be from the centre.
#[inline(always)]
fn about_centre<V: Vector>(a: Model<V>) -> (Span<V>, V) {
    let centre = Span::point(a.at(row::CENTRE));
    (a.range().hull(centre), (a.range() - centre).mag())
}

/// A·a + B·b + C, for constants that are known by their enclosures.
#[inline(always)]
pub fn linear<V: Vector>(out: Model<V>, operands: [Model<V>; 2], constants: &[Interval; 3]) {
    let mut range = Span::splat(constants[2]);
    let (offset, mut extra) = ball(range);
    let mut slopes = [offset; 2];
    for k in 0..2 {
        let (constant, x) = (constants[k], operands[k].range());
        let (factor, radius) = ball(Span::splat(constant));
        (slopes[k], extra) = (factor, extra + scale(radius, x.mag()));
        range += if constant == Interval::ONE { x } else { x * Span::splat(constant) };
    }
    out.assign::<false>(
        Expansion::linear(slopes, centres(operands), offset, extra),
        operands,
        range,
    );
    out.set(row::REGULARITY, inherited(operands));
}

/// a·b, whose values lie in `range`.
#[inline(always)]
pub fn product<V: Vector>(out: Model<V>, operands: [Model<V>; 2], range: Span<V>) {
    let [a, b] = centres(operands);
    let extra = (a * b).magnitude() * V::splat(f64::EPSILON);
    let expansion = Expansion { centre: a * b, slopes: [b, a], cross: V::splat(1.0), extra };
    out.assign::<true>(expansion, operands, range);
    out.set(row::REGULARITY, inherited(operands));
}

/// The value and the first two derivatives on a range.
#[inline(always)]
fn derivatives<V: Vector>(op: Unary, x: Span<V>) -> [Span<V>; 3] {
    let y = x.unary(op);
    let first = op.first(x, y);
    [y, first, op.second(x, y, first).unwrap_or(0.0.into())]
}

/// Taylor's theorem with Lagrange's remainder, and its error beside what the operand brings. That
/// is infinite unless the function is smooth between the centre and every value.
#[inline(always)]
fn taylor<V: Vector>(op: Unary, a: Model<V>) -> (Expansion<V>, V) {
    let ((around, reach), half) = (about_centre(a), V::splat(0.5));
    let mut found = [[around; 3]; 2];
    for (found, x) in found.iter_mut().zip([Span::point(a.at(row::CENTRE)), around]) {
        *found = derivatives(op, x);
    }
    let [[value, first, second], [_, _, curvature]] = found;
    let ((centre, blur), (slope, doubt), bend) = (ball(value), ball(first), ball(second).0);
    let change = (curvature.hi - bend).greater(bend - curvature.lo) + V::splat(f64::MIN_POSITIVE);
    let extra = (change * half).times_plus(reach, doubt).times_plus(reach, blur);
    let is_smooth = reaches(allowed(op.guard(around)), Regularity::Smooth);
    let extra = V::choose(is_smooth, extra, V::splat(f64::INFINITY));
    let cross = bend * half;
    let error = (extra + scale(cross.magnitude(), a.truncation(a))).lesser(V::splat(f64::INFINITY));
    (Expansion { centre, slopes: [slope, V::splat(0.0)], cross, extra }, error)
}

/// Takes the best of Taylor's expansion, a chord, and the range alone.
#[inline(always)]
pub fn unary<V: Vector>(out: Model<V>, a: Model<V>, op: Unary) {
    let (x, zero) = (a.range(), V::splat(0.0));
    let range = x.unary(op);
    let (middle, radius) = ball(range);
    let mut expansion = Expansion::linear([zero; 2], [zero; 2], middle, radius);
    if !op.is_flat() {
        let (mut best, mut error) = taylor(op, a);
        if V::any((radius * V::splat(1.0 / 16.0)).below(error)) {
            let Chord { slope, offset, .. } = Chord::new(op, x);
            let (offset, extra) = ball(offset);
            let chord = Expansion::linear([slope, zero], centres([a, a]), offset, extra);
            let is_better = chord.extra.below(error);
            (best, error) = (
                Expansion::choose(is_better, chord, best),
                V::choose(is_better, chord.extra, error),
            );
        }
        let carried = best.slopes[0].magnitude() * a.error() * V::splat(1.0 / HOPELESS);
        expansion = Expansion::choose((error + carried).at_most(radius), best, expansion);
    }
    out.assign::<true>(expansion, [a, a], range);
    out.set(row::REGULARITY, a.at(row::REGULARITY).lesser(allowed(op.guard(x))));
}

/// With t = a − b and α + β = 1, max(a, b) − αa − βb is max(βt, −αt). That is not negative, and it is
/// convex in t, so it is largest at an end.
#[inline(always)]
fn extremum<V: Vector>([a, b]: [Model<V>; 2], is_max: bool) -> (Expansion<V>, V) {
    let (zero, one) = (V::splat(0.0), V::splat(1.0));
    let t = if is_max { a.minus(b) } else { b.minus(a) };
    // Adding 1 leaves so few bits that 1 − α is exact.
    let between = (t.hi / (t.hi - t.lo) + one) - one;
    let alpha = V::choose(zero.at_most(t.lo), one, V::choose(t.hi.at_most(zero), zero, between));
    let half = scale(one - alpha, t.hi).greater(scale(alpha, -t.lo)) * V::splat(0.5);
    let offset = if is_max { half } else { -half };
    (
        Expansion::linear([alpha, one - alpha], centres([a, b]), offset, half),
        allowed(Some((Guard::Kink, t))),
    )
}

/// The code of the regularity of op(a, b) on these ranges.
#[inline(always)]
fn allowed_to_both<V: Vector>(op: Binary, a: Span<V>, b: Span<V>) -> V {
    let [first, second] = op.guards(a, b);
    allowed(first).lesser(allowed(second))
}

/// The mean value theorem, where the angle is smooth between the centres and all values.
#[inline(always)]
fn angle<V: Vector>([a, b]: [Model<V>; 2]) -> (Expansion<V>, V) {
    let (op, (y, reach_y), (x, reach_x)) = (Binary::Atan2, about_centre(a), about_centre(b));
    let (centre, blur) =
        ball(Span::point(a.at(row::CENTRE)).binary(op, Span::point(b.at(row::CENTRE))));
    let square = y.squared() + x.squared();
    let ((alpha, doubt_y), (beta, doubt_x)) = (ball(x / square), ball(-y / square));
    let extra = doubt_y.times_plus(reach_y, doubt_x.times_plus(reach_x, blur));
    let is_smooth = reaches(allowed_to_both(op, y, x), Regularity::Smooth);
    let extra = V::choose(is_smooth, extra, V::splat(f64::INFINITY));
    let expansion = Expansion { centre, slopes: [alpha, beta], cross: V::splat(0.0), extra };
    (expansion, allowed_to_both(op, a.range(), b.range()))
}

/// `Min`, `Max` or `Atan2`.
#[inline(always)]
pub fn binary<V: Vector>(out: Model<V>, operands: [Model<V>; 2], op: Binary) {
    let (expansion, code) =
        if op == Binary::Atan2 { angle(operands) } else { extremum(operands, op == Binary::Max) };
    out.assign::<false>(expansion, operands, operands[0].range().binary(op, operands[1].range()));
    out.set(row::REGULARITY, inherited(operands).lesser(code));
}

/// The branch taken. Where that is open, either is within half their distance of their mean, which
/// has a model only if both are defined.
#[inline(always)]
pub fn branch<V: Vector>(out: Model<V>, operands: [Model<V>; 2], by: Model<V>, blend: bool) {
    let ([low, high], zero, one) = (operands, V::splat(0.0), V::splat(1.0));
    let (sign, half) = (by.range(), V::splat(0.5));
    let is_low = if blend { sign.hi.below(zero) } else { sign.hi.at_most(zero) };
    let is_high = zero.below(sign.lo);
    let alpha = V::choose(is_low, one, V::choose(is_high, zero, half));
    let are_defined = reaches(inherited(operands), Regularity::Defined);
    let open = V::choose(are_defined, low.minus(high).mag() * half, V::splat(f64::INFINITY));
    let extra = V::choose(is_low | is_high, zero, open);
    let expansion = Expansion::linear([alpha, one - alpha], centres(operands), zero, extra);
    out.assign::<false>(expansion, operands, sign.branch(blend, low.range(), high.range()));
    let taken = V::choose(is_high, high.at(row::REGULARITY), inherited(operands));
    let taken = V::choose(is_low, low.at(row::REGULARITY), taken);
    let choice = by.at(row::REGULARITY).lesser(allowed(Some((Guard::Jump, sign))));
    out.set(row::REGULARITY, taken.lesser(choice));
}
