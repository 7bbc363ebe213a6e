//! The natural enclosure with the cut-off test, and the test of the constraints.
//!
//! It removes only boxes that are undefined, infeasible or above the cut-off, so it needs no
//! regularity. It also finds the regularity on which later steps depend.

use infima_ad::Regularity;
use infima_ad::engine::Enclosures;

use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

#[derive(Default)]
pub struct Natural(Option<Enclosures>);

impl Step for Natural {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let lanes = self.0.get_or_insert_with(|| Enclosures::new(&pass.model.values));
        pass.charge(lanes.enclose(batch.each(chosen)));
        pass.stats.values += chosen.len() as u64;
        for (lane, &k) in chosen.iter().enumerate() {
            let (f, facts) = (lanes.get(lane), &mut batch.facts[k]);
            (facts.regularity, facts.highest, facts.unconstrained) =
                (f.regularity(), f.value().sup(), true);
            facts.is_bottomless = f.value().inf() == f64::NEG_INFINITY;
            for (output, g) in f.outputs().enumerate().skip(1) {
                let is_equality = pass.model.is_equality(output);
                facts.unconstrained &= !is_equality
                    && g.value().sup() < 0.0
                    && g.regularity() >= Regularity::Lipschitz;
                facts.has_bottomless_constraint |= g.value().inf() == f64::NEG_INFINITY
                    || (is_equality && g.value().sup() == f64::INFINITY);
                facts.live &= g.value().inf() <= 0.0 && !(is_equality && g.value().sup() < 0.0);
            }
            batch.raise(k, f.value().inf(), pass.cutoff());
        }
    }
}
