//! HC4: forward and backward narrowing by f ≤ cut-off and by the constraints.
//!
//! It removes only points that are undefined, infeasible or above the cut-off, so it needs no
//! regularity.

use infima_ad::engine::Hc4;

use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

/// The most backward passes on one batch.
const ROUNDS: usize = 4;
/// A box has shrunk well if no more than this part of its volume is left.
const WELL_SHRUNK: f64 = 0.7;

#[derive(Default)]
pub struct Propagation(Option<Hc4>);

impl Step for Propagation {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let Some(hc4) = own(&mut self.0, pass.model.hc4()) else { return };
        for round in 0..ROUNDS {
            pass.charge(if round == 0 { hc4.enclose(batch.each(chosen)) } else { hc4.forward() });
            (0..chosen.len()).for_each(|lane| pass.model.require(hc4, lane, pass.cutoff()));
            pass.charge(hc4.backward());
            let is_brisk = take_sides(batch, chosen.iter().copied().enumerate(), hc4);
            for (lane, &k) in chosen.iter().enumerate() {
                batch.raise(k, hc4.get(lane).value().inf(), pass.cutoff());
            }
            if !is_brisk {
                break;
            }
        }
    }
}

/// Gives each box what is left of it on its lane. Returns whether most of those that are still live
/// have shrunk well, so that another pass is likely to pay.
pub fn take_sides(
    batch: &mut Batch,
    lanes: impl Iterator<Item = (usize, usize)>,
    hc4: &Hc4,
) -> bool {
    let mut balance = 0;
    for (lane, k) in lanes {
        if batch.facts[k].live {
            let has_shrunk = batch.replace(k, hc4.sides(lane)) < WELL_SHRUNK;
            balance += i32::from(batch.facts[k].live) * if has_shrunk { 1 } else { -1 };
        }
    }
    balance > 0
}
