//! The monotonicity test for the papers' methods, which stands aside near a constraint.

use super::is_unconstrained;
use super::range_test::RangeTest;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};
use crate::steps::contract::monotonicity;
use crate::steps::contract::monotonicity::Reach;

/// As a step, it also bounds afresh a box that it has shrunk.
#[derive(Default)]
pub struct Monotone {
    natural: RangeTest,
}

impl Monotone {
    /// Applies the test. Returns whether it shrank the box and left it live.
    pub fn test(batch: &mut Batch, k: usize, pass: &Pass) -> bool {
        let before = batch.sides(k).to_vec();
        if batch.facts[k].has_gradient() && is_unconstrained(batch, k, pass) {
            monotonicity::apply(batch, k, &vec![[Reach::BeyondTheEnd; 2]; batch.variables], pass);
        }
        batch.facts[k].live && batch.sides(k) != before
    }
}

impl Step for Monotone {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        for &k in chosen {
            if Self::test(batch, k, pass) {
                self.natural.apply(batch, &[k], pass);
            }
        }
    }
}
