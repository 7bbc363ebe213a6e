//! Which file a path names, however it is spelled.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read};
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// The path with its links followed. The file need not exist, and neither need the last link's target.
pub fn resolved(path: &Path) -> PathBuf {
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path.pop();
        path.push(target);
    }
    // `join` would drop a last slash, by which the path names a folder.
    let in_folder = || {
        let is_whole = |name: &&std::ffi::OsStr| {
            path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes())
        };
        Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name().filter(is_whole)?))
    };
    fs::canonicalize(&path).ok().or_else(in_folder).unwrap_or(path)
}

/// What tells a file from all others that exist, if the system has such a number.
pub fn identity(file: &Metadata) -> Option<(u64, u64)> {
    #[cfg(unix)]
    let identity = |file: &Metadata| Some((file.dev(), file.ino()));
    #[cfg(not(unix))]
    let identity = |_| None;
    identity(file)
}

/// Whether two paths name one regular file, or would once it exists.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    match [a, b].map(fs::metadata) {
        [Ok(found), _] | [_, Ok(found)] if !found.is_file() => false,
        [Ok(a), Ok(b)] if identity(&a).is_some() => identity(&a) == identity(&b),
        _ => resolved(a) == resolved(b),
    }
}

/// Whether there is a regular file that starts with these bytes.
pub fn starts_with(path: &Path, mark: &[u8]) -> io::Result<bool> {
    match fs::metadata(path) {
        Ok(found) if found.is_file() => {
            let mut start = Vec::new();
            File::open(path)?.take(mark.len() as u64).read_to_end(&mut start)?;
            Ok(start == mark)
        }
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(cause),
        _ => Ok(false),
    }
}

/// What changes when a file is changed or replaced.
#[derive(Clone, Copy, PartialEq)]
pub struct Stamp(Option<(u64, u64)>, u64, Option<SystemTime>);

impl Stamp {
    pub fn of(file: &Metadata) -> Self {
        Self(identity(file), file.len(), file.modified().ok())
    }

    /// `None` if there is no file.
    pub fn at(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().as_ref().map(Self::of)
    }
}
