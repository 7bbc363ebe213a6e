//! Kearfott's smear as the score of a split: how much the objective can change along each side.

use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

pub struct Smear;

impl Step for Smear {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], _: &mut Pass) {
        for &k in chosen {
            for axis in 0..if batch.facts[k].has_gradient() { batch.variables } else { 0 } {
                let (side, slope) = (batch.sides(k)[axis], batch.gradient(k)[axis]);
                batch.scores_mut(k)[axis] = slope.mag() * (side.sup() - side.inf());
            }
        }
    }
}
