//! The turns of a part's [`Duality`]. An attempt that fails is made anew once there is a better point.

use crate::api::choices::Device;
use crate::api::stats::Stats;
use crate::checkpoint::hints::Hints;
use crate::decompose::duality::Duality;
use crate::local;
use crate::search::portfolio::DUALITY;
use crate::search::tree::{Slice, Tree};
use crate::store::codec::Blob;

/// The most work in an attempt's first turn. Most attempts that fail do so within it.
const FIRST_TURN: u64 = 200_000;

#[derive(Default)]
pub struct DualTurns {
    suits: Option<bool>,
    attempt: Option<Duality>,
    /// The upper bound and the work of the boxes when the last attempt began.
    last: Option<(f64, u64)>,
    pub work: u64,
}

impl DualTurns {
    pub fn add_to(&self, hints: Hints) -> Hints {
        let attempt = self.attempt.as_ref().map(|attempt| Blob::of(&attempt.hint()));
        hints.with_encoded("dual-search", attempt).with("dual-turns", &(self.last, self.work))
    }

    pub fn restored(hints: &Hints) -> Self {
        let (last, work) = hints.get("dual-turns").unwrap_or_default();
        Self {
            suits: None,
            attempt: hints.get("dual-search").and_then(Duality::restored),
            last,
            work,
        }
    }

    pub fn bytes(&self) -> usize {
        self.attempt.iter().flat_map(Duality::trees).map(Tree::bytes).sum()
    }

    /// Drops the attempt, whose boxes were made for one goal and tolerance.
    pub fn end(&mut self) {
        (self.attempt, self.last) = (None, None);
    }

    /// Takes a turn if one is due, and gives its bound to the tree. Returns whether it did.
    pub fn take(&mut self, tree: &mut Tree, slice: Slice) -> bool {
        let (setting, work) = (tree.setting(slice), tree.state.work);
        let is_due = slice.control.solver.uses(Device::Duality)
            && work >= DUALITY.start
            && DUALITY.allows(self.work, work);
        if !is_due || !*self.suits.get_or_insert_with(|| Duality::suits(&tree.model)) {
            return false;
        }
        let upper = setting.incumbent.upper();
        let is_new = |(last, then): (f64, u64)| {
            upper < slice.tolerance.enough(last) && work > then + then / 4
        };
        if self.attempt.is_none() && upper.is_finite() && self.last.is_none_or(is_new) {
            (self.attempt, self.last) = (Duality::new(setting, slice), Some((upper, work)));
        }
        let memory = slice.memory.saturating_sub(tree.bytes()) / 4;
        let Some(attempt) = &mut self.attempt else { return false };
        let spent = |attempt: &Duality| {
            attempt
                .trees()
                .fold((0, 0), |sum, tree| (sum.0 + tree.state.work, sum.1 + tree.state.stats.boxes))
        };
        let before = spent(attempt);
        let turn = slice.work.min(FIRST_TURN + before.0 / 4);
        let goes_on = attempt.refine(setting, Slice { work: turn, memory, ..slice });
        let (after, lower) = (spent(attempt), attempt.minimum().inf());
        if !goes_on {
            if let Some(point) = attempt.point(tree.model.variables()) {
                local::start_from(setting, &point);
            }
            self.attempt = None;
        }
        self.work += after.0 - before.0;
        tree.state.stats += &Stats { boxes: after.1 - before.1, ..Stats::default() };
        tree.state.lower = tree.state.lower.max(lower);
        true
    }
}
