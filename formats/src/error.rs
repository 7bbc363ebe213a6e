//! Why there is no model.

use crate::diagnostic::Diagnostic;
use crate::model::Outline;

/// Why a model was not read, or gives no problem.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model is mistaken, damaged, too large, or does not suit its [`Purpose`](crate::Purpose).
    #[error("{0}")]
    Invalid(Box<Diagnostic>),
    /// The model uses a part of its format that infima lacks.
    #[error("{0}")]
    Unsupported(Box<Diagnostic>),
    /// A [`Stop`](crate::Stop) struck, or the memory ran out. The outline is there if the reading came so far.
    #[error("the reading was stopped")]
    Stopped(Option<Box<Outline>>),
    /// The solver refused the model.
    #[error(transparent)]
    Solver(#[from] infima::Error),
}

impl Error {
    /// A fault of the model as a whole.
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(Diagnostic::new(message).into())
    }

    /// Adds what to do about it.
    pub(crate) fn with_help(mut self, help: &str) -> Self {
        if let Self::Invalid(fault) | Self::Unsupported(fault) = &mut self {
            fault.help = Some(help.to_owned());
        }
        self
    }
}
