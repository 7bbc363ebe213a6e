//! A step, and one thread's view of the search while it takes steps.

use super::batch::Batch;
use crate::api::stats::Stats;
use crate::context::setting::{Aim, Setting};

/// Something that discards, shrinks or splits boxes.
///
/// Every step keeps this invariant: the boxes left hold every global minimizer, or with the goal
/// `Minimum` at least one unless the infimum is above the cut-off; and if the infimum is not
/// attained, they hold points whose values approach it.
pub trait Step: Send {
    /// Works on the boxes of `batch` at the places `chosen`, which are live and at least one.
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass);
}

/// What one thread has done in a search.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub boxes: u64,
    /// In the units of a program's cost.
    pub work: u64,
}

pub struct Pass<'a> {
    setting: Setting<'a>,
    cutoff: f64,
    enough: f64,
    pub stats: Stats,
    pub tally: Tally,
}

impl<'a> std::ops::Deref for Pass<'a> {
    type Target = Setting<'a>;

    fn deref(&self) -> &Setting<'a> {
        &self.setting
    }
}

impl<'a> Pass<'a> {
    pub fn new(setting: Setting<'a>, tally: Tally) -> Self {
        Self {
            cutoff: setting.cutoff(),
            enough: setting.enough(),
            setting,
            stats: Stats::default(),
            tally,
        }
    }

    /// Catches up with the upper bound.
    pub fn refresh(&mut self) {
        (self.cutoff, self.enough) = (self.setting.cutoff(), self.setting.enough());
    }

    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    pub fn enough(&self) -> f64 {
        self.enough
    }

    /// Whether the box's lower bound already meets the aim.
    pub fn is_settled(&self, batch: &Batch, k: usize) -> bool {
        self.aim == Aim::Value && batch.lower(k) >= self.enough
    }

    /// Counts work, in the units of a program's cost.
    pub fn charge(&mut self, work: usize) {
        self.tally.work += work as u64;
    }
}

/// A step's own copy of one of the model's programs, in which it keeps its results.
pub fn own<'a, P: Clone>(copy: &'a mut Option<P>, program: Option<&P>) -> Option<&'a mut P> {
    program.map(|program| copy.get_or_insert_with(|| program.clone()))
}
