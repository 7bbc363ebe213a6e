//! The interval Newton method on the Karush-Kuhn-Tucker conditions, for boxes on constraints.
//!
//! It keeps every local minimizer. The box must be bounded and smooth, so that an infimum in it is
//! attained.

use infima_ad::engine::Zeros;
use infima_ad::{Regularity, engine};

use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};
use crate::verify::kkt;
use crate::verify::kkt::Conditions;

pub struct KktNewton;

impl Step for KktNewton {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let (model, n) = (pass.model, batch.variables);
        for &k in chosen {
            let is_fixed = model.integers.iter().all(|&axis| batch.sides(k)[axis].is_singleton());
            if batch.facts[k].unconstrained
                || batch.facts[k].regularity != Regularity::Smooth
                || !is_fixed
            {
                continue;
            }
            pass.charge(20 * model.hessians().map_or(0, engine::cost_of) + 100 * n * n);
            match kkt::conditions(model, batch.sides(k)) {
                Some(Conditions::Refuted) => batch.discard(k),
                Some(Conditions::System(system)) => {
                    let (zeros, sides) = system.step();
                    batch.replace(k, (zeros != Zeros::None).then(|| sides.into_iter()));
                    pass.stats.newton_steps += 1;
                    pass.charge(100 * n * n * n);
                }
                None => {}
            }
        }
    }
}
