//! The gradient on each box, for the steps that follow.

use infima_ad::Interval;
use infima_ad::engine::Enclosures;

use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

pub struct Gradient;

impl Step for Gradient {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let Some(first) = pass.model.gradients() else { return };
        let mut lanes = batch.first_order.take().unwrap_or_else(|| Enclosures::new(first));
        pass.charge(lanes.enclose(batch.each(chosen)));
        pass.stats.gradients += chosen.len() as u64;
        for (lane, &k) in chosen.iter().enumerate() {
            let f = lanes.get(lane);
            if batch.raise(k, f.value().inf(), pass.cutoff()) {
                (batch.facts[k].regularity, batch.facts[k].gradient_lane) =
                    (f.regularity(), Some(lane));
                let gradient = batch.gradient_mut(k);
                gradient.fill(Interval::ZERO);
                f.gradient_entries().for_each(|(axis, slope)| gradient[axis] = slope);
            }
        }
        batch.first_order = Some(lanes);
    }
}
