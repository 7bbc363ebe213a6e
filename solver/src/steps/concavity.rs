//! The non-convexity test.
//!
//! A minimizer that is inside the domain along xᵢ has ∂²f/∂xᵢ² ≥ 0 there. Where that derivative is
//! negative, only the faces of the domain are left. The box must be smooth and free of constraints.

use super::Pass;
use super::second_order::Expansion;
use crate::Interval;
use crate::tree::batch::Batch;

fn concave_axes(expansion: &Expansion) -> impl Iterator<Item = usize> {
    expansion
        .hessian
        .iter()
        .filter(|(i, j, entry)| i == j && entry.sup() < 0.0)
        .map(|entry| entry.0)
}

fn faces(batch: &Batch, k: usize, axis: usize, pass: &Pass) -> [Interval; 2] {
    let (bounds, side) = (pass.model.bounds[axis], batch.sides(k)[axis]);
    [bounds.lower_face(side), bounds.upper_face(side)]
}

/// Shrinks each concave side to the faces that it touches.
pub fn apply(batch: &mut Batch, k: usize, expansion: &Expansion, pass: &Pass) {
    for axis in concave_axes(expansion) {
        let [lower, upper] = faces(batch, k, axis, pass);
        batch.narrow(k, axis, lower.hull(upper));
    }
}

/// Replaces the box by two of its faces, if a concave side touches both.
pub fn split(batch: &mut Batch, k: usize, expansion: &Expansion, pass: &mut Pass) {
    let is_two_faced = |&axis: &usize| {
        let [lower, upper] = faces(batch, k, axis, pass);
        !lower.is_empty() && !upper.is_empty() && lower.sup() < upper.inf()
    };
    let scores = batch.scores(k);
    if let Some(axis) = concave_axes(expansion)
        .filter(is_two_faced)
        .max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
    {
        faces(batch, k, axis, pass).into_iter().for_each(|face| batch.piece(k)[axis] = face);
        pass.stats.splits += 1;
    }
}
