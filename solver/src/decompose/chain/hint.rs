//! A chain as a hint in a checkpoint: its tiles with their bounds, and what they are tiles of.

use super::Chain;
use super::bag::Tile;
use crate::context::setting::Setting;
use crate::store::codec::{Blob, stored};

/// If this or a tile changes, the hint needs a new name.
pub struct ChainHint {
    work: u64,
    rounds: usize,
    reach: f64,
    gap: f64,
    /// Each bag's digest, and its tiles.
    bags: Vec<(u128, Vec<Tile>)>,
}

stored!(ChainHint { work, rounds, reach, gap, bags });
stored!(Tile { cells, lower, base, slopes, typical, total, shares, cuts } if Tile::can_be_cut);

impl Chain {
    pub fn hint(&self) -> Blob {
        let Self { work, rounds, reach, gap, .. } = *self;
        let bags = self.bags.iter().map(|bag| (bag.digest, bag.tiles.clone())).collect();
        Blob::of(&ChainHint { work, rounds, reach, gap, bags })
    }

    /// The chain with a proven `lower` bound. `None` if the terms are now put in other bags.
    pub fn restored(hint: ChainHint, lower: f64, setting: Setting) -> Option<Self> {
        let ChainHint { work, rounds, reach, gap, bags } = hint;
        let mut chain = Self { lower, work, rounds, reach, gap, ..Self::new(setting)? };
        chain.bags.iter().map(|bag| bag.digest).eq(bags.iter().map(|bag| bag.0)).then_some(())?;
        chain.bags.iter_mut().zip(bags).for_each(|(bag, (_, tiles))| bag.tiles = tiles);
        Some(chain)
    }
}
