//! The searches: for an optimum, for a range and for roots.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use infima::{Certifier, Digest, Solver};
use infima_cli::picture;
use infima_formats::{Direction, Model};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::Error;
use crate::function::Function;
use crate::numbers::PyInterval;
use crate::options;
use crate::outcome::{Optimum, Roots};
use crate::watch::{Watched, watch};

/// The first output of the function is the objective. Each other is at most zero, or is zero if it is
/// among the equalities, which count from the second output.
#[derive(FromPyObject)]
pub struct Problem {
    function: Py<Function>,
    equalities: Vec<usize>,
    integers: Vec<usize>,
    guess: Option<Vec<f64>>,
}

impl Problem {
    pub fn model(self, direction: Direction) -> Model {
        let Function { function, bounds } = self.function.get();
        let mut model = Model::traced(function.clone(), bounds, direction);
        (model.equalities, model.integers) = (self.equalities, self.integers);
        model.guess = self.guess;
        model
    }
}

/// A place for a certificate. Making it removes an older one, which must not pass for this run's.
#[pyclass(frozen, module = "infima._native")]
pub struct CertificateFile(Certifier);

#[pymethods]
impl CertificateFile {
    #[new]
    fn new(path: PathBuf) -> PyResult<Self> {
        Certifier::new(path).map(Self).map_err(|cause| PyOSError::new_err(cause.to_string()))
    }
}

/// The digest that a certificate of the problem has.
#[pyfunction]
pub fn digest(problem: Problem, options: &Bound<'_, PyDict>, maximizes: bool) -> Watched<String> {
    let problem = problem.model(direction(maximizes)).problem()?;
    let digest = if maximizes { Digest::of_maximum } else { Digest::of_minimum };
    watch(options.py(), options::solver(options)?, None, |solver| {
        match digest(&solver, &problem, &[]) {
            Ok(digest) => Ok(digest.to_string()),
            Err(cause) => Err(PyValueError::new_err(cause.to_string()).into()),
        }
    })
}

fn direction(maximizes: bool) -> Direction {
    if maximizes { Direction::Maximize } else { Direction::Minimize }
}

/// Finds the minimum or the maximum, and draws the search or writes a certificate if that is asked.
#[pyfunction]
pub fn optimize(
    problem: Problem,
    options: &Bound<'_, PyDict>,
    observer: Option<&Bound<'_, PyAny>>,
    maximizes: bool,
    plots: bool,
    certificate: Option<&CertificateFile>,
) -> Watched<Optimum> {
    let model = problem.model(direction(maximizes));
    let solver = model.guess.clone().into_iter().fold(options::solver(options)?, Solver::guess);
    let solver = solver.record_boxes(if plots { picture::boxes_wanted(&model) } else { 0 });
    let limit = options::time_limit(options)?;
    watch(options.py(), solver, observer, |solver| {
        search(&solver, &model, plots, certificate.map(|file| &file.0), limit)
    })
}

/// The search and the certificate share the time `limit`.
fn search(
    solver: &Solver,
    model: &Model,
    plots: bool,
    certifier: Option<&Certifier>,
    limit: Duration,
) -> Result<Optimum, Error> {
    let (start, problem) = (Instant::now(), model.problem()?);
    let rest = || solver.clone().time_limit(limit.saturating_sub(start.elapsed()));
    Ok(match model.outline.direction {
        Direction::Minimize => {
            let found = solver.minimize(&problem)?;
            Optimum::from(&found)
                .with_svg(plots.then(|| picture::of_minimum(model, &found)))
                .with_certificate(certifier.map(|x| x.minimum(&rest(), &problem, &found)))
        }
        Direction::Maximize => {
            let found = solver.maximize(&problem)?;
            Optimum::from(&found)
                .with_svg(plots.then(|| picture::of_maximum(model, &found)))
                .with_certificate(certifier.map(|x| x.maximum(&rest(), &problem, &found)))
        }
    })
}

/// Finds an enclosure of the range, the minimum and the maximum.
#[pyfunction]
pub fn range(
    problem: Problem,
    options: &Bound<'_, PyDict>,
) -> Watched<(PyInterval, Optimum, Optimum)> {
    let problem = problem.model(Direction::Minimize).problem()?;
    watch(options.py(), options::solver(options)?, None, |solver| {
        let range = solver.range(&problem)?;
        Ok((PyInterval(range.enclosure()), range.lowest().into(), range.highest().into()))
    })
}

/// Finds the points at which every output is zero.
#[pyfunction]
pub fn roots(system: &Function, options: &Bound<'_, PyDict>) -> Watched<Roots> {
    watch(options.py(), options::solver(options)?, None, |solver| {
        Ok(Roots::from(&solver.roots(&system.function, &system.bounds)?))
    })
}
