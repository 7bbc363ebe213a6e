//! Files that are replaced whole or not at all.
//!
//! The new content goes to a draft beside the file, reaches the disk, and then takes the file's name.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::codec::{Reader, Writer};
use super::envelope::{self, Kind};
use super::fault::Fault;

/// Its name is always the same, so that processes which are killed leave only one behind.
struct Draft {
    file: File,
    path: PathBuf,
}

impl Draft {
    fn beside(target: &Path) -> io::Result<Self> {
        let mut path = target.as_os_str().to_owned();
        path.push(".partial");
        let file = File::options().write(true).create(true).truncate(false).open(&path)?;
        // Some file systems have no locks, which is no reason to fail.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(io::Error::other("another process is writing it"));
        }
        file.set_len(0)?;
        Ok(Self { file, path: path.into() })
    }

    fn fill(&mut self, kind: Kind, content: impl FnOnce(&mut Writer)) -> io::Result<()> {
        let mut written = Ok(());
        envelope::seal(kind, content, |bytes| {
            if written.is_ok() {
                written = self.file.write_all(bytes);
            }
        });
        written.and_then(|()| self.file.sync_all())
    }
}

fn unwritable(cause: io::Error) -> Fault {
    Fault::Write(cause.to_string())
}

/// Fails if not even an empty draft can be made.
pub fn check_writable(path: &Path) -> Result<(), Fault> {
    Draft::beside(path).and_then(|draft| fs::remove_file(&draft.path)).map_err(unwritable)
}

pub fn write(path: &Path, kind: Kind, content: impl FnOnce(&mut Writer)) -> Result<(), Fault> {
    // A link stays a link.
    let path = &fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let mut draft = Draft::beside(path).map_err(unwritable)?;
    let replaced = draft.fill(kind, content).and_then(|()| fs::rename(&draft.path, path));
    replaced.inspect_err(|_| _ = fs::remove_file(&draft.path)).map_err(unwritable)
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
