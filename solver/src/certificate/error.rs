//! Why there is no certificate.

use std::io;
use std::path::PathBuf;

use infima_certify::Refusal;

use crate::api::error::Error;
use crate::api::solution::Limit;

/// Why no certificate was written. The solution itself stands.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// The solution is neither optimal nor infeasible.
    #[error("the search proved neither an optimum within the tolerance nor infeasibility")]
    Unsolved,
    /// The problem has an operation that the format lacks.
    #[error("the format has no rule for `{0}`")]
    Operation(String),
    /// The problem has more operations than a checker has to read.
    #[error("the problem has more than a million operations")]
    TooLarge,
    /// A constant or a bound is beyond the doubles, though not infinite.
    #[error("the format cannot state a constant or a bound that overflows a double")]
    Overflow,
    /// No point near the best one could be shown to be feasible, and good enough, by the format's rules.
    #[error("the format's rules show no feasible point near the best one that meets the tolerance")]
    Witness,
    /// The format's rules do not rule out a box around this point, and it cannot be split further.
    #[error("the format's rules cannot bound the objective near {0:?}")]
    Stuck(Vec<f64>),
    /// A limit struck first. That on memory also bounds the size of the file.
    #[error("{} before the proof was complete", match .0 {
        Limit::Boxes => "the box limit was reached",
        Limit::Memory => "the file outgrew the memory limit",
        Limit::Cancelled => "the run was cancelled",
        _ => "the time limit was reached",
    })]
    Limit(Limit),
    /// The file could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file asked for.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The problem or the options were refused.
    #[error(transparent)]
    Solver(#[from] Error),
}

#[doc(hidden)]
impl From<Refusal> for CertificateError {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Operation(name) => Self::Operation(name),
            Refusal::TooLarge => Self::TooLarge,
            Refusal::Overflow => Self::Overflow,
            Refusal::Stuck(point) => Self::Stuck(point),
        }
    }
}
