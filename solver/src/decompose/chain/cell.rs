//! The cells of a variable: its side, the halves of that, their halves, and so on.
//!
//! A cell is an interval of real numbers, whose ends need not be doubles. So a coordinate d that runs
//! from −1 to 1 over it is exactly ±½ + d/2 in its parent.

use infima_ad::Interval;
use infima_ad::engine::FastInterval;

use crate::store::codec::stored_as;

/// Deeper cells would have midpoints that are no exact fractions.
pub const DEEPEST: u32 = 50;
/// A cell that is this narrow beside its side's magnitude is not worth a cut.
const FINEST: f64 = 4e-15;

/// The halves of cell k are 2k and 2k + 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DyadicCell(u64);

stored_as!(DyadicCell => u64, |cell| cell.0, |k| (k > 0).then_some(DyadicCell(k)));

impl DyadicCell {
    pub const WHOLE: Self = Self(1);

    pub fn halves(self) -> [Self; 2] {
        [Self(2 * self.0), Self(2 * self.0 + 1)]
    }

    /// The whole side is its own.
    pub fn parent(self) -> Self {
        Self((self.0 / 2).max(1))
    }

    /// How often the side was halved for it.
    pub fn depth(self) -> u32 {
        self.0.ilog2()
    }

    /// Whether it is the upper half of its parent.
    pub fn is_upper(self) -> bool {
        self.0 % 2 == 1
    }

    /// The smaller of two cells, if one lies in the other.
    pub fn meet(self, other: Self) -> Option<Self> {
        let (outer, inner) = (self.0.min(other.0), self.0.max(other.0));
        (inner >> (inner.ilog2() - outer.ilog2()) == outer).then_some(Self(inner))
    }

    /// Half its width, as a part of the side's.
    fn radius(self) -> f64 {
        f64::from_bits(u64::from(1022 - self.depth()) << 52)
    }

    pub fn is_worth_cutting(self, side: Interval) -> bool {
        self.depth() < DEEPEST && self.radius() * side.wid() > FINEST * side.mag()
    }

    /// Enclosures of its midpoint and its radius. The whole cell starts where `side` does, and is as
    /// wide as that when rounded up.
    fn measures(self, side: Interval) -> [FastInterval; 2] {
        let (width, middle) =
            (FastInterval::point(side.wid()), (2 * self.0 + 1) as f64 * self.radius() - 1.0);
        [width * middle + side.inf(), width * self.radius()]
    }

    /// Holds the points of `side` that are in it, and at least one.
    pub fn cover(self, side: Interval) -> Interval {
        let [mid, rad] = self.measures(side);
        let clamp = |x: f64| x.clamp(side.inf(), side.sup());
        Interval::between(clamp((mid - rad).lo), clamp((mid + rad).hi))
    }

    /// The most by which its coordinate differs from (x − mid)/rad of its `cover`.
    pub fn skew(self, side: Interval, cover: Interval) -> f64 {
        let [mid, rad] = self.measures(side);
        let shift = FastInterval::point((mid - cover.mid()).mag()) + (rad - cover.rad()).mag();
        (shift / cover.rad().max(f64::from_bits(1))).hi
    }
}
