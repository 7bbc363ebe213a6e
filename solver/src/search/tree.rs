//! The branch-and-bound search of one model.
//!
//! A search has two aims in turn. First it closes the gap in value, and a box whose lower bound is
//! within the tolerance is settled. Then, if minimizers are wanted, it narrows what is left.

mod leading;
pub mod lending;
mod record;

use infima_ad::Interval;
use infima_ad::engine::Budget;

use self::lending::LoanCopy;
use super::exchange::Exchange;
use super::frontier::Frontier;
use super::portfolio::{RIVAL, STUCK};
use super::queue::Priority;
use super::recipe::Scheme;
use super::rival::{BoundHistory, Rival};
use super::worker::{Worker, box_cost};
use crate::api::choices::Goal;
use crate::api::stats::Stats;
use crate::api::tolerance::Tolerance;
use crate::context::control::Control;
use crate::context::incumbent::Incumbent;
use crate::context::setting::{Aim, Setting};
use crate::model::Model;
use crate::model::boxes::{Boxes, Inherited};

/// The work after which more threads repay their start.
const WORK_FOR_THREADS: u64 = 5_000_000;

/// How many workers there may be: those `present`, plus as many as fit in half of the memory that is
/// left. A new worker is assumed to need the memory in use, divided by the number present.
fn affordable_workers(budget: &Budget, present: usize) -> usize {
    let present = present.max(1);
    present + budget.left() / 2 / (budget.used() / present).max(1)
}

/// How a slice of a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SliceEnd {
    Paused,
    /// No box is left that more work could help.
    Finished,
    Unbounded,
    OutOfMemory,
}

/// What one slice of a search may use.
#[derive(Clone, Copy)]
pub struct Slice<'a> {
    pub control: &'a Control<'a>,
    pub scheme: Scheme,
    pub tolerance: Tolerance,
    pub work: u64,
    pub memory: usize,
}

/// All that a search has found, as plain data.
pub struct State {
    pub incumbent: Incumbent,
    frontier: Frontier,
    /// A copy of the frontier that is searched with fewer steps. Either one covers the problem alone.
    rival: Option<Rival>,
    /// Whether a rival may still be started.
    may_race: bool,
    /// Copies of the boxes that are lent out. Ranks return theirs before a slice ends. Those of pieces
    /// stay here until they are merged, or until the next run takes them back.
    loans: Vec<LoanCopy>,
    /// A proven lower bound of the infimum.
    pub lower: f64,
    aim: Aim,
    /// The count of boxes at which a search that is stuck ends.
    last_box: Option<u64>,
    pub stats: Stats,
    /// In the units of a program's cost.
    pub work: u64,
    pub discarded: Vec<Vec<Interval>>,
}

/// A search's state, with the programs and the workers that can be made again at any time.
pub struct Tree {
    pub model: Model,
    pub state: State,
    workers: Vec<Worker>,
    rival_workers: Vec<Worker>,
    /// Whether `state.frontier` and `workers` are the rival's for the moment, during its turn.
    is_lean: bool,
}

impl Tree {
    /// A search with no boxes yet.
    pub fn new(model: Model) -> Self {
        let state = State {
            incumbent: Incumbent::new(),
            frontier: Frontier::new(model.variables()),
            rival: None,
            may_race: false,
            loans: Vec::new(),
            lower: f64::NEG_INFINITY,
            aim: Aim::Value,
            last_box: None,
            stats: Stats::default(),
            work: 0,
            discarded: Vec::new(),
        };
        Self { model, state, workers: Vec::new(), rival_workers: Vec::new(), is_lean: false }
    }

    /// Holds the infimum. It is empty once the problem is proven infeasible.
    pub fn minimum(&self) -> Interval {
        let upper = self.state.incumbent.upper();
        Interval::between(self.state.lower.min(upper), upper)
    }

    pub fn waiting(&self) -> usize {
        self.state.frontier.waiting.len()
    }

    /// About how many boxes its workers have taken, without the tiles and boxes of other devices.
    pub fn own_boxes(&self) -> u64 {
        self.state.stats.boxes.min(self.state.work / box_cost(self.model.variables()) as u64)
    }

    pub fn bytes(&self) -> usize {
        self.state.frontier.bytes()
            + self.state.rival.as_ref().map_or(0, |rival| rival.frontier.bytes())
    }

    pub fn setting<'a>(&'a self, slice: Slice<'a>) -> Setting<'a> {
        let (Slice { control, tolerance, .. }, State { incumbent, aim, .. }) = (slice, &self.state);
        Setting { model: &self.model, incumbent, control, tolerance, aim: *aim }
    }

    /// Starts again from these boxes, and keeps both bounds.
    pub fn restart(&mut self, boxes: &[Vec<Interval>]) {
        self.rest();
        self.state.frontier = Frontier::new(self.model.variables());
        self.reopen(boxes.iter().cloned());
        self.turn_to(Aim::Value);
        self.state.may_race = true;
    }

    /// Adds boxes to the queue, each with the tree's lower bound.
    pub fn reopen(&mut self, boxes: impl Iterator<Item = Vec<Interval>>) {
        let State { frontier, lower, .. } = &mut self.state;
        boxes.for_each(|sides| frontier.waiting.push(&sides, Inherited::root(*lower)));
    }

    /// Removes the settled boxes and returns them. The caller must keep them, as they may hold
    /// solutions.
    pub fn take_settled(&mut self) -> Boxes {
        self.state.frontier.settled_lower = f64::INFINITY;
        std::mem::replace(&mut self.state.frontier.settled, Boxes::new(self.model.variables()))
    }

    /// Frees the workers' memory.
    pub fn rest(&mut self) {
        (self.workers, self.rival_workers) = Default::default();
    }

    /// Frees all that can be made again.
    pub fn shrink(&mut self) {
        self.rest();
        self.model.forget_programs();
        self.state.frontier.waiting.shrink();
        self.state.frontier.settled.shrink();
    }

    /// Sets the aim, drops any rival, and puts the settled boxes back in the queue.
    pub fn turn_to(&mut self, aim: Aim) {
        (self.state.aim, self.state.last_box, self.state.rival) = (aim, None, None);
        self.state.frontier.unsettle(self.state.incumbent.upper());
    }

    /// Works on the gap in value.
    pub fn close_gap(&mut self, slice: Slice) -> SliceEnd {
        if slice.tolerance.accepts(self.minimum()) || self.minimum().is_empty() {
            return SliceEnd::Finished;
        }
        let ending = self.race(slice);
        let State { frontier, incumbent, stats, last_box, .. } = &mut self.state;
        // A settled box that is too small to split can keep the lower bound too low. Only a better point
        // could then close the gap, so the search goes on for a limited number of boxes.
        let is_stuck = frontier.settled_lower < slice.tolerance.enough(incumbent.target())
            && stats.boxes >= *last_box.get_or_insert(stats.boxes + STUCK.allowance(stats.boxes));
        match ending {
            _ if frontier.settled_lower == f64::NEG_INFINITY || incumbent.upper() == f64::MIN => {
                SliceEnd::Unbounded
            }
            SliceEnd::Paused if is_stuck => SliceEnd::Finished,
            _ => ending,
        }
    }

    /// Divides a slice between the boxes and their rival. The rival's boxes take over if they finish.
    fn race(&mut self, slice: Slice) -> SliceEnd {
        let lean = (slice.scheme.rival)(&self.model, slice.control.solver);
        let has_room = self.bytes() < slice.memory / 4;
        let state = &mut self.state;
        if state.may_race && state.work >= RIVAL.start && state.aim == Aim::Value {
            state.may_race = false;
            state.rival = (has_room && lean.is_some()).then(|| Rival::new(state.frontier.clone()));
        }
        let Some((mut rival, scheme)) = self.state.rival.take().filter(|_| has_room).zip(lean)
        else {
            return self.branch(Aim::Value, slice);
        };
        let shares = rival.shares(slice.work);
        let turn = |tree: &mut Self, history: &mut BoundHistory, slice: Slice| {
            if slice.work == 0 {
                return SliceEnd::Paused;
            }
            let (before, memory) = (tree.state.work, slice.memory / 4 * 3);
            let ending = tree.branch(Aim::Value, Slice { memory, ..slice });
            history.note(tree.state.work - before, &tree.state.frontier);
            ending
        };
        let ending = turn(self, &mut rival.histories[0], Slice { work: shares[0], ..slice });
        if ending != SliceEnd::Paused {
            return ending;
        }
        self.trade_places(&mut rival);
        let ending =
            turn(self, &mut rival.histories[1], Slice { work: shares[1], scheme, ..slice });
        let is_stuck = self.state.frontier.settled_lower < self.setting(slice).enough();
        if ending == SliceEnd::Finished && !is_stuck {
            self.is_lean = false;
            return ending;
        }
        self.trade_places(&mut rival);
        self.state.rival = (ending == SliceEnd::Paused && !is_stuck).then_some(rival);
        SliceEnd::Paused
    }

    /// The main boxes, or the rival's if it has got further.
    pub fn leading_boxes(&self) -> &Frontier {
        let rival = self.state.rival.as_ref().filter(|rival| rival.leads());
        rival.map_or(&self.state.frontier, |rival| &rival.frontier)
    }

    /// Keeps only the leading boxes, from which a new race may start. Returns whether they were the
    /// rival's.
    pub fn end_race(&mut self) -> bool {
        let Some(rival) = self.state.rival.take() else { return false };
        self.state.may_race = true;
        let leads = rival.leads();
        if leads {
            self.state.frontier = rival.frontier;
        }
        leads
    }

    fn trade_places(&mut self, rival: &mut Rival) {
        std::mem::swap(&mut self.state.frontier, &mut rival.frontier);
        std::mem::swap(&mut self.workers, &mut self.rival_workers);
        self.is_lean ^= true;
    }

    /// Works toward an aim for one slice.
    pub fn branch(&mut self, aim: Aim, slice: Slice) -> SliceEnd {
        if self.state.aim != aim {
            self.turn_to(aim);
        }
        let (Slice { control, scheme, .. }, bytes) = (slice, self.bytes());
        if bytes > slice.memory {
            return SliceEnd::OutOfMemory;
        }
        let (solver, state) = (control.solver, &mut self.state);
        let was_crowded = state.frontier.waiting.priority() == Priority::Deepest;
        let crowded = bytes > slice.memory / if was_crowded { 4 } else { 2 };
        state.frontier.waiting.reorder(if crowded {
            Priority::Deepest
        } else {
            (scheme.priority)(solver, aim)
        });

        let memory = if crowded { slice.memory } else { slice.memory / 2 };
        self.run_everywhere(Slice { memory, ..slice });

        let (cutoff, state) = (self.setting(slice).cutoff(), &mut self.state);
        let Frontier { waiting, settled_lower, .. } = &state.frontier;
        // When memory is short the queue is depth-first, so finding its least bound takes a full scan,
        // which is put off until the search stops. The cut-off bounds every point that was discarded.
        if !crowded || waiting.is_empty() || control.limit().is_some() {
            state.lower = state.lower.max(waiting.lower().min(*settled_lower).min(cutoff));
        }
        if !waiting.is_empty() {
            return SliceEnd::Paused;
        }
        if solver.goal == Goal::Minimum || aim != Aim::Value {
            self.rest();
        }
        SliceEnd::Finished
    }

    /// Gives each of so many threads the work of a slice.
    fn run_workers(&mut self, slice: Slice, threads: usize, longest_lease: u64) {
        let Slice { control, tolerance, scheme, work, memory } = slice;
        let (model, solver, state) = (&self.model, control.solver, &mut self.state);
        let threads = threads.min(affordable_workers(&control.budget, self.workers.len()));
        while self.workers.len() < threads {
            self.workers.push(Worker::new((scheme.recipe)(model, solver), model.variables()));
        }
        let setting =
            Setting { model, incumbent: &state.incumbent, control, tolerance, aim: state.aim };
        let exchange =
            Exchange::new(&mut state.frontier, work * threads as u64, memory, longest_lease);
        let room = solver.recorded_boxes.saturating_sub(state.discarded.len());
        let run = |worker: &mut Worker| worker.run(&exchange, setting, room);
        for report in control.threads.map(threads, &mut self.workers[..threads], run) {
            state.stats += &report.stats;
            state.work += report.work;
            state.discarded.extend(report.discarded);
        }
    }

    /// The boxes whose lower bound is under `enough`: first the settled ones, then those that wait.
    pub fn open(&self, enough: f64) -> impl Iterator<Item = &[Interval]> {
        let Frontier { settled, waiting, .. } = &self.state.frontier;
        let boxes = settled.iter().chain(waiting.iter());
        boxes.filter(move |(_, inherited)| inherited.lower < enough).map(|(sides, _)| sides)
    }

    /// The boxes that the upper bound does not rule out.
    pub fn left(&self) -> impl Iterator<Item = &[Interval]> {
        let State { frontier, incumbent, .. } = &self.state;
        let (boxes, upper) =
            (frontier.waiting.iter().chain(frontier.settled.iter()), incumbent.upper());
        boxes.filter(move |(_, inherited)| inherited.lower <= upper).map(|(sides, _)| sides)
    }
}
