//! Why a command gives no answer.

use std::io;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot read {origin}: {cause}")]
    Read { origin: String, cause: io::Error },
    #[error("there is no file `{0}`; give a formula as -f '{0}' -v 'x in [0, 1]'")]
    Formula(String),
    #[error("cannot write {target}: {cause}")]
    Write { target: String, cause: io::Error },
    #[error("{output} {} would replace {other}", path.display())]
    Clash { output: &'static str, path: PathBuf, other: &'static str },
    #[error("the last checkpoint was not written")]
    Unsaved,
    /// A diagnostic, with its line and caret.
    #[error("{0}")]
    Model(String),
    #[error("--{flag} needs --method {method}")]
    Method { flag: &'static str, method: infima::Method },
    #[error("there is no option `{key}`; the options are {known}")]
    Keyword { key: String, known: String },
    #[error("the option `{0}` needs a value, as in {0}=VALUE")]
    NoValue(String),
    /// What is wrong with the value of an option.
    #[error("{0}")]
    Value(String),
    #[error(transparent)]
    Solver(#[from] infima::Error),
    #[error(transparent)]
    Certificate(#[from] infima::CertificateError),
    #[error("for `{name}`, {cause}")]
    Bounds { name: String, cause: infima::ad::Error },
}

impl Error {
    /// The solver knows variables by number, and the user by name.
    pub fn named(self, names: &[String]) -> Self {
        match self {
            Self::Solver(infima::Error::Bounds { variable, cause, .. }) => {
                Self::Bounds { name: names[variable].clone(), cause }
            }
            other => other,
        }
    }
}

impl From<infima_formats::Error> for Error {
    fn from(error: infima_formats::Error) -> Self {
        match error {
            infima_formats::Error::Solver(cause) => Self::Solver(cause),
            other => Self::Model(other.to_string()),
        }
    }
}
