//! The interval Newton step on each sparse block of a square system of equalities, in a time that is
//! linear in the length of a band.
//!
//! Every feasible point is a zero of the block, so the [`Correction`] holds it. Any point of the box
//! will do as the centre, and the nearer it is to a zero the less is left.

use infima_ad::engine::{Enclosures, Evaluated};
use infima_ad::{Compiled, Evaluation, Interval};

use crate::linear::correction::{Correction, MeanValueForm};
use crate::model::blocks::Block;
use crate::model::sides::middle;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

/// A block is left to the dense steps, which are stronger, if more than one entry in this many is filled.
const SPARSITY: usize = 3;
/// The most point Newton steps toward a good centre. They end sooner with a step under `ARRIVED` of
/// each side.
const DESCENTS: usize = 8;
const ARRIVED: f64 = 1e-6;
/// What an evaluation costs alone, against one on the lanes.
const SCALAR: usize = 10;

#[derive(Default)]
pub struct SparseNewton {
    on_boxes: Option<Enclosures>,
    correction: Correction,
}

/// A point of the box, and the model's gradients there.
struct Centre {
    point: Vec<Interval>,
    results: Evaluated<Interval>,
}

impl Centre {
    fn new(gradients: &Compiled, sides: &[Interval]) -> Self {
        let point: Vec<Interval> = sides.iter().map(|&side| middle(side).into()).collect();
        Self { results: Evaluated::new(gradients, &point), point }
    }

    fn form<'a>(
        &'a self,
        sides: &'a [Interval],
        on_box: Evaluation<'a, Interval>,
    ) -> MeanValueForm<'a> {
        MeanValueForm { sides, on_box, centre: &self.point, at_centre: self.results.get() }
    }

    /// Takes a point Newton step on each block, cut back to the box. Returns whether the point has
    /// moved much.
    fn descend(
        &mut self,
        blocks: &[&Block],
        sides: &[Interval],
        correction: &mut Correction,
    ) -> bool {
        let (mut point, mut has_moved) = (self.point.clone(), false);
        for block in blocks {
            let steps = correction.solve(block, self.form(&self.point, self.results.get()));
            for (&axis, step) in block.axes.iter().zip(steps.unwrap_or_default()) {
                let (side, old) = (sides[axis], point[axis].inf());
                let new =
                    (old + step.mid()).clamp(side.inf().max(f64::MIN), side.sup().min(f64::MAX));
                has_moved |= (new - old).abs() > ARRIVED * side.wid().min(1.0 + old.abs());
                point[axis] = new.into();
            }
        }
        self.point = point;
        correction.elimination.work += SCALAR * self.results.update(&self.point);
        has_moved
    }
}

/// Returns whether the step could be taken and the box is still live.
fn narrow(
    batch: &mut Batch,
    k: usize,
    block: &Block,
    form: MeanValueForm,
    correction: &mut Correction,
) -> bool {
    correction.solve(block, form).is_some_and(|steps| {
        block
            .axes
            .iter()
            .zip(steps)
            .all(|(&axis, &step)| batch.narrow(k, axis, form.centre[axis] + step))
    })
}

impl Step for SparseNewton {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let Some(blocks) = pass.model.blocks().filter(|blocks| blocks.is_matched) else { return };
        let Some(gradients) = pass.model.gradients() else { return };
        let is_sparse = |block: &&Block| {
            let entries = block.outputs.iter().map(|&k| gradients.gradient_pattern(k).len());
            block.axes.len().pow(2) >= SPARSITY * entries.sum::<usize>()
        };
        let sparse: Vec<&Block> = blocks.list.iter().filter(is_sparse).collect();
        if sparse.is_empty() {
            return;
        }
        let on_boxes = self.on_boxes.get_or_insert_with(|| Enclosures::new(gradients));
        pass.charge((1 + SCALAR) * on_boxes.enclose(batch.each(chosen)));
        let (budget, correction) = (&pass.control.budget, &mut self.correction);
        for (lane, &k) in chosen.iter().enumerate().take_while(|_| !budget.is_spent()) {
            let (sides, mut regular) = (batch.sides(k).to_vec(), sparse.clone());
            let (on_box, mut centre) = (on_boxes.get(lane), Centre::new(gradients, &sides));
            regular.retain(|block| {
                !budget.is_spent()
                    && narrow(batch, k, block, centre.form(&sides, on_box), correction)
            });
            // Descents are worth their cost only where the Jacobian has proven regular.
            for _ in (0..DESCENTS).take_while(|_| !regular.is_empty() && !budget.is_spent()) {
                if !centre.descend(&regular, batch.sides(k), correction) {
                    break;
                }
            }
            for block in regular.into_iter().take_while(|_| !budget.is_spent()) {
                narrow(batch, k, block, centre.form(&sides, on_box), correction);
            }
        }
        pass.stats.newton_steps += chosen.len() as u64;
        pass.charge(std::mem::take(&mut correction.elimination.work));
    }
}
