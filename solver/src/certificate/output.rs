//! The certificate's file.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use infima_certify::MARK;

use super::error::CertificateError;
use crate::store::draft::Draft;
use crate::store::{file, place};

/// A certificate that is being written. It appears only if it is finished.
pub struct CertificateFile<'a> {
    path: &'a Path,
    draft: Draft,
    pub bytes: u64,
}

fn fault(path: &Path) -> impl Fn(io::Error) -> CertificateError {
    |cause| CertificateError::Write { path: path.to_owned(), cause }
}

impl<'a> CertificateFile<'a> {
    /// Removes an older certificate at once, so that however this one fails, that is not taken for it.
    pub fn new(path: &'a Path) -> Result<Self, CertificateError> {
        let start = || {
            let draft = Draft::new(path)?;
            file::check_holds_no_search(path)?;
            if place::starts_with(path, MARK.as_bytes())? {
                fs::remove_file(place::resolved(path))?;
            }
            Ok(Self { path, draft, bytes: 0 })
        };
        start().map_err(fault(path))
    }

    pub fn write(&mut self, text: &str) -> Result<(), CertificateError> {
        self.bytes += text.len() as u64;
        self.draft.write_all(text.as_bytes()).map_err(fault(self.path))
    }

    pub fn finish(self) -> Result<(), CertificateError> {
        self.draft.finish(file::check_holds_no_search).map(drop).map_err(fault(self.path))
    }
}
