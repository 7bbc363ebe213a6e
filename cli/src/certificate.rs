//! The flag `--certificate`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use infima::{Certificate, CertificateError, Certifier, Solver};
use infima_formats::Model;

use crate::answer::Optimum;
use crate::error::Error;

/// What came of the request for a certificate.
pub struct Attempt {
    pub path: PathBuf,
    pub outcome: Result<Certificate, CertificateError>,
    pub seconds: f64,
}

/// A file that can be written.
pub struct Request<'a> {
    path: &'a Path,
    certifier: Certifier,
}

impl<'a> Request<'a> {
    pub fn new(path: &'a Path) -> Result<Self, Error> {
        Ok(Self { path, certifier: Certifier::new(path)? })
    }

    pub fn attempt(
        self,
        solver: &Solver,
        model: &Model,
        found: &Optimum,
    ) -> Result<Attempt, Error> {
        let (start, problem) = (Instant::now(), model.problem()?);
        let certifier = self.certifier.names(&model.outline.names);
        let outcome = match found {
            Optimum::Lowest(solution) => certifier.minimum(solver, &problem, solution),
            Optimum::Highest(maximum) => certifier.maximum(solver, &problem, maximum),
        };
        Ok(Attempt { path: self.path.to_owned(), outcome, seconds: start.elapsed().as_secs_f64() })
    }
}
