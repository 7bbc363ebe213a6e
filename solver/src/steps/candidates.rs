//! Upper bounds: the value at each centre, and local searches from the best of them.
//!
//! A value counts only where interval arithmetic proves the point defined and feasible.

use super::{Pass, Step, mean_value};
use crate::Device;
use crate::ad::Regularity;
use crate::ad::engine::{Lanes, optimal_centre};
use crate::local;
use crate::tree::batch::Batch;

/// Local searches from points that improve nothing may take one part in this many of all work.
const SHARE: u64 = 12;

pub struct Candidates {
    lanes: Option<Lanes>,
    descends: bool,
    local_work: u64,
    /// Searches in a row that found nothing better.
    failures: u64,
}

impl Candidates {
    pub fn new(descends: bool) -> Self {
        Self { lanes: None, descends, local_work: 0, failures: 0 }
    }
}

/// Baumann's centre, at which the mean value form has its highest lower bound. It leans downhill, so
/// it is also the better candidate.
fn centre(batch: &Batch, k: usize, axis: usize) -> f64 {
    let (side, slope, facts) = (batch.sides(k)[axis], batch.gradient(k)[axis], batch.facts[k]);
    let is_known =
        facts.has_gradient && facts.unconstrained && facts.regularity >= Regularity::Lipschitz;
    if is_known && side.is_bounded() && slope.is_bounded() {
        optimal_centre(side, slope)
    } else {
        super::middle(side)
    }
}

impl Step for Candidates {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let (model, values) = (pass.model, &pass.model.values);
        for &k in chosen {
            for (axis, bounds) in model.bounds.iter().enumerate() {
                batch.centre_mut(k)[axis] = bounds.admit(centre(batch, k, axis));
            }
        }
        let lanes = pass.evaluate(values, &mut self.lanes, chosen.iter().map(|&k| batch.centre(k)));
        pass.stats.values += chosen.len() as u64;

        let (mut improved, mut best) = (None, (f64::INFINITY, chosen[0]));
        for (lane, &k) in chosen.iter().enumerate() {
            let (value, feasible) = values.verdict(lanes, lane);
            let defined = lanes.regularity(&values.program, lane, values.layouts[0].regularity())
                >= Regularity::Defined;
            batch.set_centre_value(k, value, defined);
            if feasible
                && value.sup() < pass.incumbent.upper()
                && pass.incumbent.offer(value.sup(), batch.centre(k))
            {
                improved = Some(k);
            } else if !feasible
                && batch.sides(k).iter().all(|side| side.sup() <= side.inf().next_up())
            {
                // A point on the very edge of the domain may yield only to the tightest arithmetic.
                for end in [crate::Interval::inf, crate::Interval::sup] {
                    pass.incumbent.try_point(
                        model,
                        &batch.sides(k).iter().map(|&side| end(side)).collect::<Vec<_>>(),
                    );
                }
            }
            let promise = if model.constraints() > 0 { batch.note(k).lower } else { value.sup() };
            if defined && promise < best.0 {
                best = (promise, k);
            }
        }

        pass.refresh();
        let is_due = self.local_work * (SHARE + self.failures) <= pass.work;
        let start = improved
            .filter(|_| self.local_work <= pass.work / 2 + 1_000_000)
            .or(is_due.then_some(best.1));
        if let Some(k) = start.filter(|&k| self.descends && !pass.is_settled(batch, k)) {
            let before = pass.enough();
            let work = local::descend(
                **pass,
                &batch.centre(k).iter().map(|x| x.mid()).collect::<Vec<_>>(),
            );
            (self.local_work, pass.work) = (self.local_work + work, pass.work + work);
            self.failures = if pass.incumbent.upper() < before { 0 } else { self.failures + 1 };
            pass.stats.local_searches += 1;
            pass.refresh();
        }
        if pass.control.solver.uses(Device::MeanValue) {
            chosen.iter().for_each(|&k| mean_value::apply(batch, k, pass.cutoff()));
        }
    }
}
