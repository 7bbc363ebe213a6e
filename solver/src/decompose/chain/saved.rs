//! How a chain is stored: its tiles with their bounds, and what they are tiles of.
//!
//! The rest of a search does not depend on a chain. So one in a layout of the past, or one whose terms
//! are now grouped in another way, leaves only its lower bound, and starts again.

use super::Chain;
use super::bag::{Bag, Tile};
use crate::context::setting::Setting;
use crate::store::codec::{Parcel, stored};

/// It changes whenever `Contents` do, or their meaning.
const LAYOUT: u32 = 1;

pub struct SavedChain {
    pub lower: f64,
    layout: u32,
    contents: Parcel,
}

struct Contents {
    work: u64,
    rounds: usize,
    reach: f64,
    gap: f64,
    /// Each bag's digest, and its tiles.
    bags: Vec<(u128, Vec<Tile>)>,
}

stored!(SavedChain { lower, layout, contents });
stored!(Contents { work, rounds, reach, gap, bags });
stored!(Tile { cells, lower, base, slopes, typical, total, shares, cuts } if Tile::can_be_cut);

impl Chain {
    pub fn saved(&self) -> SavedChain {
        let Self { work, rounds, reach, gap, lower, .. } = *self;
        let bags = self.bags.iter().map(|bag: &Bag| (bag.digest, bag.tiles.clone())).collect();
        let contents = Parcel::of(&Contents { work, rounds, reach, gap, bags });
        SavedChain { lower, layout: LAYOUT, contents }
    }

    /// `None` if the layout or the bags are others.
    pub fn restored(saved: &SavedChain, setting: Setting) -> Option<Self> {
        (saved.layout == LAYOUT).then_some(())?;
        let Contents { work, rounds, reach, gap, bags } = saved.contents.open()?;
        let mut chain =
            Self { lower: saved.lower, work, rounds, reach, gap, ..Self::new(setting)? };
        chain.bags.iter().map(|bag| bag.digest).eq(bags.iter().map(|bag| bag.0)).then_some(())?;
        chain.bags.iter_mut().zip(bags).for_each(|(bag, (_, tiles))| bag.tiles = tiles);
        Some(chain)
    }
}
