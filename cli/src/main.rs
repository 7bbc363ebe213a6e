//! The `infima` program.

fn main() -> std::process::ExitCode {
    infima_cli::run(std::env::args_os()).into()
}
