//! A line through a function of one argument, and how far the function strays from it.

use crate::number::real::Primitive;
use crate::number::span::Span;
use crate::number::span::elementary::{
    exp_at, is_clear_of_zero, is_reducible, ln, tanh, wave_and_ends,
};
use crate::ops::Unary;
use crate::simd::Vector;
use crate::{Interval, Regularity};

/// Sixteen units of roundoff: more than the few operations of any formula below can commit.
pub const SLACK: f64 = 8.0 * f64::EPSILON;

/// On a range of t, φ(t) lies in `range` and in `slope`·t + `offset`. The slope and the offset may be
/// infinite or NaN, and are then not to be used.
pub struct Chord<V> {
    pub range: Span<V>,
    pub slope: V,
    pub offset: Span<V>,
}

/// The hull of φ − slope·t at the two ends of `t`, up to rounding.
#[inline(always)]
fn offsets<V: Vector>(t: Span<V>, at_a: Span<V>, at_b: Span<V>, slope: V) -> Span<V> {
    let (shift_a, shift_b) = (slope * t.lo, slope * t.hi);
    Span::new(at_a.lo - shift_a, at_a.hi - shift_a)
        .hull(Span::new(at_b.lo - shift_b, at_b.hi - shift_b))
}

/// The slope through the two ends, and the offsets there.
#[inline(always)]
fn secant<V: Vector>(t: Span<V>, at_a: Span<V>, at_b: Span<V>) -> (V, Span<V>) {
    let slope = (at_b.lo - at_a.lo) / (t.hi - t.lo);
    (slope, offsets(t, at_a, at_b, slope))
}

impl<V: Vector> Chord<V> {
    /// `offset` was computed to nearest from terms no larger than |φ| and |slope·t|.
    #[inline(always)]
    fn rounded(t: Span<V>, range: Span<V>, slope: V, offset: Span<V>) -> Self {
        let slack =
            (slope.magnitude().times_plus(t.mag(), range.mag()) + offset.mag()) * V::splat(SLACK);
        Self { range, slope, offset: Span::new(offset.lo - slack, offset.hi + slack) }
    }

    /// No line: the range alone.
    #[inline(always)]
    fn level(range: Span<V>) -> Self {
        Self { range, slope: V::splat(0.0), offset: range }
    }

    /// The secant of φ = `op` over the part of `t` where it is defined. A convex φ − slope·t is
    /// largest at an end, and its least value has a closed form for the commonest functions.
    #[inline(always)]
    pub fn new(op: Unary, t: Span<V>) -> Self {
        if op != Unary::Sqr {
            return V::enabled(
                #[inline(always)]
                move || Self::of_function(op, t),
            );
        }
        let slope = t.lo + t.hi;
        let offset = Span::new(slope * slope * V::splat(-0.25), -(t.lo * t.hi));
        Self::rounded(t, t.squared(), slope, offset)
    }

    /// Of anything but a square. It is long, so its callers share one copy.
    #[inline(always)]
    fn of_function(op: Unary, t: Span<V>) -> Self {
        let (a, b, one) = (t.lo, t.hi, V::splat(1.0));
        match op {
            Unary::Exp => {
                let (at_a, at_b) = (exp_at(a), exp_at(b));
                let slope = ((at_b.hi - at_a.lo) / (b - a)).greater(V::splat(f64::MIN_POSITIVE));
                let least = slope * (one - ln(Span::point(slope)).hi);
                let most = (at_a.hi - slope * a).greater(at_b.hi - slope * b);
                Self::rounded(t, Span::new(at_a.lo, at_b.hi), slope, Span::new(least, most))
            }
            Unary::Recip => {
                let (size, range) = (t.magnitudes(), Span::point(one) / t);
                let (near, far) = (one / size.lo, one / size.hi);
                let steepness = near * far;
                let most =
                    steepness.times_plus(size.lo, near).greater(steepness.times_plus(size.hi, far));
                let offset = Span::new(steepness.root() * V::splat(2.0), most);
                Self::rounded(
                    t,
                    range,
                    -steepness,
                    Span::choose(b.below(V::splat(0.0)), -offset, offset),
                )
            }
            Unary::Sqrt => {
                let range = t.square_root();
                let (t, slope) =
                    (t.clamped(Span::splat(Interval::NON_NEGATIVE)), one / (range.lo + range.hi));
                let least = (range.lo - slope * t.lo).lesser(range.hi - slope * t.hi);
                Self::rounded(t, range, slope, Span::new(least, V::splat(0.25) / slope))
            }
            Unary::Abs => {
                let slope = ((b.magnitude() - a.magnitude()) / (b - a)).lesser(one).greater(-one);
                let ends =
                    offsets(t, Span::point(a.magnitude()), Span::point(b.magnitude()), slope);
                Self::rounded(
                    t,
                    t.magnitudes(),
                    slope,
                    Span::choose(t.has_zero(), ends.hull(0.0.into()), ends),
                )
            }
            Unary::Ln => {
                let (at_a, at_b) = (ln(Span::point(a)), ln(Span::point(b)));
                let slope = ((at_b.hi - at_a.lo) / (b - a)).greater(V::splat(f64::MIN_POSITIVE));
                let offset =
                    Span::new(offsets(t, at_a, at_b, slope).lo, -ln(Span::point(slope)).lo - one);
                Self::rounded(t, Span::new(at_a.lo, at_b.hi), slope, offset)
            }
            Unary::Sin | Unary::Cos if is_reducible(t) => {
                // The second derivative is the negative of the function.
                let (range, [at_a, at_b]) = wave_and_ends(t, op == Unary::Cos);
                let (slope, ends) = secant(t, at_a, at_b);
                let (curve, zero) = ((b - a) * (b - a) * V::splat(0.125), V::splat(0.0));
                let offset = Span::new(
                    range.lo.lesser(zero).times_plus(curve, ends.lo),
                    range.hi.greater(zero).times_plus(curve, ends.hi),
                );
                Self::rounded(t, range, slope, offset)
            }
            Unary::Tanh if is_clear_of_zero(t) => {
                // tanh t − slope·t turns at ±atanh y for y = √(1 − slope), and is ±peak there.
                let (at_a, at_b) = (tanh(Span::point(a)), tanh(Span::point(b)));
                let slope = ((at_b.hi - at_a.lo) / (b - a)).greater(V::splat(1e-300)).lesser(one);
                let ends = offsets(t, at_a, at_b, slope);
                let y = (one - slope).root();
                let turn = ln(Span::point((one + y) * (one + y) / slope)).lo * V::splat(0.5);
                let (peak, near) = (y - slope * turn + V::splat(4.0 * SLACK), V::splat(1e-6));
                let turning = Span::new(turn - near, turn + near);
                let hi = V::choose((t - turning).has_zero(), peak.greater(ends.hi), ends.hi);
                let lo = V::choose((t + turning).has_zero(), (-peak).lesser(ends.lo), ends.lo);
                Self::rounded(t, Span::new(at_a.lo, at_b.hi), slope, Span::new(lo, hi))
            }
            _ if op.is_flat() => Self::level(t.unary(op)),
            _ => Self::general(op, t),
        }
    }

    /// With g = φ − slope·t on a range of width w, g leaves the hull of its end values by at most
    /// w²/8 times its curvature, and by at most w·pq/(p + q) if g′ lies in [−p, q]. Both need φ
    /// to be continuous.
    #[inline(always)]
    fn general(op: Unary, t: Span<V>) -> Self {
        let (zero, (range, first, second)) = (V::splat(0.0), t.derivatives_of(op));
        let ends = t.clamped(Span::new(V::splat(f64::MIN), V::splat(f64::MAX)));
        let (at_a, at_b, width) =
            (Span::point(ends.lo).unary(op), Span::point(ends.hi).unary(op), t.hi - t.lo);
        let (slope, Span { lo, hi }) = secant(t, at_a, at_b);

        let second = second.unwrap_or(Span::splat(Interval::ENTIRE));
        // The floor keeps the reciprocals finite. Overflow there would claim no deviation at all.
        let floor = V::splat(1e-300);
        let (p, q) = ((slope - first.lo).greater(floor), (first.hi - slope).greater(floor));
        let by_slope = width / (V::splat(1.0) / p + V::splat(1.0) / q);
        let eighth = width * V::splat(0.125);
        let sag = (second.hi.greater(zero) * width * eighth).lesser(by_slope);
        let bulge = ((-second.lo).greater(zero) * width * eighth).lesser(by_slope);

        let is_broken = t.regularity_of(op).below(V::splat(Regularity::Continuous.code()));
        let offset =
            Span::choose(is_broken, Span::splat(Interval::ENTIRE), Span::new(lo - sag, hi + bulge));
        Self::rounded(t, range, slope, offset)
    }
}
