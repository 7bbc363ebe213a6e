//! Why a command gives no answer.

use std::io;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot read {origin}: {cause}")]
    Read { origin: String, cause: io::Error },
    #[error("cannot write {target}: {cause}")]
    Write { target: String, cause: io::Error },
    /// A diagnostic, with its line and caret.
    #[error("{0}")]
    Model(String),
}
