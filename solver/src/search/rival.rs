//! A second search of the same boxes, with leaner steps.
//!
//! A costly step can save any number of boxes or none, and no record of single boxes tells which. So the
//! boxes of a long search are copied, and the copy is searched without that step. Whichever search had
//! the better bound at equal work leads.

use super::frontier::Frontier;
use super::portfolio::RIVAL;

/// The lower bound of one search's own boxes, as it rose with its work.
#[derive(Default)]
pub struct BoundHistory(Vec<(u64, f64)>);

impl BoundHistory {
    pub fn note(&mut self, work: u64, frontier: &Frontier) {
        self.0.push((self.work() + work, frontier.waiting.lower().min(frontier.settled_lower)));
    }

    fn work(&self) -> u64 {
        self.0.last().map_or(0, |mark| mark.0)
    }

    /// The first bound that was noted after at least this much work, or −∞ if there is none.
    fn lower(&self, work: u64) -> f64 {
        let place = self.0.partition_point(|mark| mark.0 < work);
        self.0.get(place).map_or(f64::NEG_INFINITY, |mark| mark.1)
    }
}

pub struct Rival {
    pub frontier: Frontier,
    /// How the lower bound rose in the main search (0) and in the rival (1).
    pub histories: [BoundHistory; 2],
}

impl Rival {
    pub fn new(frontier: Frontier) -> Self {
        Self { frontier, histories: Default::default() }
    }

    /// Whether it had the better bound at equal work.
    pub fn leads(&self) -> bool {
        let [main, own] = &self.histories;
        let equal = main.work().min(own.work());
        equal > 0 && own.lower(equal) > main.lower(equal)
    }

    /// The work for the main search and for this one, if the leader is to get `work`.
    pub fn shares(&self, work: u64) -> [u64; 2] {
        let [main, own] = self.histories.each_ref().map(BoundHistory::work);
        if self.leads() {
            [RIVAL.for_trailer(main, own.saturating_add(work)), work]
        } else {
            [work, RIVAL.for_trailer(own, main.saturating_add(work))]
        }
    }
}
