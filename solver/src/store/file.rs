//! Files that are replaced whole or not at all.
//!
//! The new content goes to a draft beside the file, reaches the disk, and then takes the file's name.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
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
        if fs::symlink_metadata(&path).is_ok_and(|found| !found.is_file()) {
            return Err(io::Error::other(format!("{} is in the way", path.display())));
        }
        let file = File::options().write(true).create(true).truncate(false).open(&path)?;
        // Some file systems have no locks, which is no reason to fail.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) || !is_at(&file, path.as_ref())
        {
            return Err(io::Error::other("another process is writing it"));
        }
        file.set_len(0)?;
        if let Some(old) =
            fs::metadata(target).ok().map(|old| old.permissions()).filter(|old| !old.readonly())
        {
            _ = file.set_permissions(old);
        }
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

/// Whether an open file still has this name. Another process may have finished it and renamed it.
fn is_at(file: &File, path: &Path) -> bool {
    #[cfg(unix)]
    let identity = |found: fs::Metadata| (found.dev(), found.ino());
    #[cfg(not(unix))]
    let identity = |found: fs::Metadata| found.created().ok();
    fs::symlink_metadata(path)
        .map(identity)
        .is_ok_and(|named| file.metadata().map(identity).is_ok_and(|own| own == named))
}

/// Where the content goes. A link to a file stays a link.
fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into())
}

fn unwritable(cause: io::Error) -> Fault {
    Fault::Write(cause.to_string())
}

/// Fails if not even an empty draft can be made.
pub fn check_writable(path: &Path) -> Result<(), Fault> {
    Draft::beside(&resolved(path))
        .and_then(|draft| fs::remove_file(&draft.path))
        .map_err(unwritable)
}

pub fn write(path: &Path, kind: Kind, content: impl FnOnce(&mut Writer)) -> Result<(), Fault> {
    let path = &resolved(path);
    let mut draft = Draft::beside(path).map_err(unwritable)?;
    let replaced = draft.fill(kind, content).and_then(|()| fs::rename(&draft.path, path));
    replaced.inspect_err(|_| _ = fs::remove_file(&draft.path)).map_err(unwritable)?;
    // Not every system can flush a folder. After a power cut the file is then an earlier good one.
    _ = path.parent().map(|folder| File::open(folder)?.sync_all());
    Ok(())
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
