//! What a search for roots has found.

use infima_ad::Interval;

use crate::api::solution::{Limit, Region};
use crate::api::stats::Stats;

/// Regions that together hold every root in a box.
#[derive(Clone, Debug, PartialEq)]
pub struct Roots {
    pub(super) regions: Vec<Region>,
    pub(super) limit: Option<Limit>,
    pub(super) stats: Stats,
    pub(super) discarded: Vec<Vec<Interval>>,
}

impl Roots {
    /// The regions, in ascending order. None is a proof that there is no root.
    ///
    /// One that [is unique](Region::is_unique) holds exactly one root. Any other may hold none, one
    /// or many: a multiple root, a continuum, a root too near a boundary to tell on which side it is,
    /// a point that surplus equations nearly meet, a jump or pole, values that overflow, or what a
    /// limit left unsearched.
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// What stopped the search, if anything did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// The work done.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The boxes kept for [`Solver::record_boxes`](crate::Solver::record_boxes). None holds a root.
    pub fn discarded(&self) -> &[Vec<Interval>] {
        &self.discarded
    }
}
