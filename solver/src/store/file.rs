//! Files that hold an envelope.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::codec::{Reader, Writer};
use super::draft::Draft;
use super::envelope::{self, Kind};
use super::fault::Fault;
use super::place::{self, Stamp};

fn unwritable(cause: io::Error) -> Fault {
    cause.downcast().unwrap_or_else(|cause| Fault::Write(cause.to_string()))
}

/// Fails if not even an empty draft can be made.
pub fn check_writable(path: &Path) -> Result<(), Fault> {
    Draft::new(path).map(drop).map_err(unwritable)
}

/// Fails if a search or a piece is stored there. No other kind of output may replace one.
pub fn check_holds_no_search(path: &Path) -> io::Result<()> {
    if place::starts_with(path, &envelope::MARK)? {
        return Err(io::Error::other("it holds a saved search"));
    }
    Ok(())
}

/// Replaces whatever is there.
pub fn write(path: &Path, kind: Kind, content: impl FnOnce(&mut Writer)) -> Result<(), Fault> {
    write_if(path, kind, content, || Ok(())).map(drop)
}

/// `may_replace` is asked at the last moment.
pub fn write_if(
    path: &Path,
    kind: Kind,
    content: impl FnOnce(&mut Writer),
    may_replace: impl FnOnce() -> Result<(), Fault>,
) -> Result<Stamp, Fault> {
    let (mut draft, mut written) = (Draft::new(path).map_err(unwritable)?, Ok(()));
    envelope::seal(kind, content, |bytes| {
        if written.is_ok() {
            written = draft.write_all(bytes);
        }
    });
    written
        .and_then(|()| draft.finish(|_| may_replace().map_err(io::Error::other)))
        .map_err(unwritable)
}

pub fn read<T>(
    path: &Path,
    kind: Kind,
    content: impl FnOnce(&mut Reader) -> Option<T>,
) -> Result<T, Fault> {
    // To open a pipe would wait for ever.
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return Err(Fault::Foreign);
    }
    let file = File::open(path).map_err(|cause| Fault::Read(cause.to_string()))?;
    envelope::open(kind, file, content)
}
