//! Dynamic programming on the tree: a lower bound of the whole sum through each tile.

use infima_ad::engine::FastInterval;

use super::bag::{Bag, Tile};
use super::cell::DyadicCell;
use super::joint::{Joint, Party, SumBound, Tilt, Wish, plus};
use super::plan::WIDTH;

/// A total above this means that there is no way through.
pub const BLOCKED: f64 = 1e300;

/// What the passes find of one tile.
#[derive(Clone, Copy)]
struct Passage {
    /// Of its bag and all beyond it, and after the second pass of the whole sum.
    sum: SumBound,
    /// What the tilts leave of its slopes.
    slopes: [f64; WIDTH],
}

impl Passage {
    /// About the least of its sum so far, with the shared variables in their middles.
    fn value(&self, tile: &Tile, shared: usize) -> f64 {
        let far: f64 = self.slopes[shared..].iter().map(|slope| slope.abs()).sum();
        (self.sum.tilted + tile.base - far).max(self.sum.level)
    }

    /// Adds `sign` times a tilt to its slopes, and pays for the rounding.
    fn tilt(&mut self, ends: &[usize], tilt: &Tilt, sign: f64) {
        for (&end, slope) in ends.iter().zip(tilt.slopes) {
            let (sum, error) = FastInterval::sum_and_error(self.slopes[end], sign * slope);
            (self.slopes[end], self.sum.tilted) = (sum, plus(self.sum.tilted, -error));
        }
    }
}

/// The result of the pass from the leaves to the root.
pub struct Messages<'a> {
    bags: &'a [Bag],
    joints: &'a [Joint],
    passages: Vec<Vec<Passage>>,
    /// For each node of each joint, its tilt, and a bound of all beyond it.
    tilts: Vec<Vec<Tilt>>,
    beyond: Vec<Vec<SumBound>>,
}

/// The slopes that each node's tilt should have: those of the child bag's tile on it with the least
/// total. If a tile of the parent has a total that is less by more than `handicap`, the negatives of its
/// slopes are taken. The handicap is there because the parent's slopes still lack its other children's
/// tilts. Ties in the total go to the tile with the lower value.
fn wishes(joint: &Joint, parties: [(&Bag, &[Passage]); 2], handicap: f64) -> Vec<Wish> {
    let (mut wishes, mut values) = (vec![Wish::NONE; joint.nodes()], vec![0.0; joint.nodes()]);
    for (party, handicap, sign) in [(Party::Child, 0.0, 1.0), (Party::Parent, handicap, -1.0)] {
        let (bag, passages) = parties[party as usize];
        for ((tile, passage), &key) in
            bag.tiles.iter().zip(passages).zip(&joint.keys[party as usize])
        {
            let (wish, least) = (&mut wishes[key as usize], &mut values[key as usize]);
            let (total, value) = (tile.total + handicap, passage.value(tile, bag.site.shared));
            if (total, value) < (wish.total, *least) {
                let slopes = joint.shared(party, passage.slopes).map(|slope| sign * slope);
                (*wish, *least) = (Wish { slopes, total }, value);
            }
        }
    }
    wishes
}

/// The most by which slopes·d can fall under zero.
fn fall(slopes: impl Iterator<Item = FastInterval>) -> f64 {
    slopes.fold(0.0, |fall, slope| plus(fall, -slope.mag()))
}

impl<'a> Messages<'a> {
    pub fn new(bags: &'a [Bag], joints: &'a [Joint], handicap: f64) -> Self {
        let start = |tile: &Tile| Passage {
            sum: SumBound { level: tile.lower, tilted: 0.0 },
            slopes: tile.slopes,
        };
        let mut passages: Vec<Vec<_>> =
            bags.iter().map(|bag| bag.tiles.iter().map(start).collect()).collect();
        let (mut tilts, mut beyond) = (vec![Vec::new(); bags.len()], vec![Vec::new(); bags.len()]);
        for (b, (bag, joint)) in bags.iter().zip(joints).enumerate().rev() {
            let parent = bag.site.parent;
            let parties = [b, parent].map(|b| (&bags[b], &passages[b][..]));
            tilts[b] = joint.tilts(&wishes(joint, parties, handicap));
            for ((passage, tile), &key) in
                passages[b].iter_mut().zip(&bag.tiles).zip(&joint.keys[0])
            {
                passage.tilt(&joint.ends[0], &tilts[b][key as usize], -1.0);
                // With the tilts, the terms are bounded by their line or by their level.
                let left = passage.slopes.map(FastInterval::point);
                let by_line = plus(tile.base, fall(left.into_iter()));
                let by_level = plus(
                    tile.lower,
                    fall(left.into_iter().zip(tile.slopes).map(|(left, own)| left - own)),
                );
                passage.sum.tilted = plus(passage.sum.tilted, by_line.max(by_level));
            }
            if b > 0 {
                let sums = passages[b].iter().map(|passage| passage.sum);
                beyond[b] = joint.spread(Party::Child, sums, &tilts[b]);
                for (passage, &key) in passages[parent].iter_mut().zip(&joint.keys[1]) {
                    passage.sum = passage.sum.plus(beyond[b][key as usize]);
                    passage.tilt(&joint.ends[1], &tilts[b][key as usize], 1.0);
                }
            }
        }
        Self { bags, joints, passages, tilts, beyond }
    }

    /// The pass from the root to the leaves. A parent's sum has all beyond a joint as one term, and
    /// without that it bounds the rest.
    pub fn totals(mut self) -> Vec<Vec<f64>> {
        for (b, (bag, joint)) in self.bags.iter().zip(self.joints).enumerate().skip(1) {
            let rest = |(passage, &key): (&Passage, &u32)| {
                passage.sum.without(self.beyond[b][key as usize])
            };
            let rests = self.passages[bag.site.parent].iter().zip(&joint.keys[1]).map(rest);
            let before = joint.spread(Party::Parent, rests, &self.tilts[b]);
            for (passage, &key) in self.passages[b].iter_mut().zip(&joint.keys[0]) {
                passage.sum = passage.sum.plus(before[key as usize]);
            }
        }
        let total = |passage: Passage| passage.sum.level.max(passage.sum.tilted);
        self.passages
            .into_iter()
            .map(|passages| passages.into_iter().map(total).collect())
            .collect()
    }

    /// A cell for each variable that together have about the least bound.
    pub fn lowest_cells(&self, variables: usize) -> Option<Vec<DyadicCell>> {
        cheapest_cells(self.bags, variables, |b, tile| {
            let Passage { sum, .. } = self.passages[b][tile];
            sum.mixed(self.tilts[b][self.joints[b].keys[0][tile] as usize].steepness).level
        })
    }
}

/// A cell for each variable that together have the least sum of typical values.
pub fn typical_cells(bags: &[Bag], joints: &[Joint], variables: usize) -> Option<Vec<DyadicCell>> {
    let mut sums: Vec<Vec<f64>> =
        bags.iter().map(|bag| bag.tiles.iter().map(|tile| tile.typical).collect()).collect();
    for (b, (bag, joint)) in bags.iter().zip(joints).enumerate().skip(1).rev() {
        let bounds = sums[b].iter().map(|&sum| SumBound { level: sum, tilted: sum });
        let beyond = joint.spread(Party::Child, bounds, &vec![Tilt::NONE; joint.nodes()]);
        for (sum, &key) in sums[bag.site.parent].iter_mut().zip(&joint.keys[1]) {
            *sum = plus(*sum, beyond[key as usize].level);
        }
    }
    cheapest_cells(bags, variables, |b, tile| sums[b][tile])
}

/// From the root on, takes the tile of each bag that fits those before it and has the least `cost` with
/// all beyond it.
fn cheapest_cells(
    bags: &[Bag],
    variables: usize,
    cost: impl Fn(usize, usize) -> f64,
) -> Option<Vec<DyadicCell>> {
    let mut cells = vec![DyadicCell::WHOLE; variables];
    for (b, Bag { site, tiles, .. }) in bags.iter().enumerate() {
        let fits = |&tile: &usize| {
            site.axes[..site.shared]
                .iter()
                .zip(tiles[tile].cells)
                .all(|(&axis, cell)| cell.meet(cells[axis]).is_some())
        };
        let costs = (0..tiles.len()).filter(fits).map(|tile| (cost(b, tile), tile));
        let best = costs.min_by(|a, b| a.0.total_cmp(&b.0))?.1;
        for (&axis, cell) in site.axes.iter().zip(tiles[best].cells) {
            cells[axis] = cell.meet(cells[axis])?;
        }
    }
    Some(cells)
}
