//! Merges the boxes that are left into regions.

use std::cmp::Ordering;

use crate::Interval;

/// The most regions that are kept apart. Beyond it, neighbours are merged into their hull.
pub const MOST_REGIONS: usize = 4096;
/// The most sides that are sorted and compared. More are left only by a limit, and give one region.
const MOST_SIDES: usize = 1 << 20;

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

pub fn widen(region: &mut [Interval], sides: &[Interval]) {
    region.iter_mut().zip(sides).for_each(|(side, &other)| *side = side.hull(other));
}

/// Orders boxes by their lower corners.
pub fn order(a: &[Interval], b: &[Interval]) -> Ordering {
    let mut orders = a.iter().zip(b).map(|(a, b)| a.inf().total_cmp(&b.inf()));
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

pub fn sort(regions: &mut [impl AsRef<[Interval]>]) {
    regions.sort_by(|a, b| order(a.as_ref(), b.as_ref()));
}

/// Hulls that cover the boxes, in ascending order. Boxes no more than `gap` apart are merged, since
/// narrowing opens small gaps between the boxes around one minimizer.
pub fn merged<'a>(boxes: impl Iterator<Item = &'a [Interval]>, gap: f64) -> Vec<Vec<Interval>> {
    let mut boxes = boxes.peekable();
    let Some(&first) = boxes.peek() else { return Vec::new() };
    let mut few: Vec<&[Interval]> = boxes.by_ref().take(MOST_SIDES / first.len().max(1)).collect();
    if boxes.peek().is_some() || first.is_empty() {
        let mut hull = first.to_vec();
        few.into_iter().chain(boxes).for_each(|sides| widen(&mut hull, sides));
        return vec![hull];
    }
    sort(&mut few);
    let mut regions = sweep(&few, gap);
    // A region that grows may reach one that the sweep has left behind.
    loop {
        sort(&mut regions);
        let count = regions.len();
        regions = sweep(&regions, gap);
        if regions.len() == count {
            return regions;
        }
    }
}

/// One pass over boxes in ascending order of their first side.
fn sweep(boxes: &[impl AsRef<[Interval]>], gap: f64) -> Vec<Vec<Interval>> {
    let are_near = |a: Interval, b: Interval| a.inf() <= b.sup() + gap && b.inf() <= a.sup() + gap;
    let (mut closed, mut open) = (Vec::new(), Vec::<Vec<Interval>>::new());
    for sides in boxes.iter().map(AsRef::as_ref) {
        closed.extend(open.extract_if(.., |region| !are_near(region[0], sides[0])));
        let is_full = closed.len() + open.len() >= MOST_REGIONS || open.len() >= 256;
        let near =
            open.iter().position(|region| region.iter().zip(sides).all(|(&a, &b)| are_near(a, b)));
        match near.or(open.len().checked_sub(1).filter(|_| is_full)) {
            Some(place) => widen(&mut open[place], sides),
            None if is_full => {
                closed.last_mut().into_iter().for_each(|region| widen(region, sides))
            }
            None => open.push(sides.to_vec()),
        }
    }
    closed.append(&mut open);
    closed
}
