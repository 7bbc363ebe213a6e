//! What has become of the boxes that the search has settled.

use std::time::Duration;

use infima_ad::{Interval, Real};

use super::proof::{Proof, Prover};
use crate::context::control::Control;
use crate::verify::regions;

/// How many undecided boxes are split further in the hope of deciding them, and how often.
const CLOSE_LOOKS: usize = 2000;
const CLOSE_SPLITS: usize = 8;
/// After this many undecided boxes, the roots are taken for a continuum, and the size at which a side
/// is given up doubles each time that `UNDECIDED_PER_STEP` more are noticed, from `FINEST` on.
const NARROWING_BUDGET: usize = 20_000;
const UNDECIDED_PER_STEP: usize = 256;
const FINEST: f64 = 1e-9;

/// Every root is in one of these, or in a box of the search.
#[derive(Default)]
pub struct Findings {
    /// Boxes that the prover has yet to see.
    pub fresh: Vec<Vec<Interval>>,
    pub proofs: Vec<Proof>,
    pub undecided: Vec<Vec<Interval>>,
    /// How many of them `coarsen` has noticed.
    pub noticed: usize,
    /// The size under which the search should give a side up.
    pub least_size: f64,
}

/// A proof's root box with an extra first side, a weighted sum of all its sides, by which it is sorted.
/// Boxes that overlap also overlap in that sum. Without it, roots that share their first coordinate
/// would all be compared with one another. `asinh` keeps a large side from hiding the others in
/// rounding.
struct Keyed<'a>(Vec<Interval>, &'a Proof);

impl<'a> Keyed<'a> {
    fn new(proof: &'a Proof) -> Self {
        let key =
            proof.root.iter().zip(2..).map(|(&side, k)| side.asinh() * f64::from(k).sin()).sum();
        Self([&[key], &proof.root[..]].concat(), proof)
    }
}

impl AsRef<[Interval]> for Keyed<'_> {
    fn as_ref(&self) -> &[Interval] {
        &self.0
    }
}

impl Findings {
    pub fn bytes(&self, variables: usize) -> usize {
        let boxes = self.fresh.len() + 4 * self.proofs.len() + self.undecided.len();
        boxes * (size_of::<Vec<Interval>>() + variables * size_of::<Interval>())
    }

    /// About how long it takes to merge and report the proofs, which a time limit has to leave room for.
    pub fn closing_time(&self, variables: usize) -> Duration {
        Duration::from_micros((self.proofs.len() * (2 + variables)) as u64)
    }

    /// Takes the fresh boxes to the prover, until the time is up.
    pub fn examine(&mut self, prover: &mut Prover, control: &Control) {
        while let Some(sides) = self.fresh.pop() {
            let splits = if self.undecided.len() < CLOSE_LOOKS { CLOSE_SPLITS } else { 0 };
            match prover.decide(&sides, splits) {
                // A proof that was cut short may be weaker than it need be.
                _ if control.budget.is_spent() => return self.fresh.push(sides),
                Some(proofs) => self.proofs.extend(proofs),
                None => self.undecided.push(sides),
            }
        }
    }

    /// Returns whether many undecided boxes have come since it last said so.
    pub fn coarsen(&mut self) -> bool {
        let are_many = self.undecided.len() >= self.noticed + UNDECIDED_PER_STEP;
        if are_many {
            self.noticed = self.undecided.len();
            if self.noticed > NARROWING_BUDGET {
                self.least_size = FINEST.max(2.0 * self.least_size);
            }
        }
        are_many
    }

    /// Hands back the undecided boxes, for a finer search.
    pub fn take_undecided(&mut self) -> impl Iterator<Item = Vec<Interval>> {
        (self.noticed, self.least_size) = (0, 0.0);
        self.undecided.drain(..)
    }

    /// Regions that hold the roots of all proofs, and whether each holds exactly one. A root may have
    /// been proven from several boxes, so proofs count apart only if their enclosures are disjoint.
    pub fn proven(&self, prover: &mut Prover) -> Vec<(Vec<Interval>, bool)> {
        let groups = regions::overlapping(self.proofs.iter().map(Keyed::new).collect());
        let unite = |group: Vec<Keyed>| {
            prover.united(&group.iter().map(|keyed| keyed.1).collect::<Vec<_>>())
        };
        groups.into_iter().map(unite).collect()
    }
}
