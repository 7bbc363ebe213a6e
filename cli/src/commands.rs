//! The subcommands. Running one tells whether it proved all that it was asked.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use infima::{Goal, Problem, Solver};

use crate::answer::Answer;
use crate::error::Error;
use crate::input::Input;
use crate::options::{Approach, Limits, Narrowing, Tolerances};
use crate::report::{Context, RootStatus, json, text};
use crate::{output, plot, watch};
use infima_formats::{Direction, Model, Purpose};

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    tolerances: Tolerances,
    #[command(flatten)]
    narrowing: Narrowing,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    approach: Approach,
    #[command(flatten)]
    format: Format,
    /// Draw the search in an SVG file
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
}

impl Solve {
    pub fn run(&self) -> Result<bool, Error> {
        let mut solver = self.tolerances.apply(Solver::new()).x_tol(self.narrowing.x_tol);
        solver = self.approach.apply(solver)?;
        let mut run = Run::new(&self.input, Purpose::Optimize, solver, &self.limits)?;
        if self.plot.is_some() {
            run.solver = run.solver.record_boxes(plot::boxes_wanted(&run.model));
        }
        match run.model.outline.direction {
            Direction::Minimize => self.report(&run, &(&run.search(Solver::minimize)?).into()),
            Direction::Maximize => self.report(&run, &(&run.search(Solver::maximize)?).into()),
        }
    }

    fn report(&self, run: &Run, answer: &Answer) -> Result<bool, Error> {
        let (context, goal, x_tol) = (run.context(), self.approach.goal, self.narrowing.x_tol);
        self.format.print(
            || json::optimum(answer, &context),
            || text::optimum(answer, goal, &self.tolerances, x_tol, &context),
        )?;
        if let Some(path) = &self.plot {
            std::fs::write(path, plot::picture(&run.model, answer))
                .map_err(|cause| Error::Write { target: path.display().to_string(), cause })?;
        }
        Ok(answer.is_proven())
    }
}

#[derive(Args)]
pub struct Range {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    tolerances: Tolerances,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    format: Format,
}

impl Range {
    pub fn run(&self) -> Result<bool, Error> {
        let solver = self.tolerances.apply(Solver::new().goal(Goal::Minimum));
        let run = Run::new(&self.input, Purpose::Optimize, solver, &self.limits)?;
        let range = run.search(Solver::range)?;
        let (ends, context) = ([range.lowest().into(), range.highest().into()], run.context());
        self.format.print(
            || json::range(range.enclosure(), &ends, &context),
            || text::range(range.enclosure(), &ends, &self.tolerances, &context),
        )?;
        Ok(ends.iter().all(Answer::is_proven))
    }
}

#[derive(Args)]
pub struct Roots {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    narrowing: Narrowing,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    format: Format,
}

impl Roots {
    pub fn run(&self) -> Result<bool, Error> {
        let x_tol = self.narrowing.x_tol;
        let run = Run::new(&self.input, Purpose::Roots, Solver::new().x_tol(x_tol), &self.limits)?;
        let roots = (run.solver.roots(&run.model.function, run.model.outline.exact_bounds()))
            .map_err(|cause| Error::from_solver(cause, &run.model.outline.names))?;
        let context = run.context();
        self.format
            .print(|| json::roots(&roots, &context), || text::roots(&roots, x_tol, &context))?;
        Ok(RootStatus::of(&roots) == RootStatus::Complete)
    }
}

#[derive(Args)]
pub struct Cost {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    format: Format,
}

impl Cost {
    pub fn run(&self) -> Result<bool, Error> {
        let model = self.input.load()?.model(Purpose::Optimize)?;
        let sides = model.outline.sides();
        let cost =
            infima::ad::cost(&model.function, &sides).map_err(|e| Error::Solver(e.into()))?;
        self.format.print(|| json::cost(&cost), || cost.to_string())?;
        Ok(true)
    }
}

#[derive(Args)]
struct Format {
    /// Print JSON in place of the report
    #[arg(long, help_heading = "Output")]
    json: bool,
}

impl Format {
    fn print(&self, json: impl Fn() -> String, text: impl Fn() -> String) -> Result<(), Error> {
        output::answer(&if self.json { json() } else { text() })
    }
}

/// A model and a solver that are ready, and the clock, which started when the text was at hand.
struct Run {
    model: Model,
    solver: Solver,
    start: Instant,
}

impl Run {
    fn new(
        input: &Input,
        purpose: Purpose,
        solver: Solver,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let source = input.load()?;
        let solver = watch::interruptible(solver);
        let start = Instant::now();
        let model = source.model(purpose)?;
        Ok(Self { model, solver: limits.apply(solver, start.elapsed()), start })
    }

    fn search<T>(
        &self,
        search: fn(&Solver, &Problem) -> Result<T, infima::Error>,
    ) -> Result<T, Error> {
        let problem = self.model.problem().map_err(|error| Error::Model(error.to_string()))?;
        watch::with_progress(&self.solver, |solver| search(solver, &problem))
            .map_err(|cause| Error::from_solver(cause, &self.model.outline.names))
    }

    /// Stops the clock.
    fn context(&self) -> Context<'_> {
        Context { names: &self.model.outline.names, seconds: self.start.elapsed().as_secs_f64() }
    }
}
