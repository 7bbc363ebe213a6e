//! Replaces a box by two of its faces, where the non-convexity test leaves both ends of a side.

use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};
use crate::steps::contract::concavity::concave_sides;

pub struct Faces;

impl Step for Faces {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        batch.with_expansions(chosen, |batch, k, expansion| {
            let (mut sides, scores) = (concave_sides(batch, k, expansion, pass), batch.scores(k));
            sides.retain(|(_, [lower, upper])| {
                !lower.is_empty() && !upper.is_empty() && lower.sup() < upper.inf()
            });
            let best = sides.into_iter().max_by(|a, b| scores[a.0].total_cmp(&scores[b.0]));
            if let Some((axis, faces)) = best.filter(|_| !pass.is_settled(batch, k)) {
                faces.into_iter().for_each(|face| batch.piece(k)[axis] = face);
                pass.stats.splits += 1;
            }
        });
    }
}
