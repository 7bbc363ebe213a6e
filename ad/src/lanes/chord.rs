//! A line through a function of one argument, and how far the function strays from it.

use super::elementary::exp_at;
use super::simd::Vector;
use super::span::Span;
use crate::op::Unary;
use crate::real::Primitive;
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
    pub fn level(range: Span<V>) -> Self {
        Self { range, slope: V::splat(0.0), offset: range }
    }

    /// The secant of φ = `op` over the part of `t` where it is defined. A convex φ − slope·t is
    /// largest at an end, and its least value has a closed form for the commonest functions.
    #[inline(always)]
    pub fn new(op: Unary, t: Span<V>) -> Self {
        let (a, b, one) = (t.lo, t.hi, V::splat(1.0));
        match op {
            Unary::Sqr => {
                let slope = a + b;
                Self::rounded(
                    t,
                    t.squared(),
                    slope,
                    Span::new(slope * slope * V::splat(-0.25), -(a * b)),
                )
            }
            Unary::Exp => {
                let (at_a, at_b) = (exp_at(a), exp_at(b));
                let slope = ((at_b.hi - at_a.lo) / (b - a)).greater(V::splat(f64::MIN_POSITIVE));
                let least = slope
                    * (one - Span::point(slope.lesser(V::splat(f64::MAX))).apply(Unary::Ln).hi);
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
            Unary::Sqrt | Unary::Ln => {
                Self::general(op, t.clamped(Span::splat(Interval::NON_NEGATIVE)))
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
        let (zero, range) = (V::splat(0.0), t.unary(op));
        let ends = t.clamped(Span::new(V::splat(f64::MIN), V::splat(f64::MAX)));
        let (at_a, at_b, width) =
            (Span::point(ends.lo).unary(op), Span::point(ends.hi).unary(op), t.hi - t.lo);
        let slope = (at_b.lo - at_a.lo) / width;
        let (shift_a, shift_b) = (slope * t.lo, slope * t.hi);
        let lo = (at_a.lo - shift_a).lesser(at_b.lo - shift_b);
        let hi = (at_a.hi - shift_a).greater(at_b.hi - shift_b);

        let first = op.first(t, range);
        // Only the magnitude has no second derivative here, and it is convex.
        let second = op.second(t, range, first).unwrap_or(Span::splat(Interval::NON_NEGATIVE));
        let (p, q) = ((slope - first.lo).greater(zero), (first.hi - slope).greater(zero));
        let by_slope = width / (V::splat(1.0) / p.magnitude() + V::splat(1.0) / q.magnitude());
        let eighth = width * V::splat(0.125);
        let sag = (second.hi.greater(zero) * width * eighth).lesser(by_slope);
        let bulge = ((-second.lo).greater(zero) * width * eighth).lesser(by_slope);

        let mut offset = Span::new(lo - sag, hi + bulge);
        if let Some((guard, x)) = op.guard(t) {
            let broken = guard.level(x.lo, x.hi).0.below(V::splat(Regularity::Continuous.code()));
            offset = Span::choose(broken, Span::splat(Interval::ENTIRE), offset);
        }
        Self::rounded(t, range, slope, offset)
    }
}
