//! A whole search: its parts, its two aims, its progress and its verdict.

use crate::ad::engine;
use crate::control::Control;
use crate::journal::Journal;
use crate::model::Model;
use crate::papers::Rule;
use crate::separation::Separation;
use crate::solution::Outcome;
use crate::solver::Tolerance;
use crate::tree::{Halt, Slice, Tree};
use crate::{
    Device, Error, Goal, Interval, Limit, Problem, Progress, Region, Solution, Solver, Stats,
    Status, Stopping, regions,
};

/// The work of the first and of the longest slices, between which progress is noted.
const SLICES: [u64; 2] = [50_000, 200_000_000];
/// Narrowing ends after this many boxes, plus four times those that the minimum took.
const NARROWING_BOXES: u64 = 200_000;

/// A search that can be continued, with more budget or with other options.
///
/// ```
/// use infima::{Problem, Real, Search, Solver, Status};
///
/// let problem = Problem::new(|x| (x[0] * x[1]).sin() * x[0] + (x[0] - x[1]).sqr() + x[1].sqr(), [(-6.0, 6.0); 2])?;
/// let mut search = Search::new(&problem);
/// let rough = search.run(&Solver::new().box_limit(3))?;
/// assert_eq!(rough.status(), Status::Limit);
/// let fine = search.run(&Solver::new().abs_tol(1e-10).rel_tol(0.0))?;
/// assert!(fine.status() == Status::Optimal && fine.minimum().subset(rough.minimum()));
/// # Ok::<(), infima::Error>(())
/// ```
pub struct Search {
    problem: Problem,
    state: Option<State>,
}

impl Search {
    /// A search that has done nothing yet.
    pub fn new(problem: &Problem) -> Self {
        Self { problem: problem.clone(), state: None }
    }

    /// Searches until the goal is met or a limit is reached. Time and box limits count from this
    /// call. After the goal `Minimum`, a change of goal or tolerance keeps the bounds found but
    /// starts the boxes afresh, since some that are now needed were discarded.
    pub fn run(&mut self, solver: &Solver) -> Result<Solution, Error> {
        let control = Control::new(solver);
        solver.check(self.problem.variables())?;
        let state = match &mut self.state {
            Some(state) => state,
            empty => empty.insert(State::new(&self.problem)?),
        };
        Ok(Solution(state.run(&control)))
    }
}

struct State {
    whole: Tree,
    /// Takes over the search from `whole`, which keeps the first bounds and the best point.
    separation: Option<Separation>,
    is_planned: bool,
    /// The tolerance of the whole, and that of each part which went with it.
    shares: Option<(Tolerance, Tolerance)>,
    journal: Journal,
}

impl State {
    fn new(problem: &Problem) -> Result<Self, Error> {
        let model = Model::new(engine::simplified(&problem.function()?), problem.bounds.clone())?;
        Ok(Self {
            whole: Tree::new(model.without_idle_constraints()?),
            separation: None,
            is_planned: false,
            shares: None,
            journal: Journal::default(),
        })
    }

    fn run(&mut self, control: &Control) -> Outcome {
        let solver = control.solver;
        self.plan(control);
        let mut halt = match solver.stopping {
            Stopping::Goal => self.close_gap(control),
            _ => self.follow_rule(control),
        };
        let is_done = halt == Halt::Finished || solver.tolerance.accepts(self.minimum());
        let narrows = solver.goal == Goal::Minimizers && solver.stopping == Stopping::Goal;
        if is_done && narrows && !self.minimum().is_empty() {
            halt = self.narrow(control);
        }
        let minimum = self.minimum();
        let is_met = minimum.is_empty() || solver.tolerance.accepts(minimum);
        let limit = match halt {
            Halt::Finished if solver.stopping.ignores_value() && !is_met => Some(Limit::Width),
            Halt::OutOfMemory => Some(Limit::Memory),
            Halt::Paused => control.limit(),
            Halt::Finished | Halt::Unbounded => None,
        };
        let status = match halt {
            _ if minimum.is_empty() => Status::Infeasible,
            _ if solver.tolerance.accepts(minimum) => Status::Optimal,
            Halt::Unbounded => Status::Unbounded,
            _ if is_done && limit != Some(Limit::Width) => Status::Precision,
            _ => Status::Limit,
        };
        let regions = if solver.goal == Goal::Minimizers && !minimum.is_empty() {
            self.regions(control)
        } else {
            Vec::new()
        };
        let final_boxes = self.trees().iter().map(|tree| tree.left().count() as u64).sum();
        let seconds = self.journal.elapsed(control).as_secs_f64();
        self.note_progress(control, true);
        Outcome {
            status,
            limit,
            optimum: minimum,
            best_point: self.whole.incumbent.point(),
            regions,
            stats: Stats { seconds, final_boxes, ..self.stats() },
            history: self.journal.history.clone(),
            discarded: self.whole.discarded().take(solver.recorded_boxes).cloned().collect(),
        }
    }

    /// Takes the first bounds and the guess, and separates the variables if that is of use.
    fn plan(&mut self, control: &Control) {
        let solver = control.solver;
        self.whole.prepare(Slice { control, tolerance: solver.tolerance, work: 0, memory: 0 });
        let is_solved = solver.goal == Goal::Minimum && solver.tolerance.accepts(self.minimum());
        if !self.is_planned && !is_solved {
            if solver.uses(Device::Separation) && solver.recorded_boxes == 0 {
                self.separation = Separation::new(&self.whole.model, control);
            }
            self.is_planned = self.separation.is_some() || control.limit().is_none();
        }
        if let Some(guess) = &solver.guess {
            self.whole.start_from(guess, control);
            for part in self.separation.iter().flat_map(|separation| &separation.parts) {
                part.tree.start_from(
                    &part.variables.iter().map(|&axis| guess[axis]).collect::<Vec<_>>(),
                    control,
                );
            }
        }
    }

    /// The trees that do the searching.
    fn trees(&mut self) -> Vec<&mut Tree> {
        match &mut self.separation {
            Some(separation) => separation.parts.iter_mut().map(|part| &mut part.tree).collect(),
            None => vec![&mut self.whole],
        }
    }

    fn parts(&self) -> impl Iterator<Item = &Tree> {
        self.separation.iter().flat_map(|separation| &separation.parts).map(|part| &part.tree)
    }

    fn minimum(&self) -> Interval {
        let (whole, parts) = (
            self.whole.minimum(),
            self.separation.as_ref().map_or(Interval::ENTIRE, Separation::minimum),
        );
        // The upper bound is always the whole's value at its best point.
        if parts.is_empty() {
            parts
        } else {
            Interval::between(whole.inf().max(parts.inf().min(whole.sup())), whole.sup())
        }
    }

    fn stats(&self) -> Stats {
        let mut stats = self.whole.stats();
        self.parts().for_each(|tree| stats += &tree.stats());
        stats
    }

    /// Gives each tree slices of work in turn, until all have finished or one cannot go on.
    fn take_turns(
        &mut self,
        control: &Control,
        tolerance: Tolerance,
        mut turn: impl FnMut(usize, &mut Tree, Slice) -> Halt,
    ) -> Halt {
        let mut open: Vec<usize> = (0..self.trees().len()).collect();
        // A picture of a short search needs the bounds after each pass.
        let mut work = if control.solver.recorded_boxes > 0 { SLICES[0] / 100 } else { SLICES[0] };
        loop {
            let mut trees = self.trees();
            let mut bytes: usize = trees.iter().map(|tree| tree.bytes()).sum();
            // A small part should end in one turn, so that the next can use its memory.
            let share =
                if trees.len() > 1 { (work / open.len() as u64).max(20 * SLICES[0]) } else { work };
            let mut stop = None;
            open.retain(|&k| {
                bytes -= trees[k].bytes();
                let slice = Slice {
                    control,
                    tolerance,
                    work: share,
                    memory: control.solver.memory_limit.saturating_sub(bytes),
                };
                let halt =
                    if control.limit().is_some() { Halt::Paused } else { turn(k, trees[k], slice) };
                bytes += trees[k].bytes();
                stop = stop
                    .or(Some(halt)
                        .filter(|halt| matches!(halt, Halt::Unbounded | Halt::OutOfMemory)));
                halt != Halt::Finished
            });
            if let Some(point) =
                self.separation.as_ref().and_then(|parts| parts.point(self.whole.model.variables()))
            {
                self.whole.incumbent.try_point(&self.whole.model, &point);
            }
            self.note_progress(control, false);
            match stop {
                _ if open.is_empty() || self.minimum().is_empty() => return Halt::Finished,
                Some(halt) => return halt,
                None if control.limit().is_some() => return Halt::Paused,
                None => work = (work + work / 2).min(SLICES[1]),
            }
        }
    }

    /// The tolerance of each tree.
    fn share(&mut self, wanted: Tolerance) -> Tolerance {
        let Some(separation) = &self.separation else { return wanted };
        let absolute = 0.9 * wanted.allowance(self.minimum()) / separation.parts.len() as f64;
        let fresh = Tolerance { absolute, relative: wanted.relative / 16.0 };
        self.shares.filter(|shares| shares.0 == wanted).map_or(fresh, |shares| shares.1)
    }

    /// The parts' errors may cancel in the sum or grow in the outer function, so their tolerance is
    /// tightened until the whole is within its own.
    fn close_gap(&mut self, control: &Control) -> Halt {
        let wanted = control.solver.tolerance;
        let mut tolerance = self.share(wanted);
        loop {
            self.shares = Some((wanted, tolerance));
            if self.minimum().is_empty()
                || (control.solver.goal == Goal::Minimum && wanted.accepts(self.minimum()))
            {
                return Halt::Finished;
            }
            let halt = self.take_turns(control, tolerance, |_, tree, slice| tree.close_gap(slice));
            let (minimum, Some(separation)) = (self.minimum(), &self.separation) else {
                return halt;
            };
            let gap: f64 = self.parts().map(|tree| tree.minimum().wid()).sum();
            let can_tighten =
                gap > 0.0 && self.parts().all(|tree| tolerance.accepts(tree.minimum()));
            if halt != Halt::Finished || wanted.accepts(minimum) || !can_tighten {
                return halt;
            }
            let shortfall = (wanted.allowance(minimum) / minimum.wid()).clamp(1e-12, 1.0);
            tolerance = Tolerance {
                absolute: 0.5 * shortfall * gap / separation.parts.len() as f64,
                relative: 0.0,
            };
        }
    }

    /// Narrows the boxes to a fraction of `x_tol`, and further while their regions are still wide.
    fn narrow(&mut self, control: &Control) -> Halt {
        let (x_tol, tolerance) = (control.solver.x_tol, self.share(control.solver.tolerance));
        let trees = self.trees();
        let allowance = (NARROWING_BOXES / trees.len() as u64).max(2000);
        let mut plans: Vec<_> =
            trees.iter().map(|tree| (0.5 * x_tol, 5 * tree.stats().boxes + allowance)).collect();
        self.take_turns(control, tolerance, |k, tree, slice| {
            let (width, last_box) = &mut plans[k];
            let left = last_box.saturating_sub(tree.stats().boxes);
            match tree.narrow(*width, Slice { work: slice.work.min(1 + 1000 * left), ..slice }) {
                _ if left == 0 => Halt::Finished,
                Halt::Finished
                    if *width > 1e-3 * x_tol
                        && !tree.clusters(x_tol).iter().all(|c| regions::is_narrow(c, x_tol)) =>
                {
                    *width /= 8.0;
                    Halt::Paused
                }
                halt => halt,
            }
        })
    }

    /// Narrows the boxes first, as a paper's own rule has it, and closes the gap only if it asks.
    fn follow_rule(&mut self, control: &Control) -> Halt {
        let (solver, mut rule) = (control.solver, Rule::new(control.solver));
        match self.take_turns(control, solver.tolerance, |_, tree, slice| rule.narrow(tree, slice))
        {
            Halt::Finished if !solver.stopping.ignores_value() => self.close_gap(control),
            halt => halt,
        }
    }

    fn regions(&mut self, control: &Control) -> Vec<Region> {
        let lists = self.parts().map(|tree| tree.regions(control)).collect();
        match &self.separation {
            Some(separation) => separation.combine(lists, self.whole.model.variables()),
            None => self.whole.regions(control),
        }
    }

    fn note_progress(&mut self, control: &Control, is_last: bool) {
        let waiting = if self.separation.is_some() {
            self.parts().map(Tree::waiting).sum()
        } else {
            self.whole.waiting()
        };
        let (boxes, elapsed) = (self.stats().boxes, self.journal.elapsed(control));
        self.journal.note(
            Progress { minimum: self.minimum(), boxes, waiting, elapsed },
            control,
            is_last,
        );
    }
}
