//! Writes files, and to the standard streams, which the reader may have closed.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use crate::error::Error;

/// Prints the answer. A reader that has stopped listening is no fault.
pub fn answer(text: &str) -> Result<(), Error> {
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Write { target: "standard output".into(), cause })
        }
        _ => Ok(()),
    }
}

pub fn file(path: &Path, text: &str) -> Result<(), Error> {
    std::fs::write(path, text)
        .map_err(|cause| Error::Write { target: path.display().to_string(), cause })
}

/// Prints to standard error, if that can be done.
pub fn note(text: &str) {
    _ = writeln!(io::stderr(), "{text}");
}
