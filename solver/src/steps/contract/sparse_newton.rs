//! The interval Newton step on each sparse block of a square system of equalities, in a time that is
//! linear in the length of a band.
//!
//! Every feasible point is a zero of the block, so the step keeps it. Any point of the box
//! will do as the centre, and the nearer it is to a zero the less is left.

use infima_ad::engine::{Enclosures, Evaluated, IntervalNewton};
use infima_ad::{Compiled, Evaluation, Interval};

use crate::model::blocks::{Block, most_products};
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

pub struct SparseNewton {
    on_boxes: Option<Enclosures>,
    newton: IntervalNewton,
}

impl Default for SparseNewton {
    fn default() -> Self {
        Self { on_boxes: None, newton: IntervalNewton::sparse(most_products) }
    }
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

    /// A step from this centre. Returns whether it could be taken.
    fn step(
        &self,
        block: &Block,
        (sides, on_box): (&[Interval], Evaluation<Interval>),
        newton: &mut IntervalNewton,
    ) -> bool {
        let zeros = newton.contract(&block.axes, sides, &self.point, &mut |rows| {
            rows.push_outputs(&block.outputs, on_box, self.results.get())
        });
        zeros.is_some()
    }

    /// Takes a point Newton step on each block, cut back to the box. Returns whether the point has
    /// moved much, and the cost of evaluating there.
    fn descend(
        &mut self,
        blocks: &[&Block],
        sides: &[Interval],
        newton: &mut IntervalNewton,
    ) -> (bool, usize) {
        let (mut point, mut has_moved) = (self.point.clone(), false);
        for block in blocks {
            if self.step(block, (&self.point, self.results.get()), newton) {
                for (&axis, image) in block.axes.iter().zip(newton.image()) {
                    let (side, old) = (sides[axis], point[axis].inf());
                    let new = image.mid().clamp(side.inf().max(f64::MIN), side.sup().min(f64::MAX));
                    has_moved |= (new - old).abs() > ARRIVED * side.wid().min(1.0 + old.abs());
                    point[axis] = new.into();
                }
            }
        }
        self.point = point;
        (has_moved, SCALAR * self.results.update(&self.point))
    }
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
        let (budget, newton, mut work) = (&pass.control.budget, &mut self.newton, 0);
        for (lane, &k) in chosen.iter().enumerate().take_while(|_| !budget.is_spent()) {
            let (sides, mut regular) = (batch.sides(k).to_vec(), sparse.clone());
            let mut centre = Centre::new(gradients, &sides);
            let narrow =
                |batch: &mut Batch, block, centre: &Centre, newton: &mut IntervalNewton| {
                    !budget.is_spent()
                        && centre.step(block, (&sides, on_boxes.get(lane)), newton)
                        && newton.narrowed().all(|(axis, side)| batch.narrow(k, axis, side))
                };
            regular.retain(|&block| narrow(batch, block, &centre, newton));
            // Descents are worth their cost only where the Jacobian has proven regular.
            for _ in (0..DESCENTS).take_while(|_| !regular.is_empty() && !budget.is_spent()) {
                let (has_moved, cost) = centre.descend(&regular, batch.sides(k), newton);
                work += cost;
                if !has_moved {
                    break;
                }
            }
            regular.into_iter().for_each(|block| _ = narrow(batch, block, &centre, newton));
        }
        pass.stats.newton_steps += chosen.len() as u64;
        pass.charge(work + self.newton.take_work());
    }
}
