//! The non-convexity test.
//!
//! A minimizer that is inside the domain along xᵢ has ∂²f/∂xᵢ² ≥ 0 there. Where that derivative is
//! negative, only the faces of the domain are left. The box must be smooth and free of constraints.
//! Likewise, only the two ends of an integer variable's side are left.

use infima_ad::Interval;

use crate::model::expansion::Expansion;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

pub struct Concavity;

/// The variables in which f is concave on a box where the test applies, each with the faces that its
/// side touches.
pub fn concave_sides(
    batch: &Batch,
    k: usize,
    expansion: &Expansion,
    pass: &Pass,
) -> Vec<(usize, [Interval; 2])> {
    let is_free = batch.is_smooth_and_free(k);
    let concave =
        expansion.hessian.iter().filter(|(i, j, entry)| is_free && i == j && entry.sup() < 0.0);
    concave.map(|&(axis, ..)| (axis, pass.model.bounds[axis].faces(batch.sides(k)[axis]))).collect()
}

impl Step for Concavity {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        batch.with_expansions(chosen, |batch, k, expansion| {
            for (axis, [lower, upper]) in concave_sides(batch, k, expansion, pass) {
                batch.narrow(k, axis, lower.hull(upper));
            }
        });
    }
}
