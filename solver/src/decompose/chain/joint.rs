//! Where a bag meets its parent: the cells of the one or two variables that they share.
//!
//! Those of each tile make a *node*, and the nodes nest as a tree. Two tiles have common points only if
//! the node of one lies in that of the other.
//!
//! A bound that is level on a node errs to first order, as the two bags may pick its opposite ends. So
//! each node also has a *tilt*, a linear function that the bag gives up and its parent takes on. Any
//! tilts leave the sum as it is, and the right ones cancel the slopes.

use infima_ad::engine::FastInterval;
use rustc_hash::FxHashMap;

use super::bag::{Bag, LARGEST, Tile};
use super::cell::DyadicCell;
use super::plan::WIDTH;

/// a + b, rounded down.
pub fn plus(a: f64, b: f64) -> f64 {
    FastInterval::sum_below(a, b)
}

/// Two lower bounds of a partial sum on a tile or a node: it is at least `level`, and at least `tilted`
/// plus the tilt. For a sum on the parent's side of a joint, that is less the tilt.
#[derive(Clone, Copy)]
pub struct SumBound {
    pub level: f64,
    pub tilted: f64,
}

impl SumBound {
    /// Where there are no points. Sums that take it in stay near it.
    const BLOCKED: Self = Self { level: f64::MAX, tilted: f64::MAX };

    pub fn plus(self, other: Self) -> Self {
        Self { level: plus(self.level, other.level), tilted: plus(self.tilted, other.tilted) }
    }

    /// What is left of a sum without one of the terms that went into it.
    pub fn without(self, term: Self) -> Self {
        self.plus(Self { level: -term.level, tilted: -term.tilted })
    }

    fn min(self, other: Self) -> Self {
        Self { level: self.level.min(other.level), tilted: self.tilted.min(other.tilted) }
    }

    /// Each as good as the other makes it, where the tilt is within ±`steepness`.
    pub fn mixed(self, steepness: f64) -> Self {
        let Self { level, tilted } = self;
        Self {
            level: level.max(plus(tilted, -steepness)),
            tilted: tilted.max(plus(level, -steepness)),
        }
    }
}

/// One of the two bags at a joint.
#[derive(Clone, Copy)]
pub enum Party {
    Child,
    Parent,
}

/// The cells of the shared variables. If there are two, they are equally deep. Otherwise the second is whole.
type Cells = [DyadicCell; 2];

/// The root bag's has one node.
pub struct Joint {
    /// For each party, the places of the shared variables among its own, and the node of each tile.
    pub ends: [Vec<usize>; 2],
    pub keys: [Vec<u32>; 2],
    /// Each node's cells and its parent, which comes before it.
    nodes: Vec<(Cells, u32)>,
}

/// The slopes that a tile would have on a node, and the tile's last total.
#[derive(Clone, Copy)]
pub struct Wish {
    pub slopes: [f64; 2],
    pub total: f64,
}

impl Wish {
    pub const NONE: Self = Self { slopes: [0.0; 2], total: f64::INFINITY };

    /// The other one if it promises more, on a node that is `scale` times as large as its own.
    fn or(self, other: Self, scale: f64) -> Self {
        let slopes = other.slopes.map(|slope| (scale * slope).clamp(-LARGEST, LARGEST));
        if other.total < self.total { Self { slopes, ..other } } else { self }
    }
}

/// A joint's tilt on one node.
#[derive(Clone, Copy)]
pub struct Tilt {
    pub slopes: [f64; 2],
    /// It is within ± this.
    pub steepness: f64,
    /// Holds the parent node's tilt less its own.
    step: FastInterval,
}

impl Tilt {
    pub const NONE: Self =
        Self { slopes: [0.0; 2], steepness: 0.0, step: FastInterval { lo: 0.0, hi: 0.0 } };
}

impl Joint {
    pub fn new(bag: &Bag, parent: &Bag) -> Self {
        let shared = &bag.site.axes[..bag.site.shared];
        let ends = [bag, parent].map(|bag| {
            let place = |axis: &usize| bag.site.axes.iter().position(|own| own == axis);
            shared.iter().filter_map(place).collect::<Vec<_>>()
        });
        let root = ([DyadicCell::WHOLE; 2], 0);
        let (mut nodes, mut places) = (vec![root], FxHashMap::from_iter([root]));
        let keys = [(bag, &ends[0]), (parent, &ends[1])].map(|(bag, ends)| {
            let cells = |tile: &Tile| {
                [0, 1].map(|k| ends.get(k).map_or(DyadicCell::WHOLE, |&end| tile.cells[end]))
            };
            bag.tiles.iter().map(|tile| place(cells(tile), &mut nodes, &mut places)).collect()
        });
        Self { ends, keys, nodes }
    }

    pub fn nodes(&self) -> usize {
        self.nodes.len()
    }

    /// Each node but the first, with its parent.
    fn links(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        self.nodes.iter().map(|node| node.1 as usize).enumerate().skip(1)
    }

    /// The tilts, given each node's wish. A node yields to one around it or inside it that promises more.
    /// So nothing is lost between two promising tiles of different depths.
    pub fn tilts(&self, wishes: &[Wish]) -> Vec<Tilt> {
        let (mut outer, mut inner) = (wishes.to_vec(), wishes.to_vec());
        for (node, parent) in self.links() {
            outer[node] = outer[node].or(outer[parent], 0.5);
        }
        for (node, parent) in self.links().rev() {
            inner[parent] = inner[parent].or(inner[node], 2.0);
        }
        let mut tilts = Vec::<Tilt>::with_capacity(self.nodes.len());
        for (node, &(cells, parent)) in self.nodes.iter().enumerate() {
            let slopes = outer[node].or(inner[node], 1.0).slopes;
            let outer = tilts.get(parent as usize).unwrap_or(&Tilt::NONE).slopes;
            let (mut step, mut steepness) = (FastInterval::point(0.0), 0.0);
            for k in 0..self.ends[0].len() {
                let half = FastInterval::point(outer[k]) * 0.5;
                let bend = (half - slopes[k]).mag();
                step +=
                    FastInterval::new(-bend, bend) + if cells[k].is_upper() { half } else { -half };
                steepness = -plus(-steepness, -slopes[k].abs());
            }
            tilts.push(Tilt { slopes, steepness, step });
        }
        tilts
    }

    /// Given a bound on each tile of one party, a bound on each node that holds for all tiles that meet it.
    pub fn spread(
        &self,
        from: Party,
        bounds: impl Iterator<Item = SumBound>,
        tilts: &[Tilt],
    ) -> Vec<SumBound> {
        let mut inner = vec![SumBound::BLOCKED; self.nodes.len()];
        for (&key, bound) in self.keys[from as usize].iter().zip(bounds) {
            inner[key as usize] =
                inner[key as usize].min(bound.mixed(tilts[key as usize].steepness));
        }
        let step = |node: usize| match from {
            Party::Child => tilts[node].step,
            Party::Parent => -tilts[node].step,
        };
        let moved = |bound: SumBound, gain: f64, to: usize| {
            SumBound { tilted: plus(bound.tilted, gain), ..bound }.mixed(tilts[to].steepness)
        };
        let mut outer = inner.clone();
        for (node, parent) in self.links() {
            outer[node] = outer[node].min(moved(outer[parent], step(node).lo, node));
        }
        for (node, parent) in self.links().rev() {
            inner[parent] = inner[parent].min(moved(inner[node], -step(node).hi, parent));
        }
        inner.iter().zip(outer).map(|(inner, outer)| inner.min(outer)).collect()
    }

    /// Of a party's slopes, those in the shared variables.
    pub fn shared(&self, party: Party, slopes: [f64; WIDTH]) -> [f64; 2] {
        [0, 1].map(|k| self.ends[party as usize].get(k).map_or(0.0, |&end| slopes[end]))
    }
}

/// The place of a node, which is added with its ancestors if it is new.
fn place(cells: Cells, nodes: &mut Vec<(Cells, u32)>, places: &mut FxHashMap<Cells, u32>) -> u32 {
    if let Some(&known) = places.get(&cells) {
        return known;
    }
    let parent = place(cells.map(DyadicCell::parent), nodes, places);
    places.insert(cells, nodes.len() as u32);
    nodes.push((cells, parent));
    nodes.len() as u32 - 1
}
