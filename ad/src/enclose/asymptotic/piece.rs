//! The pieces into which a node's range is cut, so that on each it is one summand.

use super::germ::Germ;
use super::scale::{Gauge, Growth, LEAST_GAUGE, Scale};
use super::tuning::HUGE;
use crate::{Interval, Real};

pub fn is_huge(range: Interval) -> bool {
    range.mag() >= HUGE
}

pub fn vanishes(range: Interval) -> bool {
    range.mig() <= 1.0 / HUGE
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PieceShape {
    Plain,
    /// A multiple of a gauge.
    Large,
    /// A multiple of the reciprocal of a gauge. Zero itself is no part of the piece.
    Small,
}

#[derive(Clone, Copy, Debug)]
pub struct RangePiece {
    pub shape: PieceShape,
    /// Unless the shape is plain, it has one sign.
    pub range: Interval,
}

/// Pieces that cover `range`, or all of it but zero if it `is_nonzero`. Those beside zero are small
/// if it `is_watched`.
pub fn pieces(range: Interval, is_watched: bool, is_nonzero: bool) -> Vec<RangePiece> {
    let (mut pieces, mut middle) = (Vec::new(), range);
    for sign in [1.0, -1.0] {
        let side = (range * sign).intersection(Interval::NON_NEGATIVE);
        let mut near = side;
        if is_huge(side) {
            let start = if vanishes(range) { LEAST_GAUGE } else { side.inf() };
            pieces.push(RangePiece {
                shape: PieceShape::Large,
                range: Interval::between(start, side.sup()) * sign,
            });
            near = if start > side.inf() {
                Interval::between(side.inf(), start)
            } else {
                Interval::EMPTY
            };
            middle = middle.intersection(Interval::between(f64::NEG_INFINITY, start) * sign);
        }
        if is_watched && near.sup() > 0.0 {
            pieces.push(RangePiece { shape: PieceShape::Small, range: near * sign });
        }
    }
    let rest = match () {
        () if is_watched && is_nonzero => Interval::EMPTY,
        () if is_watched => middle.intersection(Interval::ZERO),
        () if is_huge(range) && !vanishes(range) => Interval::EMPTY,
        () => middle,
    };
    pieces
        .extend((!rest.is_empty()).then_some(RangePiece { shape: PieceShape::Plain, range: rest }));
    pieces
}

impl RangePiece {
    /// The node on this piece, in a gauge of its own, which is added to `gauges`.
    pub fn germ(self, gauges: &mut Vec<Gauge>) -> Germ {
        let (size, power) = match self.shape {
            PieceShape::Plain => return self.range.into(),
            PieceShape::Large => (self.range.abs(), Interval::ONE),
            PieceShape::Small => (self.range.abs().recip(), -Interval::ONE),
        };
        // A power of two lifts the gauge to its least value, and keeps the coefficient exact.
        let lifts = std::iter::successors(Some(Interval::ONE), |&lift| Some(lift * 2.0));
        let mut lifts = lifts.take_while(|lift| lift.is_bounded());
        let Some(lift) = lifts.find(|&lift| (size * lift).inf() >= LEAST_GAUGE) else {
            return self.range.into();
        };
        gauges.push(Gauge::new(size * lift));
        let unit = if self.shape == PieceShape::Large { lift.recip() } else { lift };
        let scale = Scale::of(gauges.len() - 1, Growth::Power, power);
        Germ::of(if self.range.sup() > 0.0 { unit } else { -unit }, scale)
    }
}
