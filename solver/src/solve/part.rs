//! One independent part of a problem: its first bounds, and then its boxes and its chain in turn.
//!
//! Where terms couple as a chain, either dynamic programming or plain boxes can be faster by any
//! factor. So both run, with one best point, until either closes the gap.

use infima_ad::Interval;

use super::dual_turns::DualTurns;
use crate::api::choices::{Device, Goal, Method};
use crate::api::solution::Region;
use crate::api::solver::Solver;
use crate::api::stats::Stats;
use crate::api::tolerance::Tolerance;
use crate::context::control::Control;
use crate::context::setting::Aim;
use crate::decompose::chain::Chain;
use crate::model::Model;
use crate::presolve::{bottleneck, probe, tails, tangent};
use crate::search::portfolio::{
    AT_INFINITY, CHAIN, CONSTRAINED_AT_INFINITY, PROOF, SHORT_CHAIN, TANGENT,
};
use crate::search::tree::{Slice, SliceEnd, State, Tree};
use crate::store::codec::stored;
use crate::verify::{cusp, feasibility, regions, uniqueness};

/// The most clusters in which a proof is sought when the boxes have run out.
const LAST_TRIES: usize = 64;

/// The gap and the work when the gap last shrank enough to count, as `has_stalled` judges it.
pub struct Headway {
    gap: f64,
    work: u64,
}

/// How the boxes are being narrowed.
#[derive(Clone, Copy)]
pub struct Narrowing {
    /// What the user asked for.
    pub x_tol: f64,
    /// The width at which a box is settled.
    pub width: f64,
    /// The count of boxes at which narrowing gives up.
    pub last_box: u64,
}

// Both are hints in a checkpoint, whose names must change if their fields do.
stored!(Headway { gap, work });
stored!(Narrowing { x_tol, width, last_box });

pub struct Part {
    pub tree: Tree,
    /// The options under which the boxes were made.
    pub(super) options: Option<(Goal, Method, Tolerance)>,
    pub(super) chain: Option<Chain>,
    pub(super) chain_is_due: bool,
    pub(super) duality: DualTurns,
    /// The work at which the search for a proof in place of a candidate ends.
    pub(super) last_work: Option<u64>,
    pub(super) headway: Headway,
    /// The upper bound when cusps near the best point were last tried.
    pub(super) cusps_tried: f64,
    pub narrowing: Option<Narrowing>,
}

impl Part {
    pub fn new(model: Model) -> Self {
        Self::of(Tree::new(model))
    }

    pub(super) fn of(tree: Tree) -> Self {
        Self {
            tree,
            options: None,
            chain: None,
            chain_is_due: false,
            duality: DualTurns::default(),
            last_work: None,
            headway: Headway { gap: f64::INFINITY, work: 0 },
            cusps_tried: f64::INFINITY,
            narrowing: None,
        }
    }

    /// The chain, if its bound is the better one.
    pub(super) fn leading_chain(&self) -> Option<&Chain> {
        self.chain.as_ref().filter(|chain| chain.lower > self.tree.state.lower)
    }

    /// Holds the infimum. It is empty once the part is proven infeasible.
    pub fn minimum(&self) -> Interval {
        let upper = self.tree.state.incumbent.upper();
        self.leading_chain()
            .map_or(self.tree.minimum(), |chain| Interval::between(chain.lower.min(upper), upper))
    }

    pub fn waiting(&self) -> usize {
        self.tree.waiting() + self.chain.as_ref().map_or(0, Chain::tiles)
    }

    /// In the units of a program's cost.
    pub fn work(&self) -> u64 {
        self.tree.state.work + self.duality.work + self.chain.as_ref().map_or(0, |chain| chain.work)
    }

    pub fn bytes(&self) -> usize {
        self.tree.bytes() + self.duality.bytes() + self.chain.as_ref().map_or(0, Chain::bytes)
    }

    /// The tree, with its tolerance if its boxes were made under these options and need more work.
    pub fn lendable(&mut self, solver: &Solver) -> (&mut Tree, Option<Tolerance>) {
        let open = self.options.filter(|&(goal, method, tolerance)| {
            let is_closed = self.tree.aims_at_value() && tolerance.accepts(self.minimum());
            (goal, method) == (solver.goal, solver.method) && !is_closed
        });
        (&mut self.tree, open.map(|options| options.2))
    }

    /// Readies the boxes for the options of `slice`. It starts again from the whole box if what was
    /// discarded may now be needed, and keeps both bounds.
    pub fn prepare(&mut self, slice: Slice) {
        let solver = slice.control.solver;
        let options = (solver.goal, solver.method, slice.tolerance);
        if self.options != Some(options) {
            self.narrowing = None;
            self.duality.end();
        }
        match self.options.replace(options) {
            Some(old) if old == options => {}
            Some((Goal::Minimizers, method, _)) if method == solver.method => {
                self.tree.turn_to(Aim::Value)
            }
            earlier => {
                if earlier.is_none() {
                    self.take_first_bounds(slice);
                }
                (self.tree.state.lower, self.chain) = (self.minimum().inf(), None);
                self.chain_is_due = solver.uses(Device::Chain) && self.tree.model.variables() > 2;
                self.restart(solver, None);
            }
        }
    }

    /// Starts again from the whole box. With a `last_work`, only proven points may discard boxes, and
    /// the search ends when the tree has done that much work.
    fn restart(&mut self, solver: &Solver, last_work: Option<u64>) {
        let Tree { model, state, .. } = &mut self.tree;
        state.incumbent.doubt_candidates(last_work.is_some());
        let mut root = model.domain();
        if solver.uses(Device::Tails) {
            tails::cut(model, &state.incumbent, &mut root);
        }
        self.tree.restart(&[root]);
        self.last_work = last_work;
    }

    /// Works on the boxes. A candidate may be infeasible, or no better than a point that can be proven.
    /// So when the gap to one is closed, the search begins again without it, on a budget.
    fn branch(&mut self, slice: Slice) -> SliceEnd {
        let work = self
            .last_work
            .map_or(slice.work, |last| slice.work.min(last.saturating_sub(self.tree.state.work)));
        let ending = if work > 0 {
            self.tree.close_gap(Slice { work, ..slice })
        } else {
            SliceEnd::Finished
        };
        if ending == SliceEnd::Finished && !slice.tolerance.accepts(self.minimum()) {
            self.try_what_is_left(slice);
        }
        self.try_cusps(slice);
        let State { incumbent, work, .. } = &self.tree.state;
        let is_unproven =
            incumbent.target() < incumbent.upper() && !slice.tolerance.accepts(self.minimum());
        if ending == SliceEnd::Finished && is_unproven {
            self.restart(slice.control.solver, Some(work + PROOF.allowance(*work)));
            return SliceEnd::Paused;
        }
        match ending {
            SliceEnd::Paused if self.has_stalled(slice) => {
                if self.minimum().is_bounded() {
                    SliceEnd::Finished
                } else {
                    SliceEnd::Unbounded
                }
            }
            ending => ending,
        }
    }

    /// Whether to give up because unbounded boxes keep the gap open and it has long stopped shrinking.
    /// Without constraints the gap must halve, any open box that is unbounded counts, and it gives up
    /// sooner once half of a time limit is gone, to leave time for `inside::search`. With constraints
    /// any shrinking counts, and only the first open box is looked at.
    fn has_stalled(&mut self, slice: Slice) -> bool {
        let (minimum, work) = (self.minimum(), self.tree.state.work);
        let is_constrained = self.tree.model.constraints() > 0;
        let (shrinkage, examined) = if is_constrained { (1.0, 1) } else { (0.5, usize::MAX) };
        let (earlier, debt) = (self.headway.work, work.saturating_sub(self.headway.work));
        let is_late = if is_constrained {
            !CONSTRAINED_AT_INFINITY.allows(debt, earlier)
        } else {
            !AT_INFINITY.allows(debt, earlier) || (slice.control.is_half_over() && debt > earlier)
        };
        let is_infinite = |sides: &[Interval]| !sides.iter().all(|side| side.is_bounded());
        let gains = minimum.wid() < shrinkage * self.headway.gap;
        let has_stalled = is_late
            && !gains
            && minimum.sup().is_finite()
            && is_infinite(&self.tree.model.domain())
            && self
                .tree
                .open(slice.tolerance.enough(minimum.sup()))
                .take(examined)
                .any(is_infinite);
        if gains || has_stalled {
            self.headway = Headway { gap: minimum.wid(), work };
        }
        has_stalled
    }

    /// Tries the cusps near the best point, once for each new upper bound.
    fn try_cusps(&mut self, slice: Slice) {
        let Tree { model, state: State { incumbent, .. }, .. } = &self.tree;
        let is_due =
            incumbent.upper() < self.cusps_tried && slice.control.solver.method == Method::Auto;
        if is_due && !slice.tolerance.accepts(self.minimum()) && !model.cusps().is_empty() {
            incumbent.point().and_then(|point| cusp::offer(model, incumbent, &point));
            self.cusps_tried = incumbent.upper();
        }
    }

    /// Narrowing can shrink a box to a solution of the equalities before any point of it is tried.
    fn try_what_is_left(&self, slice: Slice) {
        if self.tree.model.equalities().next().is_some() {
            for sides in regions::merged(self.tree.left(), 0.0).iter().take(LAST_TRIES) {
                let middle: Vec<f64> = sides.iter().map(|side| side.mid()).collect();
                feasibility::offer(self.tree.setting(slice), &middle);
            }
        }
    }

    fn take_first_bounds(&mut self, slice: Slice) {
        self.tree.state.lower = probe::first_bounds(self.tree.setting(slice));
        if slice.control.solver.uses(Device::Bottleneck) && !slice.tolerance.accepts(self.minimum())
        {
            bottleneck::search(&mut self.tree, slice);
        }
        if slice.control.solver.goal == Goal::Minimum {
            self.take_tangent(slice);
        }
    }

    fn take_tangent(&mut self, slice: Slice) {
        if slice.control.solver.uses(Device::Tangent) && !slice.tolerance.accepts(self.minimum()) {
            let lower = tangent::bound(self.tree.setting(slice)).unwrap_or(f64::NEG_INFINITY);
            self.tree.state.lower = self.tree.state.lower.max(lower);
        }
    }

    /// Works on the gap in value.
    pub fn close_gap(&mut self, slice: Slice) -> SliceEnd {
        let before = self.work();
        let ending = self.take_turn(slice);
        if (before..self.work()).contains(&TANGENT.start) {
            self.take_tangent(slice);
        }
        ending
    }

    /// The same in slices, until the part has done so much `work` or can do no more.
    pub fn close_gap_within(&mut self, work: u64, slice: Slice) {
        let mut ending = SliceEnd::Paused;
        while ending == SliceEnd::Paused && self.work() < work && slice.control.limit().is_none() {
            ending = self.close_gap(slice);
        }
    }

    fn take_turn(&mut self, slice: Slice) -> SliceEnd {
        self.prepare(slice);
        self.try_cusps(slice);
        if slice.tolerance.accepts(self.minimum()) || self.minimum().is_empty() {
            self.end_chain();
            self.duality.end();
            if slice.control.solver.goal == Goal::Minimum {
                self.tree.rest();
            }
            return SliceEnd::Finished;
        }
        if self.duality.take(&mut self.tree, slice) {
            return SliceEnd::Paused;
        }
        let Tree { model, state, .. } = &self.tree;
        if self.chain_is_due
            && state.stats.boxes >= (if model.variables() > 4 { CHAIN } else { SHORT_CHAIN }).start
        {
            (self.chain, self.chain_is_due) = (Chain::new(self.tree.setting(slice)), false);
        }
        let (leads, done) = (self.leading_chain().is_some(), self.tree.state.work);
        let Some(chain) = &mut self.chain else {
            return self
                .branch(Slice { work: if self.chain_is_due { 1 } else { slice.work }, ..slice });
        };
        let due = match leads {
            true => CHAIN.for_trailer(done, chain.work),
            false if CHAIN.for_trailer(chain.work, done) > 0 => 0,
            false => slice.work,
        };
        if due > 0 {
            let memory = slice.memory.saturating_sub(chain.bytes());
            let ending = self.tree.close_gap(Slice { work: due, memory, ..slice });
            if ending != SliceEnd::Paused {
                self.end_chain();
            }
            return SliceEnd::Paused;
        }
        let (memory, mut stats) =
            (slice.memory.saturating_sub(self.tree.bytes()), Stats::default());
        if !chain.refine(self.tree.setting(slice), memory, &mut stats) {
            self.end_chain();
        }
        self.tree.state.stats += &stats;
        SliceEnd::Paused
    }

    /// Drops the chain. If its bound is better than the tree's, the tree restarts from the chain's
    /// boxes.
    fn end_chain(&mut self) {
        if let Some(chain) = self.chain.take().filter(|chain| chain.lower > self.tree.state.lower) {
            self.tree.state.lower = chain.lower;
            self.tree.restart(&chain.boxes());
        }
    }

    /// Works on the width of the boxes that are left.
    pub fn narrow(&mut self, width: f64, slice: Slice) -> SliceEnd {
        self.prepare(slice);
        self.end_chain();
        self.tree.branch(Aim::Width(width), slice)
    }

    /// Merged boxes that hold every global minimizer.
    pub fn clusters(&self, x_tol: f64) -> Vec<Vec<Interval>> {
        // A limit may have struck before this part's first turn at that goal.
        if !matches!(self.options, Some((Goal::Minimizers, ..))) {
            return vec![self.tree.model.domain()];
        }
        self.leading_chain().map_or_else(|| regions::merged(self.tree.left(), x_tol), Chain::boxes)
    }

    /// If memory is short, frees what can be made again, so that other parts can use it.
    pub fn make_room(&mut self, control: &Control) {
        if control.is_short_of_memory() {
            self.tree.shrink();
        }
    }

    /// At `most` so many clusters, with what can be proven of each.
    pub fn regions(&self, control: &Control, most: usize) -> Vec<Region> {
        let x_tol = control.solver.x_tol;
        let clusters = regions::at_most(self.clusters(x_tol), most);
        let is_alone = clusters.len() == 1 && self.tree.state.incumbent.upper().is_finite();
        let region = |mut bounds: Vec<Interval>| {
            let unique = control.limit().is_none()
                && (uniqueness::prove(&self.tree.model, &mut bounds, is_alone)
                    || is_alone
                        && uniqueness::in_recurrence(&self.tree.model, &bounds, control.solver));
            Region { narrow: false, unique, bounds }
        };
        regions::disjoint(clusters.into_iter().map(region).collect(), x_tol)
    }
}
