//! The value at a centre of each box: an upper bound, and the base of the mean value form.
//!
//! It counts as a bound only where interval arithmetic proves the point defined and feasible.

use infima_ad::engine::{Enclosures, optimal_centre};
use infima_ad::{Interval, Regularity};

use crate::model::sides;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

#[derive(Default)]
pub struct Centre(Option<Enclosures>);

/// Baumann's centre, at which the mean value form has its highest lower bound. It leans downhill, so
/// it is also the better candidate.
fn centre(batch: &Batch, k: usize, axis: usize) -> f64 {
    let (side, slope, facts) = (batch.sides(k)[axis], batch.gradient(k)[axis], batch.facts[k]);
    let is_known =
        facts.has_gradient() && facts.unconstrained && facts.regularity >= Regularity::Lipschitz;
    if is_known && side.is_bounded() && slope.is_bounded() {
        optimal_centre(side, slope)
    } else {
        sides::middle(side)
    }
}

impl Step for Centre {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let model = pass.model;
        for &k in chosen {
            for (axis, bounds) in model.bounds.iter().enumerate() {
                batch.centre_mut(k)[axis] = bounds.admit(centre(batch, k, axis));
            }
        }
        let lanes = self.0.get_or_insert_with(|| Enclosures::new(&model.values));
        pass.charge(lanes.enclose(chosen.iter().map(|&k| batch.centre(k))));
        pass.stats.values += chosen.len() as u64;

        for (lane, &k) in chosen.iter().enumerate() {
            batch.set_centre_value(k, lanes.get(lane));
            match model.judge(lanes.get(lane)) {
                Some(upper) => {
                    batch.facts[k].is_best = upper < pass.incumbent.upper()
                        && pass.incumbent.offer(upper, batch.centre(k));
                }
                // A point on the very edge of the domain may yield only to the tightest arithmetic.
                None if batch.sides(k).iter().all(|side| side.sup() <= side.inf().next_up()) => {
                    for end in [Interval::inf, Interval::sup] {
                        let point: Vec<f64> =
                            batch.sides(k).iter().map(|&side| end(side)).collect();
                        pass.incumbent.try_point(model, &point);
                    }
                }
                None => {}
            }
        }
    }
}
