//! How a chain is stored: its cells, and which combinations of them are alive.
//!
//! Those are facts about the problem, whichever way its terms are grouped and bounded. The bounds are
//! computed again in the next round.

use infima_ad::Interval;

use super::Chain;
use super::edge::{Edge, Pair};
use super::sieve::{SplitPriority, Verdict};
use crate::context::setting::Setting;
use crate::store::codec::stored;

/// Some variables, and the places of their cells in one live combination after another.
type Alive = (Vec<usize>, Vec<u32>);

pub struct SavedChain {
    pub lower: f64,
    work: u64,
    rounds: usize,
    /// For each variable, ascending.
    cells: Vec<Vec<(Interval, SplitPriority)>>,
    alive: Vec<Alive>,
}

stored!(SavedChain { lower, work, rounds, cells, alive });
stored!(SplitPriority: [None, Low, Causing]);

impl Chain {
    pub fn saved(&self) -> SavedChain {
        let cells = |(cells, verdicts): (&Vec<Interval>, &Vec<Verdict>)| {
            cells.iter().zip(verdicts).map(|(&cell, verdict)| (cell, verdict.priority)).collect()
        };
        let alive = |edge: &Edge| {
            (edge.ends.into(), edge.pairs.iter().flat_map(|pair| pair.cells).collect())
        };
        SavedChain {
            lower: self.lower,
            work: self.work,
            rounds: self.rounds,
            cells: self.cells.iter().zip(&self.verdicts).map(cells).collect(),
            alive: self.edges.iter().map(alive).collect(),
        }
    }

    /// `None` if the variables are now coupled in another way.
    pub fn restored(saved: &SavedChain, setting: Setting) -> Option<Self> {
        let SavedChain { lower, work, rounds, ref cells, ref alive } = *saved;
        let mut chain = Self { lower, work, rounds, ..Self::new(setting)? };
        (cells.len() == chain.cells.len() && alive.len() == chain.edges.len()).then_some(())?;
        let split = |&(cell, priority): &_| (cell, Verdict { priority, ..Verdict::UNKNOWN });
        (chain.cells, chain.verdicts) =
            cells.iter().map(|own| own.iter().map(split).unzip()).unzip();
        for (edge, (axes, places)) in chain.edges.iter_mut().zip(alive) {
            let exists = |(&place, &axis): (&u32, &usize)| (place as usize) < cells[axis].len();
            (edge.ends[..] == axes[..] && places.iter().zip(axes.iter().cycle()).all(exists))
                .then_some(())?;
            edge.pairs = places.as_chunks().0.iter().copied().map(Pair::new).collect();
        }
        Some(chain)
    }
}
