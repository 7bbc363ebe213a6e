//! Merges the boxes that are left into regions.

use std::cmp::Ordering;

use infima_ad::Interval;

use crate::api::solution::Region;
use crate::model::sides;

/// The most regions that are kept apart. Beyond it, neighbours are merged into their hull.
pub const MOST_REGIONS: usize = 4096;
/// The most sides that are sorted and compared. More are left only by a limit, and give one region.
const MOST_SIDES: usize = 1 << 20;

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
        few.into_iter().chain(boxes).for_each(|sides| sides::widen(&mut hull, sides));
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
            Some(place) => sides::widen(&mut open[place], sides),
            None if is_full => {
                closed.last_mut().into_iter().for_each(|region| sides::widen(region, sides))
            }
            None => open.push(sides.to_vec()),
        }
    }
    closed.append(&mut open);
    closed
}

/// The items in groups, so that the boxes of different groups have no point in common. Only what
/// is proven in different groups is proven of different points.
pub fn overlapping<T: AsRef<[Interval]>>(mut items: Vec<T>) -> Vec<Vec<T>> {
    sort(&mut items);
    let (mut closed, mut open) = (Vec::new(), Vec::<Vec<T>>::new());
    for item in items {
        let meets = |group: &[T], axes: usize| {
            group.iter().any(|other| sides::meet(&other.as_ref()[..axes], item.as_ref()))
        };
        let n = item.as_ref().len();
        closed.extend(open.extract_if(.., |group| !meets(group, n.min(1))));
        let mut group: Vec<T> = open.extract_if(.., |group| meets(group, n)).flatten().collect();
        group.push(item);
        open.push(group);
    }
    closed.append(&mut open);
    closed
}

/// The smallest box that holds all of a group.
pub fn hull(group: &[impl AsRef<[Interval]>]) -> Vec<Interval> {
    let mut hull = group[0].as_ref().to_vec();
    group.iter().for_each(|other| sides::widen(&mut hull, other.as_ref()));
    hull
}

/// Covers the boxes by no more than `most`, each the hull of some that are next to each other.
pub fn at_most(mut boxes: Vec<Vec<Interval>>, most: usize) -> Vec<Vec<Interval>> {
    if boxes.len() <= most {
        return boxes;
    }
    sort(&mut boxes);
    boxes.chunks(boxes.len().div_ceil(most)).map(hull).collect()
}

/// The regions in ascending order. Those that overlap may have been proven to hold one and the same
/// point, so they are merged, and nothing is claimed of them.
pub fn disjoint(regions: Vec<Region>, x_tol: f64) -> Vec<Region> {
    let merge = |group: Vec<Region>| {
        let bounds = hull(&group);
        let unique = matches!(&group[..], [only] if only.unique);
        Region { narrow: sides::is_narrow(&bounds, x_tol), unique, bounds }
    };
    let mut regions: Vec<Region> = overlapping(regions).into_iter().map(merge).collect();
    sort(&mut regions);
    regions
}
