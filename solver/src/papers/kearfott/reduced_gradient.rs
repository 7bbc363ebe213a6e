//! Steps 3(a) and 5(b) of Algorithm 4.7: a box goes if its reduced gradient cannot vanish.
//!
//! That needs a minimizer to exist and to be free to move, so an unbounded box, a jump or a
//! constraint leaves only the ordinary monotonicity test.

use infima_ad::Regularity;

use crate::papers::list::monotone::Monotone;
use crate::papers::list::peeling::free_axes;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};
use crate::steps::bound::gradient::Gradient;

#[derive(Default)]
pub struct ReducedGradient {
    monotone: Monotone,
}

impl Step for ReducedGradient {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let before = pass.stats.gradients;
        Gradient.apply(batch, chosen, pass);
        pass.stats.range_components += (pass.stats.gradients - before) * batch.variables as u64;
        for &k in chosen {
            let facts = &mut batch.facts[k];
            facts.unconstrained |= pass.model.constraints() == 0;
            if !(facts.live && facts.has_gradient()) {
                continue;
            }
            if facts.regularity < Regularity::Lipschitz
                || !facts.unconstrained
                || !batch.is_bounded(k)
            {
                self.monotone.apply(batch, &[k], pass);
            } else if free_axes(batch, k, pass).iter().any(|&i| !batch.gradient(k)[i].contains(0.0))
            {
                batch.discard(k);
            }
        }
    }
}
