//! The subcommands. Each returns whether it proved all that it was asked.

use std::path::Path;
use std::time::Instant;

use infima::{Bounds, Goal, Problem, Solver};

use crate::answer::Answer;
use crate::error::Error;
use crate::model::{Direction, Model, Purpose};
use crate::options::Approach;
use crate::report::{Context, json, text};
use crate::{Task, output, plot, watch};

/// A model and a solver that are ready, and the clock, which started when the text was at hand.
struct Run {
    model: Model,
    solver: Solver,
    start: Instant,
}

impl Run {
    fn new(task: &Task, purpose: Purpose) -> Result<Self, Error> {
        let source = task.input.load()?;
        let solver = watch::interruptible(task.tolerances.apply(Solver::new()));
        let start = Instant::now();
        let model = source.model(purpose)?;
        Ok(Self { model, solver: task.limits.apply(solver, start.elapsed()), start })
    }

    fn bounds(&self) -> impl Iterator<Item = Bounds> {
        self.model.bounds.iter().map(|&[lower, upper]| Bounds::enclosed(lower, upper))
    }

    fn search<T>(
        &self,
        solver: Solver,
        search: impl FnOnce(&Solver, &Problem) -> Result<T, infima::Error>,
    ) -> Result<T, Error> {
        Problem::from_function(self.model.function.clone(), self.bounds())
            .and_then(|problem| watch::with_progress(solver, |solver| search(solver, &problem)))
            .map_err(|cause| Error::from_solver(cause, &self.model.names))
    }

    /// Stops the clock.
    fn context<'a>(&'a self, task: &'a Task) -> Context<'a> {
        let seconds = self.start.elapsed().as_secs_f64();
        Context { names: &self.model.names, tolerances: &task.tolerances, seconds }
    }
}

pub fn solve(task: &Task, approach: &Approach, picture: Option<&Path>) -> Result<bool, Error> {
    let run = Run::new(task, Purpose::Optimize)?;
    let mut solver = approach.apply(run.solver.clone())?;
    if picture.is_some() {
        solver = solver.record_boxes(plot::boxes_wanted(&run.model));
    }
    let report = |answer: Answer| {
        let context = run.context(task);
        output::answer(&match task.json {
            true => json::optimum(&answer, &context),
            false => text::optimum(&answer, approach.goal, &context),
        })?;
        if let Some(path) = picture {
            std::fs::write(path, plot::picture(&run.model, &answer))
                .map_err(|cause| Error::Write { target: path.display().to_string(), cause })?;
        }
        Ok(answer.is_proven())
    };
    match run.model.direction {
        Direction::Minimize => report((&run.search(solver, Solver::minimize)?).into()),
        Direction::Maximize => report((&run.search(solver, Solver::maximize)?).into()),
    }
}

pub fn range(task: &Task) -> Result<bool, Error> {
    let run = Run::new(task, Purpose::Optimize)?;
    let range = run.search(run.solver.clone().goal(Goal::Minimum), Solver::range)?;
    let (ends, context) = ([range.lowest().into(), range.highest().into()], run.context(task));
    let report = if task.json { json::range } else { text::range };
    output::answer(&report(range.enclosure(), &ends, &context))?;
    Ok(ends.iter().all(Answer::is_proven))
}
