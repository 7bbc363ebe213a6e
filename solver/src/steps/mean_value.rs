//! The mean value form f(c) + G·(X − c), as a lower bound and as a linear inequality that narrows.
//!
//! It needs f to be continuous on the box, and the centre to lie in it.

use crate::Interval;
use crate::ad::Regularity;
use crate::ad::engine::Quick;
use crate::tree::batch::Batch;

pub fn apply(batch: &mut Batch, k: usize, cutoff: f64) {
    let facts = batch.facts[k];
    let Some(value) = facts
        .centre_value
        .filter(|_| facts.has_gradient && facts.regularity >= Regularity::Continuous)
    else {
        return;
    };
    let step = |batch: &Batch, axis: usize| {
        Quick::from(batch.sides(k)[axis]) - Quick::from(batch.centre(k)[axis])
    };
    let term =
        |batch: &Batch, axis: usize| Quick::from(batch.gradient(k)[axis]) * step(batch, axis);
    let lower =
        (0..batch.variables).fold(Quick::from(value), |sum, axis| sum + term(batch, axis)).lo;
    if !(batch.raise(k, lower, cutoff) && lower.is_finite() && cutoff.is_finite()) {
        return;
    }
    // Each term is at most its least value plus the room that the bound leaves. If that sum is
    // negative, a gap opens around the centre, and one of the two ends may be all that is left.
    let room = Quick::from(cutoff) - lower;
    for axis in 0..batch.variables {
        let most = (room + term(batch, axis).lo).hi;
        if most < 0.0 {
            let (side, centre) = (batch.sides(k)[axis], Quick::from(batch.centre(k)[axis]));
            let pieces =
                batch.gradient(k)[axis].mul_rev_to_pair(Interval::between(f64::NEG_INFINITY, most));
            let kept = pieces.into_iter().filter(|piece| !piece.is_empty());
            let hull = kept.fold(Interval::EMPTY, |hull, piece| {
                hull.hull(side.intersection((centre + Quick::from(piece)).into()))
            });
            if !batch.narrow(k, axis, hull) {
                return;
            }
        }
    }
}
