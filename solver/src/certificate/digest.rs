//! The digest that ties a certificate to a problem.

use std::fmt;

use sha2::{Digest as _, Sha256};

use super::error::CertificateError;
use super::stated;
use crate::api::problem::Problem;
use crate::api::solver::Solver;
use crate::context::control::Control;

/// The SHA-256 of a certificate's statement: its variables, objective and constraints. It prints as 64
/// hexadecimal digits, as `infima-check` prints it.
///
/// A certificate is about your problem if its digest is the one that you compute from that problem.
///
/// ```
/// use infima::{Certifier, Digest, Problem, Real, Solver};
///
/// let (problem, solver) = (Problem::new(|x| x[0].cos(), [(0.0, 5.0)])?, Solver::new());
/// let path = std::env::temp_dir().join("cosine.cert");
/// let certificate = Certifier::new(&path)?.minimum(&solver, &problem, &solver.minimize(&problem)?)?;
/// assert_eq!(certificate.digest(), Digest::of_minimum(&solver, &problem, &[])?);
/// assert_ne!(certificate.digest(), Digest::of_maximum(&solver, &problem, &[])?);
/// # std::fs::remove_file(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest([u8; 32]);

impl Digest {
    /// The digest that a certificate of this problem's minimum has, found without a search. It depends
    /// on the solver's `feas_tol`, and on the [names](crate::Certifier::names), of which there may be none.
    pub fn of_minimum(
        solver: &Solver,
        problem: &Problem,
        names: &[String],
    ) -> Result<Self, CertificateError> {
        Self::of_problem(solver, problem, names, false)
    }

    /// The same for the maximum.
    pub fn of_maximum(
        solver: &Solver,
        problem: &Problem,
        names: &[String],
    ) -> Result<Self, CertificateError> {
        Self::of_problem(solver, problem, names, true)
    }

    fn of_problem(
        solver: &Solver,
        problem: &Problem,
        names: &[String],
        maximizes: bool,
    ) -> Result<Self, CertificateError> {
        let control = Control::new(solver)?;
        solver.check(problem.variables())?;
        let statement = control.budget.during(|| stated(problem, names, maximizes, &control))?;
        Ok(Self::of_text(statement.text()))
    }

    /// Hashes each word with a line end after it.
    pub(super) fn of_text(statement: &str) -> Self {
        let add = |hasher: Sha256, word| hasher.chain_update(word).chain_update("\n");
        Self(statement.split_ascii_whitespace().fold(Sha256::new(), add).finalize().into())
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}
