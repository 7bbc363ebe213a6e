//! Writes the certificates of the `infima` solver. A second search, with only the steps that
//! `docs/certificates.md` defines, gives a proof that another program can check.
//!
//! Nothing here is trusted. To know what a checker will accept, the search takes each step itself, in
//! arithmetic that is never sharper than the checker's. The rules are monotone, so the checker's ranges
//! stay within ours.
//!
//! It is no public interface, and any release may change it. Users call `infima::Certifier`.

mod branching;
mod cell;
mod curve;
mod expansion;
mod groups;
mod line;
mod quadratic;
mod relaxation;
mod statement;
mod steps;
mod text;
mod tree;
mod variable;
mod witness;

use infima_ad::Interval;

pub use self::statement::Statement;
pub use self::variable::Variable;
pub use self::witness::Witness;

/// The first word of every certificate.
pub const MARK: &str = "infima-certificate";
/// Its last line.
pub const END: &str = "end\n";

/// Why the format cannot state a problem or prove its claim.
#[derive(Debug)]
pub enum Refusal {
    /// It has no rule for the operation of this name.
    Operation(String),
    /// The problem has more operations than a checker has to read.
    TooLarge,
    /// A constant or a bound is beyond the doubles, though not infinite.
    Overflow,
    /// Its rules do not rule out a box around this point, which cannot be split further.
    Stuck(Vec<f64>),
}

impl Statement {
    /// What a certificate starts with.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The first witness found near `best` whose value is at most `enough`, or else the best one.
    pub fn witness(&self, best: &[f64], enough: f64) -> Option<Witness> {
        witness::find(self, best, enough)
    }

    /// Claims that the minimum lies between `lower` and a witness's value, and returns that interval.
    pub fn claim(&mut self, lower: f64, witness: &Witness) -> Interval {
        let minimum = Interval::between(lower, witness.value);
        let claim = if self.maximizes { -minimum } else { minimum };
        self.text += &format!("claim {:?} {:?}\n{}", claim.inf(), claim.sup(), witness.text);
        minimum
    }

    /// Proves the `minimum` that was claimed for the `best` point, or without one that no point is
    /// feasible. It gives `write` the text of one box at a time, and returns the number of leaves.
    pub fn prove<E: From<Refusal>>(
        mut self,
        minimum: Interval,
        best: Option<&[f64]>,
        write: &mut dyn FnMut(&str) -> Result<(), E>,
    ) -> Result<u64, E> {
        let groups = match best {
            Some(best) => groups::find(&mut self, best, minimum.inf())?,
            None => {
                self.text += "claim infeasible\n";
                Vec::new()
            }
        };
        tree::write(&self, minimum, &groups, best, write)
    }
}
