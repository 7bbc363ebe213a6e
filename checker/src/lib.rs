//! Checks a certificate of a global minimum. `docs/certificates.md` gives the format and the proofs.
//!
//! ```
//! let text = "infima-certificate 1
//!     0 real x -1 1
//!     1 power 0 2
//!     minimize 1
//!     claim -1e-9 0
//!     witness 0 0
//!     tree f . end";
//! assert_eq!(infima_check::check(text.as_bytes())?.optimum(), Some([-1e-9, 0.0]));
//! # Ok::<(), infima_check::Refusal>(())
//! ```

// In the order in which to read them: numbers, the problem, the rules, and the proof.
mod interval;
mod mpfr;

mod function;

mod curve;
mod node;
mod problem;
mod reader;

mod state;

mod cuts;
mod monotonicity;
mod taylor;

mod quadratic;

mod theorem;
mod tree;
mod witness;

use std::fmt;
use std::io::BufRead;

use interval::{INFINITY, between};
use problem::Problem;
use reader::{Fault, Reader, double, require};
pub use theorem::Theorem;

/// Why a certificate proves nothing.
#[derive(Debug)]
#[non_exhaustive]
pub struct Refusal {
    /// The line of the step that fails, from 1.
    pub line: u64,
    /// What is wrong with it.
    pub reason: String,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.reason)
    }
}

impl std::error::Error for Refusal {}

/// Reads a certificate once, from start to end, and returns what it proves.
pub fn check(input: impl BufRead) -> Result<Theorem, Refusal> {
    let mut reader = Reader::new(input);
    prove(&mut reader).map_err(|reason| Refusal { line: reader.line, reason })
}

fn prove(reader: &mut Reader<impl BufRead>) -> Result<Theorem, Fault> {
    require(reader.word()? == "infima-certificate", "this is no certificate")?;
    require(reader.word()? == "1", "this checker reads only version 1 of the format")?;
    let mut problem = Problem::read(reader)?;
    let digest = reader.take_digest();
    let optimum = match reader.word()? {
        "infeasible" => None,
        word => Some(between(double(word)?, reader.double()?)),
    };
    let mut cutoff = INFINITY;
    if let Some(optimum) = optimum {
        require(optimum.lo <= optimum.hi, "the claim's bounds are reversed")?;
        let minimum = if problem.maximizes { -optimum } else { optimum };
        let attained = witness::check(&problem, reader)?;
        require(attained <= minimum.hi, "the witness does not attain the claimed bound")?;
        cutoff = minimum.lo;
    }
    problem.read_sums(reader)?;
    let leaves = tree::check(&problem, cutoff, reader)?;
    reader.expect("end")?;
    require(reader.next_or_end()?.is_empty(), "there is more after `end`")?;
    Ok(Theorem { problem, digest, optimum, leaves })
}

#[cfg(test)]
#[path = "../tests/inside/mod.rs"]
mod tests;
