//! The public way to a certificate: it gives `infima-certify` the problem, the claim and a file.

pub mod digest;
pub mod error;
mod output;

use std::path::{Path, PathBuf};

use infima_ad::Interval;
use infima_certify::{Statement, Variable};

use self::digest::Digest;
use self::error::CertificateError;
use self::output::CertificateFile;
use crate::api::bounds::Bounds;
use crate::api::choices::{Goal, Method};
use crate::api::problem::Problem;
use crate::api::solution::{Limit, Maximum, Outcome, Solution, Status};
use crate::api::solver::Solver;
use crate::context::control::Control;
use crate::model::formulation::Formulation;

/// The share of the tolerance by which the best value should be known, and by which a witness may miss it.
const SHARE: f64 = 0.125;

/// Writes the proof of a solution to a file, which the program `infima-check` verifies without
/// trusting this crate.
///
/// ```
/// use infima::{Certifier, Problem, Real, Solver};
///
/// let problem = Problem::new(|x| x[0].sqr() - x[0].sin(), [(0.0, 5.0)])?;
/// let solver = Solver::new();
/// let solution = solver.minimize(&problem)?;
/// let path = std::env::temp_dir().join("sine.cert");
/// let certificate = Certifier::new(&path)?.minimum(&solver, &problem, &solution)?;
/// assert!(certificate.optimum().contains(solution.minimum().mid()));
/// # std::fs::remove_file(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Certifier {
    path: PathBuf,
    names: Vec<String>,
}

/// What a certificate that has been written says, and its size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Certificate {
    optimum: Interval,
    digest: Digest,
    leaves: u64,
    bytes: u64,
}

impl Certificate {
    /// The enclosure that it proves, which is about as wide as the tolerance allows. It is empty for an
    /// infeasible problem.
    pub fn optimum(&self) -> Interval {
        self.optimum
    }

    /// The digest of the problem that it is about.
    pub fn digest(&self) -> Digest {
        self.digest
    }

    /// The number of boxes that cover the domain.
    pub fn leaves(&self) -> u64 {
        self.leaves
    }

    /// The size of the file.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }
}

impl Certifier {
    /// Fails at once if no file can be written at `path`, or if a checkpoint is there.
    ///
    /// An older certificate at `path` is removed, now and before each proof, so that it cannot pass for
    /// one that failed. Any other file is replaced only by a complete certificate.
    pub fn new(path: impl AsRef<Path>) -> Result<Self, CertificateError> {
        CertificateFile::new(path.as_ref())?;
        Ok(Self { path: path.as_ref().to_owned(), names: Vec::new() })
    }

    /// Names the variables, which are otherwise `x[0]`, `x[1]` and so on. The names are used only if
    /// there is one for each, and all look like `y`, `y_1`, `y[1]` or `y(1,2)`.
    pub fn names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Certifies a minimum, or infeasibility, that `solver` found for `problem`. The solver's tolerances
    /// apply. Its time and box limits count from this call, and its memory limit bounds the file.
    pub fn minimum(
        &self,
        solver: &Solver,
        problem: &Problem,
        solution: &Solution,
    ) -> Result<Certificate, CertificateError> {
        self.write(solver, problem, &solution.0, false)
    }

    /// The same for a maximum.
    pub fn maximum(
        &self,
        solver: &Solver,
        problem: &Problem,
        maximum: &Maximum,
    ) -> Result<Certificate, CertificateError> {
        self.write(solver, problem, &maximum.0, true)
    }

    fn write(
        &self,
        solver: &Solver,
        problem: &Problem,
        outcome: &Outcome,
        maximizes: bool,
    ) -> Result<Certificate, CertificateError> {
        let mut output = CertificateFile::new(&self.path)?;
        let control = Control::new(solver)?;
        solver.check(problem.variables())?;
        let best = outcome.best_point.as_ref().filter(|best| best.len() == problem.variables());
        if !matches!((outcome.status, best), (Status::Optimal, Some(_)) | (Status::Infeasible, _)) {
            return Err(CertificateError::Unsolved);
        }
        control.budget.during(|| {
            let mut statement = stated(problem, &self.names, maximizes, &control)?;
            let digest = Digest::of_text(statement.text());
            let (mut minimum, mut point) = (Interval::EMPTY, None);
            if let Some(best) = best {
                let (value, best) = sharpened(solver, problem, outcome, best, maximizes)?;
                let enough = value + SHARE * solver.tolerance.allowance(value.into());
                let fault =
                    || control.limit().map_or(CertificateError::Witness, CertificateError::Limit);
                let witness = (statement.witness(&best, enough))
                    .filter(|witness| solver.tolerance.enough(witness.value()) < value)
                    .ok_or_else(fault)?;
                minimum = statement.claim(solver.tolerance.enough(witness.value()), &witness);
                point = Some(best);
            }
            let leaves = statement.prove(minimum, point.as_deref(), &mut |text| {
                let is_too_long = output.bytes > solver.memory_limit as u64;
                if let Some(limit) = control.limit().or(is_too_long.then_some(Limit::Memory)) {
                    return Err(CertificateError::Limit(limit));
                }
                control.count_boxes(1);
                output.write(text)
            })?;
            output.write(infima_certify::END)?;
            let (optimum, bytes) = (if maximizes { -minimum } else { minimum }, output.bytes);
            output.finish().map(|()| Certificate { optimum, digest, leaves, bytes })
        })
    }
}

/// The problem as a certificate states it.
fn stated(
    problem: &Problem,
    names: &[String],
    maximizes: bool,
    control: &Control,
) -> Result<Statement, CertificateError> {
    let stopped =
        |cause| control.limit_behind(cause).map_or_else(Into::into, CertificateError::Limit);
    let formulation = Formulation::new(problem, control.solver.feas_tol).map_err(stopped)?;
    let variable = |bounds: &Bounds| Variable {
        ends: bounds.ends(),
        exact_ends: bounds.exact,
        outer: bounds.outer(),
        inner: bounds.inner(),
        is_integer: bounds.is_integer(),
    };
    let variables = formulation.bounds.iter().map(variable).collect();
    let is_equality = |k| formulation.is_equality(k);
    Ok(Statement::new(&formulation.function, variables, &is_equality, names, maximizes)?)
}

/// The best value and its point, after a short search for a better one. The claim's lower
/// bound is the tolerance under this value, and would be hard to prove if the minimum were near it.
fn sharpened(
    solver: &Solver,
    problem: &Problem,
    outcome: &Outcome,
    best: &[f64],
    maximizes: bool,
) -> Result<(f64, Vec<f64>), CertificateError> {
    let known = if maximizes { -outcome.optimum } else { outcome.optimum };
    let allowance = solver.tolerance.allowance(known);
    if known.wid() > 4.0 * SHARE * allowance {
        let mut finer =
            solver.clone().goal(Goal::Minimum).method(Method::Auto).stopping(Default::default());
        (finer.observer, finer.point_observer, finer.recorded_boxes) = (None, None, 0);
        (finer.saving, finer.link) = Default::default();
        finer.time_limit = solver.time_limit.map(|limit| limit / 4);
        finer = finer.abs_tol(SHARE * allowance).rel_tol(0.0).guess(best);
        finer.box_limit =
            outcome.stats.boxes.saturating_mul(2).saturating_add(100).min(solver.box_limit);
        let solution =
            finer.minimize(&if maximizes { problem.negated() } else { problem.clone() })?;
        if let Some(point) =
            solution.best_point().filter(|_| solution.minimum().sup() < known.sup())
        {
            return Ok((solution.minimum().sup(), point.to_vec()));
        }
    }
    Ok((known.sup(), best.to_vec()))
}
