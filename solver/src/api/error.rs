//! What can go wrong before a search starts.

use std::path::Path;

use super::choices::Method;
use crate::store::fault::Fault;

/// Why a problem or its options were refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A variable's bounds hold no real number.
    #[error("variable {variable}: {cause}")]
    #[non_exhaustive]
    Bounds {
        /// Its index, from 0.
        variable: usize,
        /// What is wrong with them.
        cause: infima_ad::Error,
    },
    /// A variable's bounds lie so close together that they may be reversed.
    #[error(
        "variable {variable}: the bounds are reversed, or too close to prove that they are not"
    )]
    #[non_exhaustive]
    Unordered {
        /// Its index, from 0.
        variable: usize,
    },
    /// An option has a value that makes no sense.
    #[error("{name} {requirement}")]
    #[non_exhaustive]
    Option {
        /// The builder method that set it.
        name: &'static str,
        /// What it has to be.
        requirement: String,
    },
    /// A method for one variable was given another number of them.
    #[error("the {method} method is for one variable, and the problem has {variables}")]
    #[non_exhaustive]
    NotUnivariate {
        /// The method asked for.
        method: Method,
        /// How many the problem has.
        variables: usize,
    },
    /// A name is not one of those known.
    #[error("{name:?} is not one of {known}")]
    #[non_exhaustive]
    Name {
        /// The name given.
        name: String,
        /// The names known.
        known: String,
    },
    /// A checkpoint, a stored search or a piece is of no use.
    #[error("{origin} {fault}")]
    #[non_exhaustive]
    Stored {
        /// The file's name, or what else it is.
        origin: String,
        /// What is wrong with it.
        fault: Fault,
    },
    /// The function could not be traced, or has the wrong shape.
    #[error(transparent)]
    Function(#[from] infima_ad::Error),
}

impl Error {
    pub(crate) fn of_file(path: &Path, fault: Fault) -> Self {
        Self::Stored { origin: path.display().to_string(), fault }
    }

    pub(crate) fn of_piece(fault: Fault) -> Self {
        Self::Stored { origin: "the piece".into(), fault }
    }
}
