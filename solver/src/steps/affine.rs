//! A bound, a narrowing and a choice of split from the objective's affine form.
//!
//! The form holds at every point where f is defined, so it needs no regularity.

use super::{Pass, Step, room_for};
use crate::Interval;
use crate::ad::engine::{AffineProgram, Form, Forms, Quick};
use crate::tree::batch::Batch;

/// Affine forms of the bounded boxes among those chosen.
#[derive(Default)]
pub struct Linearization {
    forms: Option<Forms>,
    /// The box on each lane.
    boxes: Vec<usize>,
}

impl Linearization {
    pub fn run(
        &mut self,
        program: &AffineProgram,
        batch: &Batch,
        chosen: &[usize],
        pass: &mut Pass,
    ) -> (&mut Forms, &[usize]) {
        let forms = room_for(chosen.len(), &mut self.forms, Forms::capacity, |capacity| {
            Forms::new(program, capacity)
        });
        self.boxes.clear();
        self.boxes.extend(chosen.iter().filter(|&&k| batch.is_bounded(k)));
        self.boxes.iter().enumerate().for_each(|(lane, &k)| forms.load(lane, batch.sides(k)));
        forms.run(program, self.boxes.len());
        pass.charge(self.boxes.len(), program.cost());
        (forms, &self.boxes)
    }
}

/// Each term can exceed its least value only by the room that the bound leaves under the cut-off.
fn narrow(batch: &mut Batch, k: usize, form: Form, cutoff: f64) {
    let least = form
        .terms()
        .fold(Quick::from(form.centre) - form.error, |sum, (_, slope, _)| sum - slope.abs())
        .lo;
    let room = Quick::from(cutoff) - least;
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
pub struct Affine(Linearization);

impl Step for Affine {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let Some(program) = pass.model.affine() else { return };
        let (forms, boxes) = self.0.run(program, batch, chosen, pass);
        for (lane, &k) in boxes.iter().enumerate() {
            let form = forms.form(program, lane, 0);
            if batch.raise(k, form.range.inf(), pass.cutoff()) && form.error.is_finite() {
                narrow(batch, k, form, pass.cutoff());
                if batch.facts[k].unconstrained {
                    form.terms().for_each(|(axis, slope, blame)| {
                        batch.scores_mut(k)[axis] = blame + 0.5 * slope.abs()
                    });
                }
            }
        }
    }

    fn is_optional(&self) -> bool {
        true
    }
}
