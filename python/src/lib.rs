//! The native half of the Python package `infima`.
//!
//! Python calls the user's function on `Traced` numbers, whose operations go on a
//! tape. The tape becomes a `Function`, which is searched or differentiated.

// Each module imports only from those above it.
mod error;
mod rules;

mod rounding;

mod tape;

mod derivatives;
mod numbers;
mod options;

mod function;

mod outcome;
mod watch;

mod search;

mod pieces;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `infima` command, and returns its exit code. It may end the process, so nothing but the
/// command's entry point calls it.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> Result<u8, error::Error> {
    py.detach(|| error::contained(|| Ok(infima_cli::run(arguments))))
}

/// Tracing, intervals and searches. Use them through the package.
#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::function::{Function, Recorded, Trace};
    #[pymodule_export]
    use crate::numbers::{Elementwise, Number, PyInterval, Traced};
    #[pymodule_export]
    use crate::pieces::{Piece, RootSearch, Search};
    #[pymodule_export]
    use crate::run_command;
    #[pymodule_export]
    use crate::search::{CertificateFile, digest, optimize, range, roots};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
