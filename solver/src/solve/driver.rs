//! A whole search: its parts, its two aims and its progress.

use infima_ad::engine::Evaluated;
use infima_ad::{Interval, engine};

use super::part::{Narrowing, Part};
use crate::api::choices::{Device, Goal, Method, Stopping};
use crate::api::error::Error;
use crate::api::problem::Problem;
use crate::api::solution::{Outcome, Status};
use crate::api::solver::Solver;
use crate::api::stats::{Progress, Stats};
use crate::api::tolerance::Tolerance;
use crate::context::control::Control;
use crate::context::progress_log::ProgressLog;
use crate::decompose::separation::Separation;
use crate::model::formulation::Formulation;
use crate::model::{Model, is_defined, sides};
use crate::papers::recipes;
use crate::papers::stopping::StoppingRule;
use crate::presolve::restoration::Restoration;
use crate::presolve::substitution;
use crate::search::portfolio::NARROWING;
use crate::search::tree::{Slice, SliceEnd, Tree};
use crate::verify::cusp;
use crate::{local, steps};

/// Progress is noted between slices, whose work grows from the first to the longest.
const FIRST_SLICE: u64 = 50_000;
const LONGEST_SLICE: u64 = 200_000_000;
/// The least slice for one of several parts. A small part should end in one turn, so that the next can
/// use its memory.
const LEAST_TURN: u64 = 1_000_000;
/// The parts of the absolute and of the relative tolerance that independent groups get at first.
const ABSOLUTE_FOR_GROUPS: f64 = 0.9;
const RELATIVE_FOR_GROUPS: f64 = 1.0 / 16.0;
/// A box takes at least about this much work.
const BOX_WORK: u64 = 1000;

pub struct Driver {
    /// The problem before presolve, with its constraints loosened by `feas_tol`.
    pub(super) original: Formulation,
    pub(super) feas_tol: f64,
    pub(super) substitution: Option<Restoration>,
    /// The problem after presolve. It holds the first bounds and the best point. If there is a
    /// separation, `groups` are searched in its place.
    pub(super) whole: Part,
    pub(super) separation: Option<Separation>,
    /// One for each group of the separation.
    pub(super) groups: Vec<Part>,
    pub(super) is_planned: bool,
    /// The tolerance that the user last asked for, and the one that each part was given to meet it.
    pub(super) tolerances: Option<(Tolerance, Tolerance)>,
    pub(super) log: ProgressLog,
}

/// A slice with the run's method, tolerance and free memory. Its `work` is 0, for the caller to set.
pub fn whole_slice<'a>(control: &'a Control) -> Slice<'a> {
    let Solver { method, tolerance, memory_limit, .. } = *control.solver;
    let memory = memory_limit.min(control.budget.left());
    let scheme = if method == Method::Auto { steps::AUTO } else { recipes::PAPERS };
    Slice { control, scheme, tolerance, work: 0, memory }
}

impl Driver {
    pub fn new(problem: &Problem, solver: &Solver) -> Result<Self, Error> {
        let original = Formulation::new(problem, solver.feas_tol)?;
        let (reduced, substitution) =
            match solver.uses(Device::Substitution) && solver.recorded_boxes == 0 {
                true => substitution::reduce(original.clone())?,
                false => (original.clone(), None),
            };
        let model = Model::new(Formulation {
            function: engine::simplified(&reduced.function)?,
            ..reduced
        })?;
        Ok(Self {
            original,
            feas_tol: solver.feas_tol,
            substitution,
            whole: Part::new(model.without_idle_constraints()?),
            separation: None,
            groups: Vec::new(),
            is_planned: false,
            tolerances: None,
            log: ProgressLog::default(),
        })
    }

    /// Whether the search can continue under these options. `feas_tol` must be the same. Recording boxes
    /// for a plot, and the papers' methods, need a model from which presolve removed no variable.
    pub fn suits(&self, solver: &Solver) -> bool {
        let needs_all = solver.method != Method::Auto || solver.recorded_boxes > 0;
        self.feas_tol == solver.feas_tol && !(needs_all && self.substitution.is_some())
    }

    pub fn run(&mut self, control: &Control) -> Result<Outcome, Error> {
        let solver = control.solver;
        self.plan(control);
        let mut ending = match solver.stopping {
            Stopping::Goal => self.close_gap(control)?,
            _ => self.follow_rule(control)?,
        };
        let impasse = self.impasse(control, ending);
        let is_proven = solver.tolerance.accepts(self.minimum());
        let is_done = ending == SliceEnd::Finished || is_proven;
        let narrows = solver.goal == Goal::Minimizers && solver.stopping == Stopping::Goal;
        let candidate = self.candidate().filter(|_| !is_proven);
        if is_done
            && narrows
            && candidate.is_none()
            && impasse.is_none()
            && !self.minimum().is_empty()
        {
            ending = self.narrow(control)?;
        }
        control.checkpoint(self.bytes(), |out| _ = out.put(&self.record()));
        let outcome = self.verdict(control, ending, is_done);
        self.note_progress(control, true)?;
        let candidate = candidate.filter(|_| outcome.status != Status::Infeasible);
        Ok(Outcome { candidate, impasse, history: self.log.history.clone(), ..outcome })
    }

    /// Takes the first bounds and the guess, and separates the variables if that is of use.
    fn plan(&mut self, control: &Control) {
        let (solver, slice) = (control.solver, whole_slice(control));
        self.whole.prepare(slice);
        let is_solved = solver.goal == Goal::Minimum && solver.tolerance.accepts(self.minimum());
        if !self.is_planned && !is_solved {
            let separates = solver.uses(Device::Separation) && solver.recorded_boxes == 0;
            let found =
                separates.then(|| Separation::new(&self.whole.tree.model, control)).flatten();
            if let Some((separation, models)) = found {
                self.groups = models.into_iter().map(Part::new).collect();
                self.separation = Some(separation);
            }
            self.is_planned = self.separation.is_some() || control.limit().is_none();
        }
        if let Some(guess) = &solver.guess {
            let guess =
                self.substitution.as_ref().map_or_else(|| guess.clone(), |s| s.reduced(guess));
            local::start_from(self.whole.tree.setting(slice), &guess);
            for (part, axes) in
                self.groups.iter().zip(self.separation.iter().flat_map(|s| &s.groups))
            {
                let guess: Vec<f64> = axes.iter().map(|&axis| guess[axis]).collect();
                local::start_from(part.tree.setting(slice), &guess);
            }
        }
    }

    /// The parts that do the searching.
    pub(super) fn parts(&mut self) -> &mut [Part] {
        if self.separation.is_some() {
            &mut self.groups
        } else {
            std::slice::from_mut(&mut self.whole)
        }
    }

    pub(super) fn minimum(&self) -> Interval {
        let whole = self.whole.minimum();
        let Some(separation) = &self.separation else { return whole };
        // The upper bound is always the whole's value at its best point.
        match separation.minimum(self.groups.iter().map(Part::minimum)) {
            parts if parts.is_empty() => parts,
            parts => Interval::between(whole.inf().max(parts.inf().min(whole.sup())), whole.sup()),
        }
    }

    /// About the size of a checkpoint.
    fn bytes(&self) -> usize {
        self.groups.iter().chain([&self.whole]).map(|part| part.tree.bytes()).sum()
    }

    pub(super) fn stats(&self) -> Stats {
        let mut stats = self.whole.tree.state.stats.clone();
        self.groups.iter().for_each(|part| stats += &part.tree.state.stats);
        stats
    }

    /// Gives each part slices of work in turn, until all have finished or one cannot go on.
    fn take_turns(
        &mut self,
        control: &Control,
        tolerance: Tolerance,
        mut turn: impl FnMut(&mut Part, Slice) -> SliceEnd,
    ) -> Result<SliceEnd, Error> {
        let mut open: Vec<usize> = (0..self.parts().len()).collect();
        // A picture of a short search needs the bounds after each pass.
        let mut work =
            if control.solver.recorded_boxes > 0 { FIRST_SLICE / 100 } else { FIRST_SLICE };
        loop {
            let (parts, mut stop) = (self.parts(), None);
            let mut bytes: usize = parts.iter().map(Part::bytes).sum();
            let share =
                if parts.len() > 1 { (work / open.len() as u64).max(LEAST_TURN) } else { work };
            open.retain(|&k| {
                let memory = control.memory_for_boxes(bytes);
                bytes -= parts[k].bytes();
                let memory = memory.saturating_sub(bytes);
                let slice = Slice { tolerance, work: share, memory, ..whole_slice(control) };
                let ending = if control.limit().is_some() {
                    SliceEnd::Paused
                } else {
                    turn(&mut parts[k], slice)
                };
                if parts.len() > 1 {
                    parts[k].make_room(control);
                }
                bytes += parts[k].bytes();
                stop = stop
                    .or(matches!(ending, SliceEnd::Unbounded | SliceEnd::OutOfMemory)
                        .then_some(ending));
                ending != SliceEnd::Finished
            });
            self.join_best_points(control);
            self.note_progress(control, false)?;
            control.checkpoint_if_due(self.bytes(), |out| _ = out.put(&self.record()));
            match stop {
                _ if open.is_empty() || self.minimum().is_empty() => return Ok(SliceEnd::Finished),
                Some(ending) => return Ok(ending),
                None if control.limit().is_some() => return Ok(SliceEnd::Paused),
                None => work = (work + work / 2).min(LONGEST_SLICE),
            }
        }
    }

    /// Each group's box holds a point that is feasible for it, so together they hold one for the whole.
    pub(super) fn join_best_points(&self, control: &Control) {
        let boxes = self.groups.iter().map(|part| part.tree.state.incumbent.sides());
        if let Some(sides) = self.separation.as_ref().and_then(|groups| groups.point(boxes)) {
            let Tree { model, state, .. } = &self.whole.tree;
            let on_box = Evaluated::new(&model.values, &sides);
            let upper = is_defined(on_box.get()).then(|| on_box.get().value().sup());
            if let Some(upper) = model.unwrapped(control.solver, upper, &sides, |_| true) {
                state.incumbent.offer(upper, &sides);
            }
            if !sides.iter().all(|side| side.is_singleton()) {
                cusp::offer(
                    model,
                    &state.incumbent,
                    &sides.iter().map(|x| x.mid()).collect::<Vec<_>>(),
                );
            }
        }
    }

    /// The tolerance of each part.
    pub(super) fn part_tolerance(&mut self, wanted: Tolerance) -> Tolerance {
        if self.separation.is_none() {
            return wanted;
        }
        let absolute =
            ABSOLUTE_FOR_GROUPS * wanted.allowance(self.minimum()) / self.groups.len() as f64;
        let fresh = Tolerance { absolute, relative: RELATIVE_FOR_GROUPS * wanted.relative };
        self.tolerances.filter(|pair| pair.0 == wanted).map_or(fresh, |pair| pair.1)
    }

    /// The parts' errors may cancel in the sum or grow in the outer function, so their tolerance is
    /// tightened until the whole is within its own.
    fn close_gap(&mut self, control: &Control) -> Result<SliceEnd, Error> {
        let wanted = control.solver.tolerance;
        let mut tolerance = self.part_tolerance(wanted);
        loop {
            self.tolerances = Some((wanted, tolerance));
            if self.minimum().is_empty()
                || (control.solver.goal == Goal::Minimum && wanted.accepts(self.minimum()))
            {
                return Ok(SliceEnd::Finished);
            }
            let ending =
                self.take_turns(control, tolerance, |part, slice| part.close_gap(slice))?;
            let minimum = self.minimum();
            let gap: f64 = self.groups.iter().map(|part| part.minimum().wid()).sum();
            let can_tighten =
                gap > 0.0 && self.groups.iter().all(|part| tolerance.accepts(part.minimum()));
            if ending != SliceEnd::Finished || wanted.accepts(minimum) || !can_tighten {
                return Ok(ending);
            }
            let shortfall = (wanted.allowance(minimum) / minimum.wid()).clamp(1e-12, 1.0);
            tolerance = Tolerance {
                absolute: 0.5 * shortfall * gap / self.groups.len() as f64,
                relative: 0.0,
            };
        }
    }

    /// Narrows the boxes to a fraction of `x_tol`, and further while their regions are still wide.
    fn narrow(&mut self, control: &Control) -> Result<SliceEnd, Error> {
        let (x_tol, tolerance) =
            (control.solver.x_tol, self.part_tolerance(control.solver.tolerance));
        let share = NARROWING.among(self.parts().len());
        self.take_turns(control, tolerance, |part, slice| {
            part.prepare(slice);
            let boxes = part.tree.state.stats.boxes;
            let last_box = boxes + share.allowance(part.tree.own_boxes());
            let fresh = Narrowing { x_tol, width: 0.5 * x_tol, last_box };
            let plan = part.narrowing.filter(|plan| plan.x_tol == x_tol).unwrap_or(fresh);
            let Narrowing { width, last_box, .. } = *part.narrowing.insert(plan);
            let left = last_box.saturating_sub(boxes);
            match part.narrow(width, Slice { work: slice.work.min(1 + BOX_WORK * left), ..slice }) {
                _ if left == 0 => SliceEnd::Finished,
                SliceEnd::Finished
                    if width > 1e-3 * x_tol
                        && !part.clusters(x_tol).iter().all(|c| sides::is_narrow(c, x_tol)) =>
                {
                    part.narrowing = Some(Narrowing { width: width / 8.0, ..plan });
                    SliceEnd::Paused
                }
                ending => ending,
            }
        })
    }

    /// Narrows the boxes first, as a paper's own rule has it, and closes the gap only if it asks.
    fn follow_rule(&mut self, control: &Control) -> Result<SliceEnd, Error> {
        let (solver, mut rule) = (control.solver, StoppingRule::new(control.solver));
        let turn = |part: &mut Part, slice: Slice| match part.narrow(rule.width, slice) {
            SliceEnd::Finished if !rule.is_met(part.tree.left()) => SliceEnd::Paused,
            ending => ending,
        };
        match self.take_turns(control, solver.tolerance, turn)? {
            SliceEnd::Finished if !solver.stopping.ignores_value() => self.close_gap(control),
            ending => Ok(ending),
        }
    }

    fn note_progress(&mut self, control: &Control, is_last: bool) -> Result<(), Error> {
        if let Some(observer) = &control.solver.point_observer
            && let Some(sides) = self.attained().1
        {
            observer.0(&sides.into_iter().map(Interval::mid).collect::<Vec<_>>());
            infima_ad::check_environment()?;
        }
        let waiting = self.parts().iter().map(Part::waiting).sum();
        let (boxes, elapsed) = (self.stats().boxes, self.log.elapsed(control));
        self.log.note(
            Progress { minimum: self.minimum(), boxes, waiting, elapsed },
            control,
            is_last,
        )
    }
}
