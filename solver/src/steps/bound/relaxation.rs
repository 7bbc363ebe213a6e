//! A linear relaxation of the objective and the constraints, from their affine forms.
//!
//! Its error is of second order, so no cluster forms at an active constraint. Each side is then
//! narrowed to its extremes on the polytope with f ≤ cut-off. That is the Gauss-Seidel step on the
//! rectangular system of Kearfott's section 7, with the left- and right-optimal preconditioners.
//! The forms hold wherever a function is defined, so the step needs no regularity.

use infima_ad::Interval;
use infima_ad::engine::{AffineForm, AffineForms, FastInterval};

use crate::linear::program::LinearProgram;
use crate::model::Model;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};
use crate::steps::contract::obbt;

/// The most entries in a tableau.
const MOST_ENTRIES: usize = 40_000;

/// The weight, in the choice of a split, of a constraint that the polytope's best point may break.
const DOUBTFUL: f64 = 0.03;
/// Errors get their full weight if they add up to this many gaps.
const GAPS: f64 = 8.0;

#[derive(Default)]
pub struct Relaxation {
    forms: Option<AffineForms>,
    program: Linearization,
}

#[derive(Default)]
struct Linearization {
    lp: LinearProgram,
    /// The constraint behind each row after the objective's.
    sources: Vec<usize>,
    frame: Vec<Interval>,
}

const CUBE: Interval = Interval::between(-1.0, 1.0);

fn slopes(form: &AffineForm) -> impl Iterator<Item = (usize, Interval)> {
    form.terms().map(|(axis, slope, _)| (axis, slope.into()))
}

/// What the linear terms can be where the value is in `allowed`.
fn limits(form: &AffineForm, allowed: Interval) -> Interval {
    (FastInterval::from(allowed) - form.centre + FastInterval::new(-form.error, form.error)).into()
}

impl Linearization {
    fn start(&mut self, objective: &AffineForm, n: usize) {
        self.lp.start(std::iter::repeat_n(CUBE, n), slopes(objective));
        self.sources.clear();
    }

    fn bound<'a>(
        &mut self,
        batch: &mut Batch,
        k: usize,
        form: &impl Fn(usize) -> AffineForm<'a>,
        pass: &Pass,
    ) -> bool {
        let objective = form(0);
        self.start(&objective, batch.variables);
        for g in (1..=pass.model.constraints()).chain([0]) {
            let (function, allowed) = (form(g), pass.model.allowed(g, pass.cutoff()));
            if function.range.intersection(allowed).is_empty() {
                batch.discard(k);
                return false;
            }
            if !function.range.subset(allowed) && function.error.is_finite() {
                self.lp.add(slopes(&function), limits(&function, allowed));
                self.sources.extend((g > 0).then_some(g));
            }
        }
        let least = if self.lp.solve() { self.lp.bound() } else { f64::INFINITY };
        let lower = (Interval::between(least, f64::INFINITY)
            + objective.centre
            + Interval::between(-objective.error, 0.0))
        .inf();
        batch.multipliers[k].extend(self.multipliers().map(|(g, y)| (g, -y)));
        batch.raise(k, lower.max(objective.range.inf()), pass.cutoff())
    }

    /// The constraints that hold the bound up, each with its multiplier.
    fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> {
        self.lp.multipliers().iter().filter_map(|&(row, y)| Some((*self.sources.get(row)?, y)))
    }

    /// Scores each side by its share of the errors of the functions that hold the bound down. Errors
    /// that are small beside the `gap` count for less, since removing them would not close it.
    fn score<'a>(
        &self,
        scores: &mut [f64],
        form: &impl Fn(usize) -> AffineForm<'a>,
        model: &Model,
        gap: f64,
    ) {
        scores.fill(0.0);
        let mut attribute = |form: AffineForm, weight: f64| {
            let total: f64 = form.terms().map(|term| term.2).sum();
            form.terms()
                .filter(|_| total > 0.0)
                .for_each(|(axis, _, share)| scores[axis] += weight * share / total);
        };
        let weighted = |(g, y): (usize, f64)| (g, y.abs() * form(g).error);
        let errors = || self.multipliers().map(weighted).chain([(0, form(0).error.min(1e100))]);
        let whole = errors().map(|error| error.1).sum::<f64>().max(GAPS * gap);
        errors().filter(|_| whole > 0.0).for_each(|(f, error)| attribute(form(f), error / whole));
        for (g, constraint) in (1..=model.constraints()).map(|g| (g, form(g))) {
            let terms = constraint.terms().map(|(axis, slope, _)| slope * self.lp.point()[axis]);
            let at_point = terms.sum::<f64>() + constraint.centre;
            let doubt = (constraint.error / constraint.range.wid()).min(1.0);
            let may_break = constraint.range.sup() > 0.0 && at_point + constraint.error > 0.0;
            if (may_break || model.is_equality(g)) && doubt > 1e-9 {
                attribute(constraint, DOUBTFUL);
            }
        }
    }

    fn narrow(&mut self, batch: &mut Batch, k: usize) {
        let frame = &self.frame;
        let axes: Vec<usize> =
            (0..frame.len()).filter(|&axis| !frame[axis].is_singleton()).collect();
        let narrow = |axis: usize, range| batch.narrow_scaled(k, axis, frame[axis], range);
        obbt::tighten(&mut self.lp, &axes, |_| true, narrow);
    }

    /// The best point of the polytope that lies inside every constraint whatever the errors, unless
    /// it is surely above `upper`.
    fn inner_point<'a>(
        &mut self,
        sides: &[Interval],
        form: &impl Fn(usize) -> AffineForm<'a>,
        constraints: usize,
        upper: f64,
    ) -> Option<Vec<f64>> {
        self.start(&form(0), sides.len());
        for constraint in (1..=constraints).map(form).filter(|g| g.range.sup() > 0.0) {
            let margin = 2.0 * constraint.error.min(1e-9 * constraint.range.wid())
                + constraint.error
                + 1e-10 * constraint.range.wid();
            (margin + constraint.centre).is_finite().then(|| {
                self.lp.add(
                    slopes(&constraint),
                    Interval::between(f64::NEG_INFINITY, -constraint.centre - margin),
                )
            })?;
        }
        let is_feasible = self.lp.solve();
        let objective = form(0);
        let rise: f64 =
            objective.terms().map(|(axis, slope, _)| slope * self.lp.point()[axis]).sum();
        (is_feasible && objective.centre + rise - objective.error < upper).then(|| {
            sides.iter().zip(self.lp.point()).map(|(side, d)| side.mid() + side.rad() * d).collect()
        })
    }
}

impl Step for Relaxation {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let (model, program) = (pass.model, &mut self.program);
        let is_small = (1..=MOST_ENTRIES).contains(&(model.variables() * model.constraints()));
        let Some(forms) = own(&mut self.forms, is_small.then(|| model.affine()).flatten()) else {
            return;
        };
        let boxes = batch.bounded(chosen);
        pass.charge(forms.enclose(batch.each(&boxes)));
        let mut tries = i32::from(model.equalities().next().is_none());
        for (lane, &k) in boxes.iter().enumerate() {
            let form = |f| forms.get(lane, f);
            if pass.control.limit().is_some() || !program.bound(batch, k, &form, pass) {
                continue;
            }
            if !batch.facts[k].unconstrained {
                let gap = batch.gap(k, pass.cutoff());
                program.score(batch.scores_mut(k), &form, model, gap);
            }
            program.frame.clear();
            program.frame.extend(batch.sides(k));
            let point = program.frame.iter().zip(program.lp.point());
            batch.set_start(k, point.map(|(side, d)| side.mid() + side.rad() * d));
            program.narrow(batch, k);
            if tries > 0 && batch.facts[k].live && !batch.facts[k].unconstrained {
                tries -= 1;
                let frame = program.frame.clone();
                if program
                    .inner_point(&frame, &form, model.constraints(), pass.incumbent.upper())
                    .is_some_and(|point| pass.incumbent.try_point(model, &point))
                {
                    pass.refresh();
                    tries += 1;
                }
            }
        }
        pass.charge(program.lp.take_work());
    }
}
