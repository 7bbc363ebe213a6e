//! Queues a box again as it is, if this pass has shrunk it so well that the same steps promise more
//! than the dearer ones, or than a split.

use crate::model::sides::{is_narrow, shrinkage};
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

/// The part of its volume that a box may at most have kept.
pub struct Repetition(pub f64);

impl Step for Repetition {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let x_tol = pass.control.solver.x_tol;
        for &k in chosen {
            let changes = batch.entered.sides(k).iter().zip(batch.sides(k));
            let left: f64 = changes.map(|(&old, &new)| shrinkage(old, new, x_tol)).product();
            if left < self.0 && !is_narrow(batch.sides(k), x_tol) {
                batch.piece(k);
            }
        }
    }
}
