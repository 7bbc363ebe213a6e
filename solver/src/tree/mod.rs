//! The branch-and-bound search of one model.
//!
//! A search has two aims in turn. First it closes the gap in value, and a box whose lower bound is
//! within the tolerance is settled. Then, if minimizers are wanted, it narrows what is left.

pub mod batch;
pub mod boxes;
mod frontier;
pub mod incumbent;
mod payoff;
pub mod queue;
mod worker;

use boxes::Note;
use frontier::{Exchange, Frontier};
use incumbent::Incumbent;
use queue::Priority;
use worker::Worker;

use crate::chain::Chain;
use crate::control::Control;
use crate::methods::Recipe;
use crate::model::Model;
use crate::solver::Tolerance;
use crate::steps::{Aim, Setting};
use crate::{
    Device, Goal, Interval, Region, Stats, bottleneck, local, probe, regions, tails, uniqueness,
};

/// The work after which more threads repay their start.
const WORK_FOR_THREADS: u64 = 5_000_000;
/// Boxes bounded before the structure of a chain is put to use, in few and in many variables.
const BOXES_BEFORE_CHAIN: [u64; 2] = [1000, 4];

/// A search that is stuck goes on for this many boxes, and as many again as it has taken.
const BOXES_WHEN_STUCK: u64 = 20_000;

/// How a slice of a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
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
    pub tolerance: Tolerance,
    pub work: u64,
    pub memory: usize,
}

pub struct Tree {
    pub model: Model,
    pub incumbent: Incumbent,
    frontier: Frontier,
    workers: Vec<Worker>,
    /// A proven lower bound of the infimum.
    lower: f64,
    /// Points were discarded for values above this, which with the goal `Minimum` is below the upper
    /// bound.
    cutoff: f64,
    /// The options under which the frontier was made.
    terms: Option<(Goal, crate::Method, Tolerance)>,
    aim: Aim,
    chain: Option<Chain>,
    chain_is_due: bool,
    /// The count of boxes at which a search that is stuck ends.
    last_box: Option<u64>,
    /// The work of earlier workers, and of the chain.
    stats: Stats,
    discarded: Vec<Vec<Interval>>,
}

impl Tree {
    pub fn new(model: Model) -> Self {
        Self {
            frontier: Frontier::new(model.variables()),
            model,
            incumbent: Incumbent::new(),
            workers: Vec::new(),
            lower: f64::NEG_INFINITY,
            cutoff: f64::INFINITY,
            terms: None,
            aim: Aim::Value,
            chain: None,
            chain_is_due: false,
            last_box: None,
            stats: Stats::default(),
            discarded: Vec::new(),
        }
    }

    /// Holds the infimum. It is empty once the problem is proven infeasible.
    pub fn minimum(&self) -> Interval {
        Interval::between(self.lower.min(self.incumbent.upper()), self.incumbent.upper())
    }

    pub fn stats(&self) -> Stats {
        let mut stats = self.stats.clone();
        self.workers.iter().for_each(|worker| stats += &worker.stats);
        stats
    }

    pub fn waiting(&self) -> usize {
        self.frontier.waiting.len() + self.chain.as_ref().map_or(0, Chain::pairs)
    }

    pub fn bytes(&self) -> usize {
        self.frontier.bytes() + self.chain.as_ref().map_or(0, Chain::bytes)
    }

    pub fn discarded(&self) -> impl Iterator<Item = &Vec<Interval>> {
        self.discarded.iter().chain(self.workers.iter().flat_map(|worker| &worker.discarded))
    }

    fn setting<'a>(
        model: &'a Model,
        incumbent: &'a Incumbent,
        aim: Aim,
        slice: Slice<'a>,
    ) -> Setting<'a> {
        Setting { model, incumbent, control: slice.control, tolerance: slice.tolerance, aim }
    }

    /// Readies the frontier for the options of `slice`. It starts again from the whole box if what
    /// was discarded may now be needed, and keeps both bounds.
    pub fn prepare(&mut self, slice: Slice) {
        let solver = slice.control.solver;
        let terms = (solver.goal, solver.method, slice.tolerance);
        match self.terms.replace(terms) {
            Some(old) if old == terms => {}
            Some((Goal::Minimizers, method, _)) if method == solver.method => {
                self.turn_to(Aim::Value)
            }
            earlier => {
                if earlier.is_none() {
                    self.take_first_bounds(slice);
                }

                self.dismiss_workers();
                (self.cutoff, self.aim, self.chain) = (f64::INFINITY, Aim::Value, None);
                self.chain_is_due = solver.uses(Device::Chain) && self.model.variables() > 2;
                self.last_box = None;
                self.frontier.clear();
                let mut root = self.model.domain();
                if solver.uses(Device::Tails) {
                    tails::cut(&self.model, &self.incumbent, &mut root);
                }
                self.frontier.waiting.push(&root, Note::root(self.lower));
            }
        }
    }

    fn take_first_bounds(&mut self, slice: Slice) {
        self.lower =
            probe::first_bounds(Self::setting(&self.model, &self.incumbent, Aim::Value, slice));
        let is_open = slice.control.solver.uses(Device::Bottleneck)
            && !slice.tolerance.accepts(self.minimum());
        if let Some(finding) = is_open.then(|| bottleneck::search(&self.model, slice)).flatten() {
            self.lower = self.lower.max(finding.lower);
            self.stats += &finding.stats;
            finding.point.iter().for_each(|point| self.start_from(point, slice.control));
        }
    }

    /// Tries a point, and descends from it.
    pub fn start_from(&self, point: &[f64], control: &Control) {
        self.incumbent.try_point(&self.model, point);
        if control.solver.uses(Device::LocalSearch) {
            let slice = Slice { control, tolerance: control.solver.tolerance, work: 0, memory: 0 };
            local::descend(Self::setting(&self.model, &self.incumbent, Aim::Value, slice), point);
        }
    }

    /// Frees the workers' memory, and keeps what they have counted.
    fn dismiss_workers(&mut self) {
        self.stats = self.stats();
        self.discarded.extend(
            std::mem::take(&mut self.workers)
                .iter_mut()
                .flat_map(|worker| worker.discarded.drain(..)),
        );
    }

    fn turn_to(&mut self, aim: Aim) {
        (self.aim, self.last_box) = (aim, None);
        self.frontier.unsettle(self.incumbent.upper());
    }

    /// Works on the gap in value.
    pub fn close_gap(&mut self, slice: Slice) -> Halt {
        self.prepare(slice);
        if slice.tolerance.accepts(self.minimum()) || self.minimum().is_empty() {
            self.end_chain();
            if slice.control.solver.goal == Goal::Minimum {
                self.dismiss_workers();
            }
            return Halt::Finished;
        }
        if self.aim != Aim::Value {
            self.turn_to(Aim::Value);
        }
        if self.chain_is_due
            && self.stats().boxes >= BOXES_BEFORE_CHAIN[usize::from(self.model.variables() > 4)]
        {
            self.chain_is_due = false;
            self.chain = Chain::new(Self::setting(&self.model, &self.incumbent, self.aim, slice));
        }
        if self.chain.is_some() {
            return self.refine_chain(slice);
        }
        let halt =
            self.branch(Slice { work: if self.chain_is_due { 1 } else { slice.work }, ..slice });
        let is_unbounded =
            self.frontier.settled_lower == f64::NEG_INFINITY || self.incumbent.upper() == f64::MIN;
        match halt {
            _ if is_unbounded => Halt::Unbounded,
            Halt::Paused if self.is_stuck(slice.tolerance) => Halt::Finished,
            _ => halt,
        }
    }

    /// Whether the gap will not close. A box that doubles cannot resolve pins the lower bound, so only
    /// a better point could help, and the search for one gets a budget.
    fn is_stuck(&mut self, tolerance: Tolerance) -> bool {
        let boxes = self.stats().boxes;
        self.frontier.settled_lower < tolerance.enough(self.incumbent.upper())
            && boxes >= *self.last_box.get_or_insert(2 * boxes + BOXES_WHEN_STUCK)
    }

    /// Works on the width of the boxes that are left.
    pub fn narrow(&mut self, width: f64, slice: Slice) -> Halt {
        self.prepare(slice);
        if self.aim != Aim::Width(width) {
            self.turn_to(Aim::Width(width));
        }
        self.branch(slice)
    }

    fn branch(&mut self, slice: Slice) -> Halt {
        let (solver, bytes) = (slice.control.solver, self.frontier.bytes());
        if bytes > slice.memory {
            return Halt::OutOfMemory;
        }
        let was_crowded = self.frontier.waiting.priority() == Priority::Deepest;
        let crowded = bytes > slice.memory / if was_crowded { 4 } else { 2 };
        self.frontier.waiting.reorder(if crowded {
            Priority::Deepest
        } else {
            Recipe::priority(solver, self.aim)
        });

        let is_long = self.workers.first().is_some_and(|worker| worker.work > WORK_FOR_THREADS);
        let threads =
            if is_long && slice.work > WORK_FOR_THREADS { slice.control.threads() } else { 1 };
        while self.workers.len() < threads {
            self.workers
                .push(Worker::new(Recipe::new(&self.model, solver), self.model.variables()));
        }
        let setting = Self::setting(&self.model, &self.incumbent, self.aim, slice);
        let room = if crowded { slice.memory } else { slice.memory / 2 };
        let exchange = Exchange::new(&mut self.frontier, slice.work * threads as u64, room);
        if let Some((first, others)) = self.workers[..threads].split_first_mut() {
            std::thread::scope(|scope| {
                for worker in others {
                    // If no thread can be had, the others do its share.
                    _ = std::thread::Builder::new()
                        .spawn_scoped(scope, || worker.run(&exchange, setting));
                }
                first.run(&exchange, setting);
            });
        }

        self.cutoff = self.cutoff.min(setting.cutoff());
        let Frontier { waiting, settled_lower, .. } = &self.frontier;
        // A crowded queue is long and out of order, and its least bound hardly moves.
        if !crowded || waiting.is_empty() || slice.control.limit().is_some() {
            self.lower = self.lower.max(waiting.lower().min(*settled_lower).min(self.cutoff));
        }
        if !waiting.is_empty() {
            return Halt::Paused;
        }
        if solver.goal == Goal::Minimum || self.aim != Aim::Value {
            self.dismiss_workers();
        }
        Halt::Finished
    }

    fn refine_chain(&mut self, slice: Slice) -> Halt {
        let setting = Self::setting(&self.model, &self.incumbent, self.aim, slice);
        if let Some(chain) = &mut self.chain {
            let goes_on = chain.refine(setting, slice.memory, &mut self.stats);
            self.cutoff = self.cutoff.min(setting.cutoff());
            self.lower = self.lower.max(chain.lower().min(self.cutoff));
            if !goes_on {
                self.end_chain();
            }
        }
        Halt::Paused
    }

    /// Goes on from the boxes that the chain has left.
    fn end_chain(&mut self) {
        if let Some(chain) = self.chain.take() {
            self.frontier.clear();
            chain
                .boxes()
                .iter()
                .for_each(|sides| self.frontier.waiting.push(sides, Note::root(self.lower)));
        }
    }

    /// Merged boxes that hold every global minimizer.
    pub fn clusters(&self, x_tol: f64) -> Vec<Vec<Interval>> {
        // A limit may have struck before this tree's first turn at that goal.
        if !matches!(self.terms, Some((Goal::Minimizers, ..))) {
            return vec![self.model.domain()];
        }
        if let Some(chain) = &self.chain {
            return chain.boxes();
        }
        regions::merged(self.left(), x_tol)
    }

    /// The boxes that the upper bound does not rule out.
    pub fn left(&self) -> impl Iterator<Item = &[Interval]> {
        let upper = self.incumbent.upper();
        let boxes = self.frontier.waiting.iter().chain(self.frontier.settled.iter());
        boxes.filter(move |(_, note)| note.lower <= upper).map(|(sides, _)| sides)
    }

    /// The clusters, with what can be proven of each.
    pub fn regions(&self, control: &Control) -> Vec<Region> {
        let (x_tol, clusters) = (control.solver.x_tol, self.clusters(control.solver.x_tol));
        let is_alone = clusters.len() == 1 && self.incumbent.upper().is_finite();
        let region = |mut bounds: Vec<Interval>| {
            let unique =
                control.limit().is_none() && uniqueness::prove(&self.model, &mut bounds, is_alone);
            Region { narrow: regions::is_narrow(&bounds, x_tol), unique, bounds }
        };
        clusters.into_iter().map(region).collect()
    }
}
