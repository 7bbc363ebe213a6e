//! The value of a recurrence at the centres where intervals have wrapped.
//!
//! Their blur would give a poor upper bound, and would pass for the rounding that ends a search. The
//! run stops once the first terms exceed the best value, and the centre then has only a lower bound.

use infima_ad::engine::TaylorSum;
use infima_ad::{Interval, Regularity};

use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

/// A relative width that a Taylor model would not improve by much.
const SHARP: f64 = 1e-12;

#[derive(Default)]
pub struct TaylorCentre(Option<TaylorSum>);

impl Step for TaylorCentre {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let Some(models) = pass.model.recurrence(pass.control.solver) else { return };
        let is_settled = |value: Interval| {
            value.inf() > pass.incumbent.upper() || value.wid() <= SHARP * value.mig()
        };
        let is_blurred = |&k: &usize| {
            let is_inside =
                batch.centre(k).iter().zip(batch.sides(k)).all(|(x, &side)| x.subset(side));
            is_inside && !batch.facts[k].centre_value.is_some_and(is_settled)
        };
        let blurred: Vec<usize> = chosen.iter().copied().filter(is_blurred).collect();
        let Some(run) = own(&mut self.0, models.at_points()) else { return };
        for boxes in blurred.chunks(run.lanes()) {
            run.start(boxes.iter().map(|&k| batch.centre(k)));
            let upper = pass.incumbent.upper();
            while !run.is_finished() && (0..boxes.len()).any(|lane| run.range(lane).inf() <= upper)
            {
                pass.charge(run.advance());
            }
            for (lane, &k) in boxes.iter().enumerate() {
                let (value, regularity) = (run.range(lane), run.regularity(lane));
                let known = (regularity >= Regularity::Defined).then_some(Interval::ENTIRE);
                let facts = &mut batch.facts[k];
                facts.centre_value =
                    facts.centre_value.or(known).map(|old| old.intersection(value));
                facts.centre_may_jump &= regularity < Regularity::Continuous;
                if let Some(upper) = models.judge(run, lane, |_| false) {
                    batch.facts[k].is_best |= upper < pass.incumbent.upper()
                        && pass.incumbent.offer(upper, batch.centre(k));
                }
            }
        }
    }
}
