//! Each operation on Taylor models, as an expansion about the centres of its operands.
//!
//! An expansion has to hold wherever the operation is defined, for all operands in their ranges.

use super::model::{LaneModel, LocalExpansion, ball, row, scale};
use super::tuning::HOPELESS;
use crate::enclose::affine::chord::Chord;
use crate::number::real::Primitive;
use crate::number::span::Span;
use crate::ops::regularity::Guard;
use crate::ops::{Binary, Unary};
use crate::simd::Vector;
use crate::{Interval, Regularity};

/// What a rule finds.
pub struct RuleResult<V> {
    pub expansion: LocalExpansion<V>,
    /// The natural enclosure.
    pub range: Span<V>,
    /// The code of what is proven of the operation and its operands.
    pub regularity: V,
}

#[inline(always)]
fn reaches<V: Vector>(code: V, regularity: Regularity) -> V::Mask {
    V::splat(regularity.code()).at_most(code)
}

#[inline(always)]
fn inherited<V: Vector>([a, b]: [LaneModel<V>; 2]) -> V {
    a.at(row::REGULARITY).lesser(b.at(row::REGULARITY))
}

#[inline(always)]
fn centres<V: Vector>([a, b]: [LaneModel<V>; 2]) -> [V; 2] {
    [a.at(row::CENTRE), b.at(row::CENTRE)]
}

/// The range of a model together with its centre, and how far a value can be from the centre.
#[inline(always)]
fn about_centre<V: Vector>(a: LaneModel<V>) -> (Span<V>, V) {
    let centre = Span::point(a.at(row::CENTRE));
    (a.range().hull(centre), (a.range() - centre).mag())
}

/// The expansion with no slope, for a value that is known by its range alone.
#[inline(always)]
fn level<V: Vector>(range: Span<V>) -> LocalExpansion<V> {
    let (zeros, (middle, radius)) = ([V::splat(0.0); 2], ball(range));
    LocalExpansion::linear(zeros, zeros, middle, radius)
}

/// A·a + B·b + C, for constants that are known by their enclosures.
#[inline(always)]
pub fn linear<V: Vector>(operands: [LaneModel<V>; 2], constants: &[Interval; 3]) -> RuleResult<V> {
    let mut range = Span::splat(constants[2]);
    let (offset, mut extra) = ball(range);
    let mut slopes = [offset; 2];
    for k in 0..2 {
        let (constant, x) = (constants[k], operands[k].range());
        let (factor, radius) = ball(Span::splat(constant));
        (slopes[k], extra) = (factor, extra + scale(radius, x.mag()));
        range += if constant == Interval::ONE { x } else { x * Span::splat(constant) };
    }
    let expansion = LocalExpansion::linear(slopes, centres(operands), offset, extra);
    RuleResult { expansion, range, regularity: inherited(operands) }
}

#[inline(always)]
pub fn product<V: Vector>(operands: [LaneModel<V>; 2], is_square: bool) -> RuleResult<V> {
    let ([a, b], x) = (centres(operands), operands[0].range());
    let range = if is_square { x.squared() } else { x * operands[1].range() };
    let extra = (a * b).magnitude() * V::splat(f64::EPSILON);
    let expansion = LocalExpansion { centre: a * b, slopes: [b, a], cross: V::splat(1.0), extra };
    RuleResult { expansion, range, regularity: inherited(operands) }
}

/// The second-order Taylor expansion of `op` with Lagrange's remainder, and the error that it adds to
/// the operand's. The error is infinite unless `op` is smooth between the centre and every value.
#[inline(always)]
fn taylor<V: Vector>(op: Unary, a: LaneModel<V>) -> (LocalExpansion<V>, V) {
    let ((around, reach), half) = (about_centre(a), V::splat(0.5));
    let (value, first, second) = Span::point(a.at(row::CENTRE)).derivatives_of(op);
    let zero = Span::point(V::splat(0.0));
    let (second, curvature) = (second.unwrap_or(zero), around.derivatives_of(op).2.unwrap_or(zero));
    let ((centre, blur), (slope, doubt), bend) = (ball(value), ball(first), ball(second).0);
    let change = (curvature.hi - bend).greater(bend - curvature.lo) + V::splat(f64::MIN_POSITIVE);
    let extra = (change * half).times_plus(reach, doubt).times_plus(reach, blur);
    let is_smooth = reaches(around.regularity_of(op), Regularity::Smooth);
    let extra = V::choose(is_smooth, extra, V::splat(f64::INFINITY));
    let cross = bend * half;
    let error = (extra + scale(cross.magnitude(), a.truncation(a))).lesser(V::splat(f64::INFINITY));
    (LocalExpansion { centre, slopes: [slope, V::splat(0.0)], cross, extra }, error)
}

/// Takes the best of Taylor's expansion, a chord, and the range alone.
#[inline(always)]
pub fn unary<V: Vector>(a: LaneModel<V>, op: Unary) -> RuleResult<V> {
    let (x, zero) = (a.range(), V::splat(0.0));
    let range = x.unary(op);
    let (mut expansion, radius) = (level(range), ball(range).1);
    if !op.is_flat() {
        let (mut best, mut error) = taylor(op, a);
        if V::any((radius * V::splat(1.0 / 16.0)).below(error)) {
            let Chord { slope, offset, .. } = Chord::new(op, x);
            let (offset, extra) = ball(offset);
            let chord = LocalExpansion::linear([slope, zero], centres([a, a]), offset, extra);
            let is_better = chord.extra.below(error);
            (best, error) = (
                LocalExpansion::choose(is_better, chord, best),
                V::choose(is_better, chord.extra, error),
            );
        }
        let carried = best.slopes[0].magnitude() * a.error() * V::splat(1.0 / HOPELESS);
        expansion = LocalExpansion::choose((error + carried).at_most(radius), best, expansion);
    }
    RuleResult { expansion, range, regularity: a.at(row::REGULARITY).lesser(x.regularity_of(op)) }
}

/// With t = a − b and α + β = 1, max(a, b) − αa − βb is max(βt, −αt). That is not negative, and it is
/// convex in t, so it is largest at an end.
#[inline(always)]
pub fn extremum<V: Vector>([a, b]: [LaneModel<V>; 2], is_max: bool) -> RuleResult<V> {
    let (zero, one) = (V::splat(0.0), V::splat(1.0));
    let t = if is_max { a.minus(b) } else { b.minus(a) };
    // Adding 1 leaves so few bits that 1 − α is exact.
    let between = (t.hi / (t.hi - t.lo) + one) - one;
    let alpha = V::choose(zero.at_most(t.lo), one, V::choose(t.hi.at_most(zero), zero, between));
    let half = scale(one - alpha, t.hi).greater(scale(alpha, -t.lo)) * V::splat(0.5);
    let offset = if is_max { half } else { -half };
    RuleResult {
        expansion: LocalExpansion::linear([alpha, one - alpha], centres([a, b]), offset, half),
        range: if is_max { a.range().greatest(b.range()) } else { a.range().least(b.range()) },
        regularity: inherited([a, b]).lesser(Guard::Kink.level(t.lo, t.hi).0),
    }
}

/// The mean value theorem, where the operation is smooth between the centres and all values.
#[inline(always)]
pub fn binary<V: Vector>([a, b]: [LaneModel<V>; 2], op: Binary) -> RuleResult<V> {
    let ((x, reach_x), (y, reach_y)) = (about_centre(a), about_centre(b));
    let [centre_a, centre_b] = centres([a, b]);
    let (centre, blur) = ball(Span::point(centre_a).binary(op, Span::point(centre_b)));
    let (_, [by_a, by_b], code_around) = x.partials_of(op, y);
    let (range, _, code) = a.range().partials_of(op, b.range());
    let ((alpha, doubt_a), (beta, doubt_b)) = (ball(by_a), ball(by_b));
    let extra = doubt_a.times_plus(reach_x, doubt_b.times_plus(reach_y, blur));
    let extra = V::choose(reaches(code_around, Regularity::Smooth), extra, V::splat(f64::INFINITY));
    let expansion = LocalExpansion { centre, slopes: [alpha, beta], cross: V::splat(0.0), extra };
    RuleResult { expansion, range, regularity: inherited([a, b]).lesser(code) }
}

/// Result k of a call, known by its range alone. The `results` end with the code of their regularity.
#[inline(always)]
pub fn call<'a, V: Vector>(
    results: &[Span<V>],
    k: usize,
    arguments: impl Iterator<Item = LaneModel<'a, V>>,
) -> RuleResult<V> {
    let (range, mut regularity) = (results[k], results[results.len() - 1].lo);
    for argument in arguments {
        regularity = regularity.lesser(argument.at(row::REGULARITY));
    }
    RuleResult { expansion: level(range), range, regularity }
}

/// The model of the branch that is taken. If the sign of `by` is undecided, it is the mean of the two
/// branches, with half their distance as error. That needs both to be defined.
#[inline(always)]
pub fn branch<V: Vector>(
    operands: [LaneModel<V>; 2],
    by: LaneModel<V>,
    blend: bool,
) -> RuleResult<V> {
    let ([low, high], zero, one) = (operands, V::splat(0.0), V::splat(1.0));
    let (sign, half) = (by.range(), V::splat(0.5));
    let is_low = if blend { sign.hi.below(zero) } else { sign.hi.at_most(zero) };
    let is_high = zero.below(sign.lo);
    let alpha = V::choose(is_low, one, V::choose(is_high, zero, half));
    let are_defined = reaches(inherited(operands), Regularity::Defined);
    let open = V::choose(are_defined, low.minus(high).mag() * half, V::splat(f64::INFINITY));
    let extra = V::choose(is_low | is_high, zero, open);
    let expansion = LocalExpansion::linear([alpha, one - alpha], centres(operands), zero, extra);
    let range = sign.branch(blend, low.range(), high.range());
    let taken = V::choose(is_high, high.at(row::REGULARITY), inherited(operands));
    let taken = V::choose(is_low, low.at(row::REGULARITY), taken);
    let choice = by.at(row::REGULARITY).lesser(Guard::Jump.level(sign.lo, sign.hi).0);
    RuleResult { expansion, range, regularity: taken.lesser(choice) }
}
