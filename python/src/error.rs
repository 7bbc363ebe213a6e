//! What can go wrong, and the exception that each becomes.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// An operation whose meaning a formula cannot keep.
    #[error("{0}")]
    Refused(String),
    #[error("{0:?} is not an option")]
    UnknownOption(String),
    #[error("{name} must be a number that is not negative, but is {found}")]
    Option { name: String, found: String },
    #[error("the bounds of x[{variable}]: {cause}")]
    Bounds { variable: usize, cause: infima::ad::Error },
    #[error(
        "the function uses {0}, which is not a real number. Look for it in the data. To leave points \
         out, write a constraint, or np.where(condition, value, np.nan)"
    )]
    NotReal(f64),
    #[error("a traced value from another call was used: keep none in a cache or a global variable")]
    ForeignValue,
    #[error("the derivatives do not fit in memory")]
    OutOfMemory,
    #[error(
        "the function's formula does not fit in memory: give a larger memory_limit if the machine has \
         the room, or use fewer rows of data"
    )]
    TraceTooLarge,
    #[error("a bug in infima: {0}")]
    Panic(String),
    #[error(transparent)]
    Solver(#[from] infima::Error),
    #[error(transparent)]
    Python(#[from] PyErr),
}

impl From<infima::ad::Error> for Error {
    fn from(cause: infima::ad::Error) -> Self {
        Self::Solver(cause.into())
    }
}

impl From<infima_formats::Error> for Error {
    fn from(cause: infima_formats::Error) -> Self {
        match cause {
            infima_formats::Error::Solver(cause) => Self::Solver(cause),
            _ => Self::Python(PyValueError::new_err(cause.to_string())),
        }
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        use infima::Error::{Function, Stored};
        use infima::Fault::{Read, Write};
        use infima::ad::Error::{Environment, TooLarge};

        let message = error.to_string();
        match error {
            Error::Python(exception) => exception,
            Error::Refused(_) => Python::attach(|py| refusal(py, &message).unwrap_or_else(|e| e)),
            Error::UnknownOption(_) => PyTypeError::new_err(message),
            Error::OutOfMemory | Error::TraceTooLarge | Error::Solver(Function(TooLarge(_))) => {
                PyMemoryError::new_err(message)
            }
            Error::Panic(_) | Error::Solver(Function(Environment(_))) => {
                PyRuntimeError::new_err(message)
            }
            Error::Solver(Stored { fault: Read(_) | Write(_), .. }) => PyOSError::new_err(message),
            _ => PyValueError::new_err(message),
        }
    }
}

/// A `TypeError` that fails the trace even if the user's function catches it.
fn refusal(py: Python<'_>, message: &str) -> PyResult<PyErr> {
    py.import("infima._refusals")?.call_method1("refusal", (message,)).map(PyErr::from_value)
}

/// Does `work`, and makes an error of a panic. What it was working on must not be used again.
pub fn contained<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or_else(|| panic.downcast_ref::<&str>().copied());
        Err(Error::Panic(message.unwrap_or("a panic").to_owned()))
    })
}
