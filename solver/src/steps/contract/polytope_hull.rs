//! Narrows the sides of the first open block to their extremes on the polytope of the joint affine
//! forms, in which each output keeps to its allowed values.
//!
//! The forms hold wherever the functions are defined, and the simplex's bounds are safe, so the step
//! needs no regularity.

use infima_ad::Interval;
use infima_ad::engine::{FastInterval, JointForms};

use super::gauss_jordan::CUBE;
use super::obbt;
use crate::linear::simplex::Simplex;
use crate::model::sides::is_narrow;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

/// The most entries in a tableau.
const LARGEST: usize = 40_000;

#[derive(Default)]
pub struct PolytopeHull {
    forms: Option<JointForms>,
    simplex: Simplex,
}

/// Sets up the polytope. Returns false if it is proven empty.
fn relax(simplex: &mut Simplex, forms: &JointForms, pass: &Pass) -> bool {
    simplex.start(std::iter::repeat_n(CUBE, forms.columns()), []);
    for k in 0..=pass.model.constraints() {
        let (form, allowed) = (forms.get(k), pass.model.allowed(k, pass.cutoff()));
        if form.radius.is_finite() && allowed != Interval::ENTIRE {
            let blur = FastInterval::new(-form.radius, form.radius);
            let terms = form.columns.iter().zip(form.coefficients).map(|(&j, &a)| (j, a.into()));
            simplex.add(terms, (FastInterval::from(allowed) - form.centre + blur).into());
        }
    }
    simplex.solve()
}

impl Step for PolytopeHull {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let (model, control, simplex) = (pass.model, pass.control, &mut self.simplex);
        let fits =
            |forms: &&JointForms| (1..=LARGEST).contains(&(forms.columns() * model.constraints()));
        let (Some(forms), Some(blocks)) =
            (own(&mut self.forms, model.joint().filter(fits)), model.blocks())
        else {
            return;
        };
        let (boxes, x_tol) = (batch.bounded(chosen), control.solver.x_tol);
        pass.charge(forms.enclose(batch.each(&boxes)));
        for (lane, &k) in boxes.iter().enumerate().take_while(|_| !control.interrupt.is_due()) {
            let Some(block) = blocks.first_open(batch.sides(k), x_tol) else { continue };
            pass.charge(forms.select(lane));
            if !relax(simplex, forms, pass) {
                batch.discard(k);
                continue;
            }
            let frame = batch.sides(k).to_vec();
            let mut axes = block.axes.clone();
            axes.retain(|&axis| !is_narrow(&[frame[axis]], x_tol));
            let narrow = |axis: usize, range| {
                batch.narrow_scaled(k, axis, frame[axis], range) && !control.interrupt.is_due()
            };
            obbt::tighten(simplex, &axes, |_| true, narrow);
        }
        pass.charge(std::mem::take(&mut simplex.work));
    }
}
