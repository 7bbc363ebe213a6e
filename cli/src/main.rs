//! The `infima` command.

mod answer;
mod commands;
mod encoding;
mod error;
mod input;
mod model;
mod options;
mod output;
mod plot;
mod report;
mod watch;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser};

use crate::input::Input;
use crate::options::{Approach, Limits, Tolerances};

const EXAMPLES: &str = "\
Examples:
  infima solve model.bch
  infima solve -f 'x*sin(x)' -v 'x in [0, 10]'
  infima range -f 'x*(1 - x)' -v 'x in [0, 1]'

Exit codes: 0 proven, 1 valid bounds but short of the tolerance, 2 bad input.";

/// Proven global minima, by interval arithmetic
#[derive(Parser)]
#[command(name = "infima", version, after_help = EXAMPLES)]
enum Command {
    /// Find the global minimum or maximum, and every point that attains it
    Solve {
        #[command(flatten)]
        task: Task,
        #[command(flatten)]
        approach: Approach,
        /// Draw the search in an SVG file
        #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
        plot: Option<PathBuf>,
    },
    /// Enclose all values of the objective, tightly
    Range {
        #[command(flatten)]
        task: Task,
    },
}

/// What every search is given.
#[derive(Args)]
struct Task {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    tolerances: Tolerances,
    #[command(flatten)]
    limits: Limits,
    /// Print JSON in place of the report
    #[arg(long, help_heading = "Output")]
    json: bool,
}

fn main() -> ExitCode {
    let is_proven = match Command::parse() {
        Command::Solve { task, approach, plot } => {
            commands::solve(&task, &approach, plot.as_deref())
        }
        Command::Range { task } => commands::range(&task),
    };
    match is_proven {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            output::note(&format!("error: {error}"));
            ExitCode::from(2)
        }
    }
}
