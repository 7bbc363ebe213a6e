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
/// The most point Newton steps toward a good centre.
const DESCENTS: usize = 8;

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

    /// Takes a point Newton step, cut back to the box. Returns whether the point has moved much.
    fn descend(&mut self, block: &Block, sides: &[Interval], correction: &mut Correction) -> bool {
        let form = self.form(&self.point, self.results.get());
        let Some(steps) = correction.solve(block, form) else { return false };
        let mut has_moved = false;
        for (&axis, step) in block.axes.iter().zip(steps) {
            let (side, old) = (sides[axis], self.point[axis].inf());
            let new = (old + step.mid()).clamp(side.inf().max(f64::MIN), side.sup().min(f64::MAX));
            has_moved |= (new - old).abs() > 1e-6 * side.wid().min(1.0 + old.abs());
            self.point[axis] = new.into();
        }
        correction.elimination.work += 10 * self.results.update(&self.point);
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
        pass.charge(10 * on_boxes.enclose(batch.each(chosen)));
        let (control, correction) = (pass.control, &mut self.correction);
        for (lane, &k) in chosen.iter().enumerate() {
            let sides = batch.sides(k).to_vec();
            let (on_box, mut centre) = (on_boxes.get(lane), Centre::new(gradients, &sides));
            for block in sparse.iter().take_while(|_| !control.interrupt.is_due()) {
                // Descents are worth their cost only where the Jacobian has proven regular.
                if !narrow(batch, k, block, centre.form(&sides, on_box), correction) {
                    continue;
                }
                for _ in (0..DESCENTS).take_while(|_| !control.interrupt.is_due()) {
                    if !centre.descend(block, batch.sides(k), correction) {
                        break;
                    }
                }
                narrow(batch, k, block, centre.form(&sides, on_box), correction);
            }
        }
        pass.stats.newton_steps += chosen.len() as u64;
        pass.charge(std::mem::take(&mut correction.elimination.work));
    }
}
