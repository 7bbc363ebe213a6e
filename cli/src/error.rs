//! Why a command gives no answer.

use std::io;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot read {origin}: {cause}")]
    Read { origin: String, cause: io::Error },
    #[error("there is no file `{0}`; give a formula as -f '{0}' -v 'x in [0, 1]'")]
    Formula(String),
    #[error("cannot write {target}: {cause}")]
    Write { target: String, cause: io::Error },
    /// A diagnostic, with its line and caret.
    #[error("{0}")]
    Model(String),
    #[error("--{flag} needs --method {method}")]
    Method { flag: &'static str, method: infima::Method },
    #[error(transparent)]
    Solver(infima::Error),
    #[error("for `{name}`, {cause}")]
    Bounds { name: String, cause: infima::ad::Error },
}

impl Error {
    /// The solver knows variables by number, and the user by name.
    pub fn from_solver(cause: infima::Error, names: &[String]) -> Self {
        match cause {
            infima::Error::Bounds { variable, cause, .. } => {
                Self::Bounds { name: names[variable].clone(), cause }
            }
            _ => Self::Solver(cause),
        }
    }
}
