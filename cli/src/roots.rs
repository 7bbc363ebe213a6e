//! The `roots` subcommand.

use std::path::{Path, PathBuf};

use clap::Args;
use infima::{RootSearch, Solver};
use infima_formats::{Model, Purpose};

use crate::checkpoint::CheckpointFlags;
use crate::commands::{Format, NO_PICTURE, draw};
use crate::error::Error;
use crate::exit::Exit;
use crate::input::Input;
use crate::job::{Context, Found, Job};
use crate::options::{Limits, Narrowing};
use crate::root_answer::{RootAnswer, RootStatus};
use crate::{files, output, plot, progress, report};

#[derive(Args)]
pub struct Roots {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    narrowing: Narrowing,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    saving: CheckpointFlags,
    #[command(flatten)]
    format: Format,
    /// Draw a system of one or two variables and its roots in an SVG file
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
}

impl Roots {
    pub fn run(&self) -> Result<Exit, Error> {
        let outputs = [("the picture", self.plot.as_deref()), self.saving.output()];
        files::check_apart(self.input.files(), &outputs)?;
        Job::new(Purpose::System, &self.limits).saving(&self.saving).run(
            || self.input.load(),
            |solver, model| self.search(solver, model),
            |found, context| self.report(found, context),
        )
    }

    fn search(&self, solver: Solver, model: &Model) -> Result<infima::Roots, Error> {
        let recorded = if self.plot.is_some() { plot::boxes_wanted(model) } else { 0 };
        let solver = solver.x_tol(self.narrowing.x_tol).record_boxes(recorded);
        Ok(RootSearch::new(&model.system()?).run(&solver.observer(progress::show_boxes))?)
    }

    fn report(&self, found: &Found<infima::Roots>, context: &Context) -> Result<Exit, Error> {
        let answer = RootAnswer::new(found, context);
        self.format.print(
            || report::roots::json(&answer, context),
            || report::roots::text(&answer, self.narrowing.x_tol, context),
        )?;
        let exit = Exit::done_if(answer.status() == RootStatus::Complete);
        if let Some(path) = &self.plot {
            plot_in(path, context.model.filter(|_| found.is_ok()), &answer, context, exit)?;
        }
        Ok(exit)
    }
}

fn plot_in(
    path: &Path,
    model: Option<&Model>,
    answer: &RootAnswer,
    context: &Context,
    exit: Exit,
) -> Result<(), Error> {
    match model {
        None => output::note(NO_PICTURE),
        Some(model) if model.outline.names.len() > 2 => {
            output::note("warning: no picture was drawn, as that needs one or two variables");
        }
        Some(model) => {
            draw(
                path,
                || plot::roots::picture(model, answer, context.cutoff),
                context.cutoff,
                exit,
            )?;
        }
    }
    Ok(())
}
