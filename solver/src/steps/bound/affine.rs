//! A bound, a narrowing and a choice of split from the objective's affine form.
//!
//! The form holds at every point where f is defined, so it needs no regularity.

use infima_ad::Interval;
use infima_ad::engine::{AffineForm, AffineForms, FastInterval};

use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

/// Each term can exceed its least value only by the room that the bound leaves under the cut-off.
fn narrow(batch: &mut Batch, k: usize, form: AffineForm, cutoff: f64) {
    let least = form
        .terms()
        .fold(FastInterval::from(form.centre) - form.error, |sum, (_, slope, _)| sum - slope.abs())
        .lo;
    let room = FastInterval::from(cutoff) - least;
    for (axis, slope, _) in form.terms().filter(|&(_, slope, _)| 2.0 * slope.abs() > room.hi) {
        let reach = Interval::between(-1.0, (room / slope.abs() - 1.0).hi);
        if !batch.narrow_scaled(
            k,
            axis,
            batch.sides(k)[axis],
            if slope > 0.0 { reach } else { -reach },
        ) {
            return;
        }
    }
}

#[derive(Default)]
pub struct Affine(Option<AffineForms>);

impl Step for Affine {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let Some(forms) = own(&mut self.0, pass.model.affine()) else { return };
        let boxes = batch.bounded(chosen);
        pass.charge(forms.enclose(batch.each(&boxes)));
        for (lane, &k) in boxes.iter().enumerate() {
            let form = forms.get(lane, 0);
            if batch.raise(k, form.range.inf(), pass.cutoff()) && form.error.is_finite() {
                narrow(batch, k, form, pass.cutoff());
                if batch.facts[k].unconstrained {
                    form.terms().for_each(|(axis, slope, share)| {
                        batch.scores_mut(k)[axis] = share + 0.5 * slope.abs()
                    });
                }
            }
        }
    }
}
