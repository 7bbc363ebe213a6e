//! Writes files, and to the standard streams, which the reader may have closed.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use infima::engine::{Draft, check_holds_no_search};

use crate::error::Error;
use crate::printable::escaped;

/// Prints the answer. A reader that has stopped listening is no fault.
pub fn answer(text: &str) -> Result<(), Error> {
    match writeln!(io::stdout(), "{}", escaped(text.trim_end())) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Write { target: "standard output".into(), cause })
        }
        _ => Ok(()),
    }
}

/// Replaces a file whole or not at all.
pub fn file(path: &Path, text: &str) -> Result<(), Error> {
    let replace = || {
        let mut draft = Draft::new(path)?;
        draft.write_all(text.as_bytes())?;
        draft.finish(check_holds_no_search).map(drop)
    };
    let written = match fs::metadata(path) {
        // A pipe or a device has no content to keep.
        Ok(found) if !found.is_file() => fs::write(path, text),
        // A file that is protected from writing stays.
        Ok(_) => File::options().write(true).open(path).map(drop).and_then(|()| replace()),
        Err(_) => replace(),
    };
    written.map_err(|cause| Error::Write { target: path.display().to_string(), cause })
}

/// Prints to standard error, if that can be done.
pub fn note(text: &str) {
    _ = writeln!(io::stderr(), "{}", escaped(text));
}
