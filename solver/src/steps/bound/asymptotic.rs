//! The cut-off test and the test of the constraints by leading behaviour, on boxes that reach
//! infinity, a pole or the edge of a function's domain.
//!
//! It removes only boxes that are undefined, infeasible or above the cut-off, so it needs no
//! regularity. It costs as much as hundreds of other boxes, so it runs only while it pays.

use infima_ad::engine::Asymptotics;
use infima_ad::{Interval, Regularity};

use crate::model::{Model, sides};
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};
use crate::search::portfolio::{ASYMPTOTICS, NEEDED_ASYMPTOTICS, Share};

/// The depth from which it runs. Many searches are over before that, and would only be slowed.
const LEAST_DEPTH: u32 = 5;
/// A box pays if no more than this part of its gap is left, and then earns its cost this many times.
const HEADWAY: f64 = 0.8;
const REWARD: i64 = 3;

#[derive(Default)]
pub struct Asymptotic {
    asymptotics: Option<Asymptotics>,
    /// The work spent in vain, less the rewards.
    debt: i64,
}

/// The share on which a box is tried, unless there is nothing singular about it.
fn share(batch: &Batch, k: usize, model: &Model) -> Option<Share> {
    let (facts, is_far) = (batch.facts[k], batch.sides(k).iter().any(|&side| sides::is_far(side)));
    let is_singular = facts.is_bottomless || facts.has_bottomless_constraint;
    (is_singular || is_far || facts.regularity == Regularity::Partial).then_some(())?;
    let is_needed = match model.constraints() {
        0 => facts.is_bottomless || is_far,
        // A square system has no relaxation to fall back on.
        _ if model.equalities().count() >= model.variables() => is_singular,
        _ if is_far => batch.lower(k) == f64::NEG_INFINITY,
        _ => facts.is_bottomless,
    };
    Some(if is_needed { NEEDED_ASYMPTOTICS } else { ASYMPTOTICS })
}

impl Asymptotic {
    fn is_due(&self, batch: &Batch, k: usize, pass: &Pass) -> bool {
        let Some(share) = share(batch, k, pass.model) else { return false };
        let is_affordable = share.allows(self.debt.max(0) as u64, pass.tally.work);
        // A box that cannot be split gets no other chance.
        let is_last = || batch.sides(k).iter().all(|side| side.sup() <= side.inf().next_up());
        !pass.is_settled(batch, k)
            && ((is_affordable && batch.inherited(k).depth >= LEAST_DEPTH) || is_last())
    }
}

impl Step for Asymptotic {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let model = pass.model;
        for &k in chosen {
            if !self.is_due(batch, k, pass) || pass.control.budget.is_spent() {
                continue;
            }
            let Some(asymptotics) = own(&mut self.asymptotics, model.asymptotics()) else { return };
            let allowed: Vec<Interval> = (0..=model.constraints())
                .map(|output| model.allowed(output, pass.cutoff()))
                .collect();
            let before = batch.lower(k);
            let lower = asymptotics.lowest(batch.sides(k), &allowed, before);
            let is_closed = !batch.raise(k, lower, pass.cutoff()) || pass.is_settled(batch, k);
            let pays = is_closed || pass.cutoff() - lower < HEADWAY * (pass.cutoff() - before);
            pass.charge(asymptotics.work());
            self.debt += asymptotics.work() as i64 * if pays { 1 - REWARD } else { 1 };
        }
    }
}
