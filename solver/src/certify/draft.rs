//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::error::CertificateError;

/// A file beside its target, which is removed unless it is finished.
pub struct Draft {
    target: PathBuf,
    path: PathBuf,
    file: BufWriter<File>,
    pub bytes: u64,
}

fn fault(path: &Path) -> impl Fn(io::Error) -> CertificateError {
    |cause| CertificateError::Write { path: path.to_owned(), cause }
}

impl Draft {
    pub fn new(target: &Path) -> Result<Self, CertificateError> {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        // Renaming would replace a link or a device, and not write to it.
        let target = fs::canonicalize(target).unwrap_or_else(|_| target.to_owned());
        if target.file_name().is_none() || fs::symlink_metadata(&target).is_ok_and(|x| !x.is_file())
        {
            return Err(fault(&target)(io::Error::other("it is not a regular file")));
        }
        let name = format!(".infima-{}-{}.part", std::process::id(), SERIAL.fetch_add(1, Relaxed));
        let path = target.with_file_name(name);
        let file = BufWriter::new(File::create(&path).map_err(fault(&target))?);
        Ok(Self { target, path, file, bytes: 0 })
    }

    pub fn write(&mut self, text: &str) -> Result<(), CertificateError> {
        self.bytes += text.len() as u64;
        self.file.write_all(text.as_bytes()).map_err(fault(&self.target))
    }

    pub fn finish(mut self) -> Result<(), CertificateError> {
        self.file
            .flush()
            .and_then(|()| fs::rename(&self.path, &self.target))
            .map_err(fault(&self.target))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
    }
}
