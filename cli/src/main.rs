//! The `infima` command.

mod answer;
mod commands;
mod error;
mod input;
mod options;
mod output;
mod plot;
mod report;
mod watch;

use std::process::ExitCode;

use clap::Parser;

const EXAMPLES: &str = "\
Examples:
  infima solve model.bch
  infima solve -f 'x*sin(x)' -v 'x in [0, 10]'
  infima range -f 'x*(1 - x)' -v 'x in [0, 1]'
  infima roots -c 'cos(x) = x' -v x

Exit codes: 0 proven, 1 valid but unfinished, 2 bad input.";

/// Proven global minima, by interval arithmetic
#[derive(Parser)]
#[command(name = "infima", version, after_help = EXAMPLES)]
enum Command {
    /// Find the global minimum or maximum, and every point that attains it
    Solve(commands::Solve),
    /// Enclose all values of the objective, tightly
    Range(commands::Range),
    /// Find every solution of a square system of equations
    Roots(commands::Roots),
    /// Measure the model's derivatives, and the widths of its enclosures
    Cost(commands::Cost),
}

fn main() -> ExitCode {
    let is_proven = match Command::parse() {
        Command::Solve(command) => command.run(),
        Command::Range(command) => command.run(),
        Command::Roots(command) => command.run(),
        Command::Cost(command) => command.run(),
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
