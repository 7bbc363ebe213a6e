//! The mean value form f(c) + G·(X − c), as a lower bound and as a linear inequality that narrows.
//!
//! It needs f to be continuous on the box, and the centre to lie in it.

use infima_ad::engine::FastInterval;
use infima_ad::{Interval, Regularity};

use crate::model::sides;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

pub struct MeanValue;

impl Step for MeanValue {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        chosen.iter().for_each(|&k| apply(batch, k, pass.cutoff()));
    }
}

fn apply(batch: &mut Batch, k: usize, cutoff: f64) {
    let facts = batch.facts[k];
    let Some(value) = facts
        .centre_value
        .filter(|_| facts.has_gradient() && facts.regularity >= Regularity::Continuous)
    else {
        return;
    };
    let step = |batch: &Batch, axis: usize| {
        FastInterval::from(batch.sides(k)[axis]) - FastInterval::from(batch.centre(k)[axis])
    };
    let term = |batch: &Batch, axis: usize| {
        FastInterval::from(batch.gradient(k)[axis]) * step(batch, axis)
    };
    let lower = (0..batch.variables)
        .fold(FastInterval::from(value), |sum, axis| sum + term(batch, axis))
        .lo;
    if !(batch.raise(k, lower, cutoff) && lower.is_finite() && cutoff.is_finite()) {
        return;
    }
    // Each term is at most its least value plus the room that the bound leaves. If that sum is
    // negative, a gap opens around the centre, and one of the two ends may be all that is left.
    let room = FastInterval::from(cutoff) - lower;
    for axis in 0..batch.variables {
        let most = (room + term(batch, axis).lo).hi;
        if most < 0.0 {
            let fall = Interval::between(f64::NEG_INFINITY, most);
            let pieces = batch.gradient(k)[axis]
                .mul_rev_to_pair(fall)
                .map(|step| step + batch.centre(k)[axis]);
            if !batch.narrow(k, axis, sides::within(pieces, batch.sides(k)[axis])) {
                return;
            }
        }
    }
}
