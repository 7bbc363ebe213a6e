//! The subcommands.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Instant;

use clap::Args;
use infima::{Cancel, CertificateError, Goal, Interval, Solver};
use infima_formats::{Model, Purpose};

use crate::answer::{Answer, Optimum};
use crate::certificate::{Certification, Request};
use crate::error::Error;
use crate::exit::Exit;
use crate::input::Input;
use crate::job::{Context, Found, Job};
use crate::options::{Limits, Settings, Tolerances};
use crate::report::{json, text};
use crate::{files, output, plot, watchdog};

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    format: Format,
    /// Draw the search in an SVG file
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
    /// Write a proof of the optimum that infima-check verifies
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    certificate: Option<PathBuf>,
}

impl Solve {
    pub fn run(&self) -> Result<Exit, Error> {
        let outputs = [
            ("the certificate", self.certificate.as_deref()),
            ("the picture", self.plot.as_deref()),
            self.settings.saving.output(),
        ];
        files::check_apart(self.input.files(), &outputs)?;
        let request = self.certificate.as_deref().map(Request::new).transpose()?;
        self.settings.approach.check()?;
        let (start, attempt) = (Instant::now(), OnceLock::new());
        let job = Job::new(Purpose::Optimize, &self.settings.limits).saving(&self.settings.saving);
        job.certifying(request.is_some()).run(
            || self.input.load(),
            |solver, model| {
                let found = self.search(solver.clone(), model)?;
                if let Some(request) = request {
                    let solver = self.settings.limits.apply(solver, start.elapsed());
                    _ = attempt.set(request.attempt(
                        &self.settings.apply(solver),
                        model,
                        &found,
                    )?);
                }
                Ok(found)
            },
            |found, context| self.report(found, attempt.get(), context),
        )
    }

    fn search(&self, mut solver: Solver, model: &Model) -> Result<Optimum, Error> {
        if self.plot.is_some() {
            solver = solver.record_boxes(plot::boxes_wanted(model));
        }
        Optimum::search(&self.settings.apply(solver), model)
    }

    fn report(
        &self,
        found: &Found<Optimum>,
        attempt: Option<&Certification>,
        context: &Context,
    ) -> Result<Exit, Error> {
        let mut answer = Answer::new(found, self.settings.approach.goal, context);
        answer.certificate = attempt;
        self.format.print(
            || json::optimum(&answer, context),
            || text::optimum(&answer, &self.settings, context),
        )?;
        let lacks_certificate =
            self.certificate.is_some() && attempt.is_none_or(|x| x.outcome.is_err());
        if lacks_certificate {
            let cause = attempt.and_then(|attempt| attempt.outcome.as_ref().err());
            output::note(&format!(
                "warning: no certificate: {}",
                cause.unwrap_or(&CertificateError::Unsolved)
            ));
        }
        let exit = Exit::done_if(answer.is_proven() && !lacks_certificate);
        match (&self.plot, context.model.filter(|_| found.is_ok())) {
            (Some(path), Some(model)) => {
                draw(path, || plot::picture(model, &answer, context.cutoff), context.cutoff, exit)?;
            }
            (Some(_), None) => output::note(NO_PICTURE),
            (None, _) => {}
        }
        Ok(exit)
    }
}

pub const NO_PICTURE: &str = "warning: no time was left for the picture";

pub fn draw(
    path: &Path,
    picture: impl FnOnce() -> String,
    cutoff: Option<Instant>,
    exit: Exit,
) -> Result<(), Error> {
    let give_up = |_| {
        output::note(NO_PICTURE);
        Exit::code(Ok(exit))
    };
    output::file(path, &watchdog::guard(cutoff, &Cancel::new(), || false, picture, give_up))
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
    pub fn run(&self) -> Result<Exit, Error> {
        Job::new(Purpose::Optimize, &self.limits).run(
            || self.input.load(),
            |solver, model| {
                Ok(self.tolerances.apply(solver.goal(Goal::Minimum)).range(&model.problem()?)?)
            },
            |found, context| self.report(found, context),
        )
    }

    fn report(&self, found: &Found<infima::Range>, context: &Context) -> Result<Exit, Error> {
        let range = found.as_ref().map_or(Interval::ENTIRE, infima::Range::enclosure);
        let ends = Answer::ends(found);
        self.format.print(
            || json::range(range, &ends, context),
            || text::range(range, &ends, &self.tolerances, context),
        )?;
        Ok(Exit::done_if(ends.iter().all(Answer::is_proven)))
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
    pub fn run(&self) -> Result<Exit, Error> {
        let model = self.input.load()?.read_whole(Purpose::Optimize)?;
        let cost = infima::ad::cost(&model.function, &model.outline.sides())
            .map_err(infima::Error::from)?;
        self.format.print(|| json::cost(&cost), || cost.to_string())?;
        Ok(Exit::Done)
    }
}

#[derive(Args)]
pub struct Format {
    /// Print JSON in place of the report
    #[arg(long, help_heading = "Output")]
    json: bool,
}

impl Format {
    pub fn print(&self, json: impl Fn() -> String, text: impl Fn() -> String) -> Result<(), Error> {
        output::answer(&if self.json { json() } else { text() })
    }
}
