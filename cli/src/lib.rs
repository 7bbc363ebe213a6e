//! The `infima` command, as a library for programs that embed it.
//!
//! ```
//! assert_eq!(infima_cli::run(["infima", "solve", "-f", "x^2 - x", "-v", "x"]), 0);
//! assert_eq!(infima_cli::run(["infima", "solve", "-f", "x^", "-v", "x"]), 2);
//! ```

mod ampl;
mod answer;
mod certificate;
mod checkpoint;
mod commands;
mod error;
mod exit;
mod files;
mod input;
mod interrupt;
mod job;
#[cfg(any(feature = "mpi", test))]
mod launch;
mod options;
mod output;
pub mod picture;
mod plot;
mod printable;
mod progress;
#[cfg(feature = "mpi")]
mod ranks;
mod report;
mod root_answer;
mod roots;
mod watchdog;

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use crate::ampl::Caller;
use crate::error::Error;
use crate::exit::Exit;

const VERSION: &str = concat!("infima ", env!("CARGO_PKG_VERSION"));

const EXAMPLES: &str = "\
Examples:
  infima solve model.bch
  infima solve -f 'x*sin(x)' -v 'x in [0, 10]'
  infima range -f 'x*(1 - x)' -v 'x in [0, 1]'
  infima roots -c 'cos(x) = x' -v x
  infima model.nl -AMPL time_limit=20    (as AMPL, Pyomo and JuMP call it)

Exit codes: 0 proven, 1 valid but unfinished, 2 bad input.";

/// Proven global minima, by interval arithmetic
#[derive(Parser)]
#[command(name = "infima", version, after_help = EXAMPLES)]
enum Command {
    /// Find the global minimum or maximum, and every point that attains it
    Solve(commands::Solve),
    /// Enclose all values of the objective, tightly
    Range(commands::Range),
    /// Find every solution of a system of equations and inequalities
    Roots(roots::Roots),
    /// Measure the model's derivatives, and the widths of its enclosures
    Cost(commands::Cost),
    /// Print the digest that a certificate of this model has
    Digest(certificate::DigestCommand),
}

impl Command {
    fn run(&self) -> Result<Exit, Error> {
        match self {
            Self::Solve(command) => command.run(),
            Self::Range(command) => command.run(),
            Self::Roots(command) => command.run(),
            Self::Cost(command) => command.run(),
            Self::Digest(command) => command.run(),
        }
    }
}

/// Does what the program does with these arguments, of which the first is its name, and returns its
/// exit code.
///
/// It acts for the whole process: it prints, and it takes over Ctrl-C. It ends the process on a
/// Ctrl-C that no search is there to heed, and after printing the answer of a search that does not
/// stop at its time limit. It catches SIGXFSZ, and with `--checkpoint` or `--certificate` SIGTERM. With
/// the feature `mpi`, in a process that an MPI launcher started, it starts and ends MPI, which can be
/// done once.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    #[cfg(feature = "mpi")]
    return ranks::run(|| dispatch(arguments));
    #[cfg(not(feature = "mpi"))]
    dispatch(arguments)
}

fn is_command(word: &OsString) -> bool {
    word.to_str().is_some_and(Command::has_subcommand)
}

fn dispatch(arguments: Vec<OsString>) -> u8 {
    interrupt::survive_file_size_limit();
    Exit::code(match &arguments[..] {
        [_, flag] if flag == "-v" => output::answer(VERSION).map(|()| Exit::Done),
        [_, stub, flag, options @ ..] if flag == "-AMPL" => {
            ampl::run(stub.as_ref(), options, Caller::System)
        }
        [_, stub, options @ ..] if ampl::asks_for_solution(options) && !is_command(stub) => {
            ampl::run(stub.as_ref(), options, Caller::Person)
        }
        _ => match Command::try_parse_from(&arguments) {
            Ok(command) => command.run(),
            Err(help_or_error) => {
                // A message may quote the arguments, and is then printed without its colours.
                if arguments.iter().all(|word| printable::is_printable(&word.to_string_lossy())) {
                    _ = help_or_error.print();
                } else {
                    output::note(help_or_error.to_string().trim_end());
                }
                return help_or_error.exit_code() as u8;
            }
        },
    })
}
