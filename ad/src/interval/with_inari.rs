//! The basic operations, from inari.

use super::Interval;

impl From<inari::Interval> for Interval {
    #[inline]
    fn from(x: inari::Interval) -> Self {
        Self::raw(x.inf(), x.sup())
    }
}

impl From<Interval> for inari::Interval {
    #[inline]
    fn from(x: Interval) -> Self {
        Self::try_from((x.lo, x.hi)).unwrap_or(Self::EMPTY)
    }
}

#[inline]
fn lift(x: Interval) -> inari::Interval {
    x.into()
}

#[inline]
pub fn add(a: Interval, b: Interval) -> Interval {
    (lift(a) + lift(b)).into()
}

#[inline]
pub fn mul(a: Interval, b: Interval) -> Interval {
    (lift(a) * lift(b)).into()
}

#[inline]
pub fn div(a: Interval, b: Interval) -> Interval {
    (lift(a) / lift(b)).into()
}

#[inline]
pub fn sqr(x: Interval) -> Interval {
    lift(x).sqr().into()
}

#[inline]
pub fn sqrt(x: Interval) -> Interval {
    lift(x).sqrt().into()
}
