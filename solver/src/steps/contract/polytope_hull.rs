//! Narrows the sides of the first open block to their extremes on the polytope of the joint affine
//! forms, in which each output keeps to its allowed values.
//!
//! The forms hold wherever the functions are defined, and the simplex's bounds are safe, so the step
//! needs no regularity.

use infima_ad::Interval;
use infima_ad::engine::{FastInterval, JointForms};

use super::gauss_jordan::CUBE;
use super::obbt;
use crate::linear::program::LinearProgram;
use crate::model::sides::{is_narrow, shrinkage};
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

/// The most entries in a tableau.
const MOST_ENTRIES: usize = 40_000;
/// A linear program has helped if it leaves less than this part of its side. The sides are taken by
/// their scores, until `MOST_FAILURES` programs in a row have not.
const HELPFUL: f64 = 0.9;
const MOST_FAILURES: usize = 2;

#[derive(Default)]
pub struct PolytopeHull {
    forms: Option<JointForms>,
    lp: LinearProgram,
}

/// Sets up the polytope. Returns false if it is proven empty.
fn relax(lp: &mut LinearProgram, forms: &JointForms, pass: &Pass) -> bool {
    lp.start(std::iter::repeat_n(CUBE, forms.columns()), []);
    for k in 0..=pass.model.constraints() {
        let (form, allowed) = (forms.get(k), pass.model.allowed(k, pass.cutoff()));
        if form.radius.is_finite() && allowed != Interval::ENTIRE {
            let blur = FastInterval::new(-form.radius, form.radius);
            let terms = form.columns.iter().zip(form.coefficients).map(|(&j, &a)| (j, a.into()));
            lp.add(terms, (FastInterval::from(allowed) - form.centre + blur).into());
        }
    }
    lp.solve()
}

fn tighten(lp: &mut LinearProgram, axes: &[usize], batch: &mut Batch, k: usize, pass: &Pass) {
    let (frame, x_tol) = (batch.sides(k).to_vec(), pass.control.solver.x_tol);
    let (mut axes, mut failures) = (axes.to_vec(), 0);
    axes.retain(|&axis| !is_narrow(&[frame[axis]], x_tol));
    axes.sort_by(|&a, &b| batch.scores(k)[b].total_cmp(&batch.scores(k)[a]));
    let narrow = |axis: usize, range| {
        let old = batch.sides(k)[axis];
        let is_live = batch.narrow_scaled(k, axis, frame[axis], range);
        let has_helped = shrinkage(old, batch.sides(k)[axis], x_tol) < HELPFUL;
        failures = if has_helped { 0 } else { failures + 1 };
        is_live && failures < MOST_FAILURES && !pass.control.budget.is_spent()
    };
    obbt::tighten(lp, &axes, |_| true, narrow);
}

impl Step for PolytopeHull {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let (model, control, lp) = (pass.model, pass.control, &mut self.lp);
        let fits = |forms: &&JointForms| {
            (1..=MOST_ENTRIES).contains(&(forms.columns() * model.constraints()))
        };
        let (Some(forms), Some(blocks)) =
            (own(&mut self.forms, model.joint().filter(fits)), model.blocks())
        else {
            return;
        };
        let (boxes, x_tol) = (batch.bounded(chosen), control.solver.x_tol);
        pass.charge(forms.enclose(batch.each(&boxes)));
        for (lane, &k) in boxes.iter().enumerate().take_while(|_| !control.budget.is_spent()) {
            let Some(block) = blocks.first_open(batch.sides(k), x_tol) else { continue };
            pass.charge(forms.select(lane));
            if !relax(lp, forms, pass) {
                batch.discard(k);
                continue;
            }
            tighten(lp, &block.axes, batch, k, pass);
        }
        pass.charge(lp.take_work());
    }
}
