//! How a chain is stored: its cells, and which combinations of them are alive.
//!
//! Those are facts about the problem, whichever way its terms are grouped and bounded. The bounds are
//! computed again in the next round. The rest of a search does not depend on a chain, so one in a
//! layout of the past leaves only its lower bound, and starts again.

use infima_ad::Interval;

use super::Chain;
use super::edge::{Edge, Pair};
use super::sieve::{SplitPriority, Verdict};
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
    /// For each variable, ascending.
    cells: Vec<Vec<(Interval, SplitPriority)>>,
    /// For each edge its variables, and the places of their cells in one live pair after another.
    alive: Vec<([usize; 2], Vec<u32>)>,
}

stored!(SavedChain { lower, layout, contents });
stored!(Contents { work, rounds, cells, alive });
stored!(SplitPriority: [None, Low, Causing]);

impl Chain {
    pub fn saved(&self) -> SavedChain {
        let cells = |(cells, verdicts): (&Vec<Interval>, &Vec<Verdict>)| {
            cells.iter().zip(verdicts).map(|(&cell, verdict)| (cell, verdict.priority)).collect()
        };
        let alive =
            |edge: &Edge| (edge.ends, edge.pairs.iter().flat_map(|pair| pair.cells).collect());
        let contents = Contents {
            work: self.work,
            rounds: self.rounds,
            cells: self.cells.iter().zip(&self.verdicts).map(cells).collect(),
            alive: self.edges.iter().map(alive).collect(),
        };
        SavedChain { lower: self.lower, layout: LAYOUT, contents: Parcel::of(&contents) }
    }

    /// `None` if the layout is another, or the variables are now coupled in another way.
    pub fn restored(saved: &SavedChain, setting: Setting) -> Option<Self> {
        (saved.layout == LAYOUT).then_some(())?;
        let Contents { work, rounds, cells, alive } = saved.contents.open()?;
        let mut chain = Self { lower: saved.lower, work, rounds, ..Self::new(setting)? };
        (cells.len() == chain.cells.len() && alive.len() == chain.edges.len()).then_some(())?;
        let split = |&(cell, priority): &_| (cell, Verdict { priority, ..Verdict::UNKNOWN });
        (chain.cells, chain.verdicts) =
            cells.iter().map(|own| own.iter().map(split).unzip()).unzip();
        for (edge, (ends, places)) in chain.edges.iter_mut().zip(alive) {
            let exists = |(&place, &axis): (&u32, &usize)| (place as usize) < cells[axis].len();
            (edge.ends == ends && places.iter().zip(ends.iter().cycle()).all(exists))
                .then_some(())?;
            edge.pairs = places.as_chunks().0.iter().copied().map(Pair::new).collect();
        }
        Some(chain)
    }
}
