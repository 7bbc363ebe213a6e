//! The flag `--certificate`, and the command `digest`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use infima::{Certificate, CertificateError, Certifier, Digest, Solver};
use infima_formats::{Direction, Model, Purpose};

use crate::answer::Optimum;
use crate::commands::Format;
use crate::error::Error;
use crate::exit::Exit;
use crate::input::Input;
use crate::options::non_negative;

/// What came of the request for a certificate.
pub struct Certification {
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
    ) -> Result<Certification, Error> {
        let (start, problem) = (Instant::now(), model.problem()?);
        let certifier = self.certifier.names(&model.outline.names);
        let outcome = match found {
            Optimum::Lowest(solution) => certifier.minimum(solver, &problem, solution),
            Optimum::Highest(maximum) => certifier.maximum(solver, &problem, maximum),
        };
        Ok(Certification {
            path: self.path.to_owned(),
            outcome,
            seconds: start.elapsed().as_secs_f64(),
        })
    }
}

#[derive(Args)]
pub struct DigestCommand {
    #[command(flatten)]
    input: Input,
    /// Loosen every constraint by this much, as for the certificate
    #[arg(long, value_name = "E", default_value = "0", value_parser = non_negative)]
    #[arg(help_heading = "Tolerances", allow_negative_numbers = true)]
    feas_tol: f64,
    #[command(flatten)]
    format: Format,
}

impl DigestCommand {
    pub fn run(&self) -> Result<Exit, Error> {
        let model = self.input.load()?.read_whole(Purpose::Optimize)?;
        let names = &model.outline.names;
        let problem = model.problem().map_err(|error| Error::from(error).named(names))?;
        let solver = Solver::new().feas_tol(self.feas_tol);
        let digest = match model.outline.direction {
            Direction::Minimize => Digest::of_minimum(&solver, &problem, names)?,
            Direction::Maximize => Digest::of_maximum(&solver, &problem, names)?,
        };
        let json = || serde_json::json!({"digest": digest.to_string()}).to_string();
        self.format.print(json, || digest.to_string()).map(|()| Exit::Done)
    }
}
