//! The one way in which a file is replaced: whole or not at all. It knows nothing of the content.
//!
//! The new content goes to a draft, reaches the disk, and then takes the file's name. The draft's own
//! name is `FILE.partial`. Whoever has locked a draft of that name is the only one who may replace the
//! file, and a draft that nobody has locked was left by a killed process.
//!
//! On Linux a draft gets that name only when it is complete, so no signal can leave half of one. Where
//! the system has no nameless files, it has the name from the start.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::place::{self, Stamp};

/// How often, and how long, to wait for another process that is replacing the same file.
const TRIES: usize = 100;
const PAUSE: Duration = Duration::from_millis(10);
const BUSY: &str = "another process is writing it";

/// The names that drafts of this process have.
static NAMES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn names() -> MutexGuard<'static, Vec<PathBuf>> {
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The new content of a file. If it is dropped before it is finished, nothing has changed.
pub struct Draft {
    target: PathBuf,
    file: BufWriter<File>,
    has_name: bool,
}

impl Draft {
    /// Fails if the file could not be replaced. A link to it will stay a link.
    pub fn new(target: &Path) -> io::Result<Self> {
        Self::open(target, nameless::create)
    }

    fn open(target: &Path, nameless: fn(&Path) -> Option<File>) -> io::Result<Self> {
        let target = place::resolved(target);
        match fs::symlink_metadata(&target) {
            // Renaming would replace a device or a pipe, and not write to it.
            Ok(old) if !old.is_file() => return Err(io::Error::other("it is not a regular file")),
            Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(cause),
            _ => {}
        }
        let name = name_beside(&target);
        remove_leftover(&name)?;
        let (file, has_name) = match name.parent().and_then(nameless) {
            Some(file) => (file, false),
            None => (claim(&name, || File::create_new(&name))?, true),
        };
        // A draft that others could read would show them the content of a private file.
        if let Some(old) = permissions(&target).filter(|old| !old.readonly()) {
            _ = file.set_permissions(old);
        }
        Ok(Self { target, file: BufWriter::new(file), has_name })
    }

    /// Replaces the file, unless `may_replace` refuses what is there. No other draft can take the file's
    /// place between the question and the replacement.
    pub fn finish(
        mut self,
        may_replace: impl FnOnce(&Path) -> io::Result<()>,
    ) -> io::Result<Stamp> {
        self.file.flush()?;
        let (file, name) = (self.file.get_ref(), name_beside(&self.target));
        file.sync_all()?;
        let stamp = Stamp::of(&file.metadata()?);
        if !self.has_name {
            _ = file.try_lock();
            claim(&name, || nameless::link(file, &name).and_then(|()| file.try_clone()))?;
            self.has_name = true;
        }
        may_replace(&self.target)?;
        // Where there are no locks, another process may have put its own draft there.
        if !is_at(file, &name) {
            self.has_name = false;
            return release(&name, || Ok(())).and(Err(io::Error::other(BUSY)));
        }
        _ = permissions(&self.target).map(|old| file.set_permissions(old));
        release(&name, || fs::rename(&name, &self.target))?;
        self.has_name = false;
        // Not every system can flush a folder. After a power cut the file is then an earlier good one.
        _ = self.target.parent().map(|folder| File::open(folder)?.sync_all());
        Ok(stamp)
    }

    /// Whether to replace `target` would lose the file `other`, under whatever name.
    pub fn displaces(target: &Path, other: &Path) -> bool {
        let name = name_beside(&place::resolved(target));
        place::is_same_file(target, other) || place::is_same_file(&name, other)
    }

    /// Removes every draft of this process and calls `exit`, which is to end it without unwinding.
    pub fn abandon_all<T>(exit: impl FnOnce() -> T) -> T {
        let names = names();
        names.iter().for_each(|name| _ = fs::remove_file(name));
        exit()
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if self.has_name {
            let name = name_beside(&self.target);
            _ = release(&name, || fs::remove_file(&name).or(Ok(())));
        }
    }
}

fn permissions(path: &Path) -> Option<fs::Permissions> {
    fs::metadata(path).ok().map(|found| found.permissions())
}

fn name_beside(target: &Path) -> PathBuf {
    let mut name = target.as_os_str().to_owned();
    name.push(".partial");
    name.into()
}

/// Takes a draft's name for the file that `create` puts there. That must fail if the name is taken.
fn claim(name: &Path, create: impl Fn() -> io::Result<File>) -> io::Result<File> {
    for _ in 0..TRIES {
        remove_leftover(name)?;
        let mut names = names();
        match create() {
            Ok(file) if lock(&file, name) => {
                names.push(name.into());
                return Ok(file);
            }
            Err(cause) if cause.kind() != ErrorKind::AlreadyExists => return Err(cause),
            _ => drop(names),
        }
        std::thread::sleep(PAUSE);
    }
    Err(io::Error::other(BUSY))
}

/// Gives a draft's name up, if `vacate` succeeds in taking the draft away from it.
fn release(name: &Path, vacate: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    let mut names = names();
    vacate().map(|()| names.retain(|own| own != name))
}

/// Removes the draft of a killed process.
fn remove_leftover(name: &Path) -> io::Result<()> {
    match fs::symlink_metadata(name) {
        Ok(found) if !found.is_file() => {
            Err(io::Error::other(format!("{} is in the way", name.display())))
        }
        Ok(_) => match File::options().write(true).open(name) {
            Ok(file) if lock(&file, name) => fs::remove_file(name),
            Err(cause) if cause.kind() != ErrorKind::NotFound => Err(cause),
            _ => Ok(()),
        },
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(cause),
        Err(_) => Ok(()),
    }
}

/// Locks an open file, and tells whether it still has this name, which another process may have taken
/// from it. Some file systems have no locks, which is no reason to fail.
fn lock(file: &File, name: &Path) -> bool {
    !matches!(file.try_lock(), Err(TryLockError::WouldBlock)) && is_at(file, name)
}

fn is_at(file: &File, name: &Path) -> bool {
    let identity = |found: io::Result<_>| found.ok().as_ref().map(place::identity);
    identity(fs::symlink_metadata(name)) == identity(file.metadata())
}

/// Files that are in no folder until they are linked there.
#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?.into();
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Opener = fn(&Path) -> Option<File>;

    /// Runs a test with each kind of draft, on the only file of a folder, and checks that it stays so.
    fn with_each_kind(name: &str, test: impl Fn(&Path, Opener)) {
        let folder = std::env::temp_dir().join(format!("infima-{name}-{}", std::process::id()));
        for opener in [nameless::create, |_: &Path| None] as [Opener; 2] {
            fs::create_dir_all(&folder).unwrap();
            fs::write(folder.join("file"), "old").unwrap();
            test(&folder.join("file"), opener);
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
            fs::remove_dir_all(&folder).unwrap();
        }
    }

    #[test]
    fn only_a_finished_draft_changes_the_file() {
        with_each_kind("finished", |path, opener| {
            let draft = || {
                let mut draft = Draft::open(path, opener).unwrap();
                draft.write_all(b"new").unwrap();
                draft
            };
            drop(draft());
            assert!(draft().finish(|_| Err(io::Error::other("refused"))).is_err());
            assert_eq!(fs::read(path).unwrap(), b"old");
            fs::write(name_beside(path), "left by a killed process").unwrap();
            assert!(draft().finish(|_| Ok(())).ok() == Stamp::at(path));
            assert_eq!(fs::read(path).unwrap(), b"new");
        });
    }

    #[test]
    fn a_file_keeps_its_permissions() {
        with_each_kind("permissions", |path, opener| {
            let mut protected = permissions(path).unwrap();
            protected.set_readonly(true);
            fs::set_permissions(path, protected.clone()).unwrap();
            Draft::open(path, opener).unwrap().finish(|_| Ok(())).unwrap();
            assert_eq!(permissions(path), Some(protected));
        });
    }

    #[test]
    fn no_other_draft_gets_in_between_the_question_and_the_replacement() {
        with_each_kind("rivals", |path, opener| {
            let rival = |_: &Path| {
                let fault = Draft::open(path, opener).and_then(|draft| draft.finish(|_| Ok(())));
                assert!(fault.is_err_and(|cause| cause.to_string().contains("another process")));
                assert_eq!(fs::read(path)?, b"old");
                Ok(())
            };
            Draft::open(path, opener).unwrap().finish(rival).unwrap();
        });
    }
}
