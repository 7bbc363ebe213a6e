//! Lines that support a function of one argument.
//!
//! The slope is chosen in plain doubles. Any slope is sound, since its offset is then bounded in
//! interval arithmetic, on pieces where the function is convex, concave or neither.

use super::tuning::HALVINGS;
use crate::enclose::affine::chord::Chord;
use crate::number::real::Primitive;
use crate::number::span::FastInterval;
use crate::ops::{Binary, Unary};
use crate::{Interval, Real};

/// A function that is continuous where it is defined, and whose domain has no gap but at zero
/// unless its curvature takes both signs.
#[derive(Clone, Copy, Debug)]
pub enum LiftedCurve {
    Unary(Unary),
    /// The power with this constant exponent.
    Power(Interval),
}

impl LiftedCurve {
    pub fn value<T: Real>(self, x: T) -> T {
        match self {
            Self::Unary(op) => x.unary(op),
            Self::Power(p) => x.pow(T::within(p)),
        }
    }

    fn slope<T: Real>(self, x: T) -> T {
        match self {
            Self::Unary(op) => op.first(x, x.unary(op)),
            Self::Power(p) => Binary::Pow.first(0, x, T::within(p), x),
        }
    }

    /// An interval with the signs of the second derivative. `None` if the curve is piecewise linear.
    fn curvature(self, x: Interval) -> Option<Interval> {
        match self {
            Self::Unary(op) => {
                let y = x.unary(op);
                op.second(x, y, op.first(x, y).or_entire()).map(Interval::or_entire)
            }
            Self::Power(p) => Some(p * (p - 1.0)),
        }
    }

    /// A slope and an offset with sign·φ(t) ≥ slope·t + offset on `range`, or with `is_whole` at its
    /// whole numbers. The line is as high at `at` as a tangent or a secant can be.
    pub fn support(
        self,
        range: Interval,
        at: f64,
        sign: f64,
        is_whole: bool,
    ) -> Option<(f64, f64)> {
        let signed = SignedCurve { curve: self, sign };
        let (lo, hi) = (range.inf(), range.sup());
        let is_kinked = self.curvature(range).is_none() && range.contains(0.0);
        let bend = self.curvature(range).map_or(Interval::ZERO, |curvature| curvature * sign);
        let is_one_piece =
            !is_kinked && (bend.inf() >= 0.0 || bend.sup() <= 0.0) && self.has_no_gap(range);
        let split = |left: f64, right: f64| {
            [Interval::between(lo, left.min(hi)), Interval::between(right.max(lo), hi)]
        };
        let line = |slope: f64, pieces: [Interval; 2], near: Option<f64>| {
            let pieces = pieces.into_iter().filter(|piece| !piece.is_empty());
            let offsets = pieces.map(|piece| signed.offset(piece, slope, near));
            let offset = slope.is_finite().then(|| offsets.fold(f64::INFINITY, f64::min))?;
            offset.is_finite().then_some((slope, offset))
        };
        // A tangent at an end may be vertical.
        let inside = 1e-7 * range.wid().min(1.0);
        let near = at.max(lo + inside).min(hi - inside);
        let (whole, below) =
            ([range, Interval::EMPTY], at.floor().min(hi.floor() - 1.0).max(lo.ceil()));
        match () {
            () if !is_one_piece => {
                let slopes = [signed.secant(lo, hi), signed.tangent(range, near)];
                let lines =
                    slopes.into_iter().filter_map(|slope| line(slope, split(0.0, 0.0), None));
                lines.max_by(|a, b| (a.0 * at + a.1).total_cmp(&(b.0 * at + b.1)))
            }
            () if bend.inf() < 0.0 => line(signed.secant(lo, hi), whole, None),
            () if is_whole && below.abs() < 1e15 && below + 1.0 <= hi => {
                line(signed.secant(below, below + 1.0), split(below, below + 1.0), Some(at))
            }
            () => line(signed.tangent(range, near), whole, Some(near)),
        }
    }

    fn has_no_gap(self, range: Interval) -> bool {
        !(matches!(self, Self::Unary(Unary::Recip | Unary::Powi(..0)))
            && range.inf() < 0.0
            && range.sup() > 0.0)
    }
}

/// ψ = sign·φ.
#[derive(Clone, Copy)]
struct SignedCurve {
    curve: LiftedCurve,
    sign: f64,
}

impl SignedCurve {
    fn secant(self, a: f64, b: f64) -> f64 {
        self.sign * (self.curve.value(b) - self.curve.value(a)) / (b - a)
    }

    /// The slope at t, rounded so that the line falls away from ψ toward an infinite end.
    fn tangent(self, range: Interval, t: f64) -> f64 {
        let slope = self.curve.slope(Interval::from(t)) * self.sign;
        if range.sup() == f64::INFINITY { slope.inf() } else { slope.sup() }
    }

    /// A lower bound of ψ(t) − slope·t on a piece without a gap or a kink inside. If ψ is convex, it
    /// is least about at `near`.
    fn offset(self, piece: Interval, slope: f64, near: Option<f64>) -> f64 {
        let Self { curve, sign } = self;
        let excess = |t: Interval| (curve.value(t) * sign - t * slope).or_entire();
        let by_tangent = |t: f64| {
            let t = Interval::from(t.max(piece.inf()).min(piece.sup()));
            (excess(t) + (curve.slope(t).or_entire() * sign - slope) * (piece - t))
                .or_entire()
                .inf()
        };
        match (curve.curvature(piece).map(|curvature| curvature * sign), curve) {
            _ if piece.is_singleton() => (curve.value(piece) * sign - piece * slope).inf(),
            (None, _) => by_tangent(inner_point(piece)),
            (Some(bend), _) if bend.inf() >= 0.0 => {
                by_tangent(near.unwrap_or_else(|| self.point_of(slope, piece)))
            }
            (Some(bend), _) if bend.sup() <= 0.0 => {
                excess(piece.inf().into()).inf().min(excess(piece.sup().into()).inf())
            }
            (_, LiftedCurve::Unary(op)) if piece.is_bounded() => {
                let chord = Chord::new(op, FastInterval::from(piece));
                let (tilt, offset) =
                    (Interval::from(chord.slope * sign), Interval::from(chord.offset));
                let by_chord = ((tilt - slope) * piece + offset * sign).or_entire();
                by_chord.inf().max(excess(piece).inf())
            }
            _ => excess(piece).inf(),
        }
    }

    /// About the point of a convex piece at which ψ has this slope.
    fn point_of(self, slope: f64, piece: Interval) -> f64 {
        let (mut lo, mut hi) = (piece.inf().max(-1e8), piece.sup().min(1e8));
        for _ in 0..HALVINGS {
            let middle = 0.5 * (lo + hi);
            if self.sign * self.curve.slope(middle) < slope { lo = middle } else { hi = middle }
        }
        0.5 * (lo + hi)
    }
}

/// A point inside a piece, of no larger magnitude than need be.
fn inner_point(piece: Interval) -> f64 {
    let size = piece.mig() + 2.0;
    piece.intersection(Interval::between(-size, size)).mid()
}
