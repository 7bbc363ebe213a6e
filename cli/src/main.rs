//! The `infima` command.

mod encoding;
mod error;
mod input;
mod model;
mod output;

use std::process::ExitCode;

use clap::Parser;

/// Reads a model and lists its variables.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    input: input::Input,
}

fn main() -> ExitCode {
    let model = Arguments::parse().input.load().and_then(|s| s.model(model::Purpose::Optimize));
    let listed = model.and_then(|model| {
        output::answer(&format!(
            "{:?} {:?} {:?} {}",
            model.direction,
            model.names,
            model.bounds,
            model.function.outputs()
        ))
    });
    listed.map_or_else(
        |error| {
            output::note(&format!("error: {error}"));
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}
