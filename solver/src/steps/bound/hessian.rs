//! The Hessian on each smooth box and the gradient at its midpoint, for the steps that follow.
//!
//! Where a relaxation has found multipliers, they are those of the Lagrangian. That is nowhere above
//! the objective at a feasible point, so its bounds hold, and it is level along active constraints.

use infima_ad::engine::Enclosures;
use infima_ad::{Interval, Regularity};

use crate::model::expansion::Expansion;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

#[derive(Default)]
pub struct Hessian {
    /// At the centres, and on the boxes.
    lanes: Option<[Enclosures; 2]>,
    centres: Vec<Interval>,
}

impl Step for Hessian {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let (n, mut boxes) = (batch.variables, batch.bounded(chosen));
        boxes.retain(|&k| n > 0 && batch.facts[k].regularity == Regularity::Smooth);
        let programs = || Some([pass.model.gradients()?, pass.model.hessians()?]);
        let Some(programs) = (!boxes.is_empty()).then(programs).flatten() else { return };
        let [at_centres, on_boxes] =
            self.lanes.get_or_insert_with(|| programs.map(Enclosures::new));
        self.centres.clear();
        self.centres.extend(batch.each(&boxes).flatten().map(|side| Interval::from(side.mid())));
        pass.charge(
            at_centres.enclose(self.centres.chunks(n)) + on_boxes.enclose(batch.each(&boxes)),
        );
        pass.stats.gradients += boxes.len() as u64;
        pass.stats.hessians += boxes.len() as u64;

        batch
            .expansions
            .resize_with(batch.expansions.len().max(batch.boxes.len()), Expansion::default);
        for (lane, k) in boxes.into_iter().enumerate() {
            batch.expansions[k].set(batch.boxes.sides(k), at_centres.get(lane), on_boxes.get(lane));
            for &(g, multiplier) in
                batch.multipliers[k].iter().filter(|_| !batch.facts[k].unconstrained)
            {
                let (at_centre, on_box) =
                    (at_centres.get(lane).output(g), on_boxes.get(lane).output(g));
                if on_box.regularity() == Regularity::Smooth
                    && multiplier.is_finite()
                    && (multiplier > 0.0 || pass.model.is_equality(g))
                {
                    batch.expansions[k].add(multiplier.into(), at_centre, on_box);
                }
            }
            batch.facts[k].has_expansion = true;
            pass.charge(30 * batch.expansions[k].hessian.len());
        }
    }
}
