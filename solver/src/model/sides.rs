//! The sizes of boxes, and where to cut them.

use infima_ad::Interval;

/// Where a side is cut. Off the middle, a cut seldom runs through a solution at a round number,
/// which would then lie in two boxes for each variable.
pub const OFF_CENTRE: f64 = 0.4921;
/// A side whose ends differ in magnitude by more than this is cut on a logarithmic scale.
const VAST: f64 = 1e5;

pub fn is_vast(side: Interval) -> bool {
    side.mag() > VAST * side.mig().max(1.0)
}

/// Whether a side reaches so far that terms of opposite sign are likely to swamp their sum.
pub fn is_far(side: Interval) -> bool {
    side.mag() >= 1e12
}

/// A start for a descent. It is off the middle, where a symmetric function would have no slope.
pub fn off_centre(sides: &[Interval]) -> Vec<f64> {
    sides.iter().map(|&side| cut(side, OFF_CENTRE).unwrap_or(side.mid())).collect()
}

/// A finite point well inside a side of any size.
pub fn middle(side: Interval) -> f64 {
    if !is_vast(side) {
        return side.mid();
    }
    let (lo, hi) = (side.inf(), side.sup());
    let beyond = |x: f64| (x + 1.0 + 3.0 * x.abs().max(x.max(0.0).powf(1.25))).min(f64::MAX);
    match (lo.is_finite(), hi.is_finite()) {
        (true, true) => {
            (0.5 * lo.max(-1e300).asinh() + 0.5 * hi.min(1e300).asinh()).sinh().clamp(lo, hi)
        }
        (true, false) if lo < -1.0 => 0.0,
        (false, true) if hi > 1.0 => 0.0,
        (true, false) => beyond(lo),
        (false, true) => -beyond(-hi),
        (false, false) => 0.0,
    }
}

/// A point strictly inside a side, about `fraction` of the way along it, if there is one.
pub fn cut(side: Interval, fraction: f64) -> Option<f64> {
    let (lo, hi) = (side.inf(), side.sup());
    let wanted = if is_vast(side) {
        middle(side) - (0.5 - fraction)
    } else {
        lo * (1.0 - fraction) + hi * fraction
    };
    [wanted, side.mid(), lo.next_up()].into_iter().find(|&x| lo < x && x < hi)
}

/// The parts of a side below and above a point.
pub fn halves(side: Interval, at: f64) -> [Interval; 2] {
    [Interval::between(side.inf(), at), Interval::between(at, side.sup())]
}

/// The same for a side of whole numbers, without what lies between the two parts.
pub fn whole_halves(side: Interval, at: f64) -> [Interval; 2] {
    // From 2⁵³ on, the next whole number is no double, so the parts share a point.
    let next = if at.abs() < 9e15 { at.floor() + 1.0 } else { at };
    [Interval::between(side.inf(), at.floor()), Interval::between(next, side.sup())]
}

/// The hull of what two pieces leave of a side.
pub fn within(pieces: [Interval; 2], side: Interval) -> Interval {
    pieces[0].intersection(side).hull(pieces[1].intersection(side))
}

/// Whether two boxes have a point in common.
pub fn meet(a: &[Interval], b: &[Interval]) -> bool {
    a.iter().zip(b).all(|(a, &b)| !a.intersection(b).is_empty())
}

/// Whether each side is within `x_tol`, or is only a few doubles wide.
pub fn is_narrow(sides: &[Interval], x_tol: f64) -> bool {
    sides
        .iter()
        .all(|side| side.is_bounded() && side.wid() <= x_tol.max(64.0 * f64::EPSILON * side.mag()))
}

/// The width of the widest side.
pub fn width(sides: &[Interval]) -> f64 {
    sides.iter().fold(0.0, |widest, side| widest.max(side.wid()))
}

/// The width on a scale that is linear near zero and logarithmic far from it, and so always finite.
pub fn size(side: Interval) -> f64 {
    let scaled = |x: f64| x.abs().min(f64::MAX).ln_1p().copysign(x);
    scaled(side.sup()) - scaled(side.inf())
}

/// The part of a side that narrowing has left. What it takes from a narrow one does not count.
pub fn shrinkage(old: Interval, new: Interval, x_tol: f64) -> f64 {
    let width = old.sup() - old.inf();
    match () {
        () if old == new || is_narrow(&[old], x_tol) => 1.0,
        () if width.is_finite() => (new.sup() - new.inf()) / width,
        () => (size(new) / size(old)).min(1.0),
    }
}

pub fn widen(region: &mut [Interval], sides: &[Interval]) {
    region.iter_mut().zip(sides).for_each(|(side, &other)| *side = side.hull(other));
}
