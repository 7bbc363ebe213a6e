//! A linear relaxation of the objective and the constraints, from their affine forms.
//!
//! Its error is of second order, so no cluster forms at an active constraint. Each side is then
//! narrowed to its extremes on the polytope with f ≤ cut-off. That is the Gauss-Seidel step on the
//! rectangular system of Kearfott's section 7, with the left- and right-optimal preconditioners.
//! The forms hold wherever a function is defined, so the step needs no regularity.

use infima_ad::Interval;
use infima_ad::engine::{AffineForm, AffineForms, FastInterval};

use crate::linear::simplex::Simplex;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

/// The most entries in a tableau.
const LARGEST: usize = 40_000;

/// The weight, in the choice of a split, of a constraint that the polytope's best point may break.
const DOUBTFUL: f64 = 0.03;

#[derive(Default)]
pub struct Relaxation {
    forms: Option<AffineForms>,
    polytope: Polytope,
}

#[derive(Default)]
struct Polytope {
    simplex: Simplex,
    cost: Vec<f64>,
    /// The constraint behind each row after the objective's.
    sources: Vec<usize>,
    /// For each side, whether a point of the polytope is known at its lower and its upper end.
    reached: Vec<[bool; 2]>,
    frame: Vec<Interval>,
}

fn slopes(form: &AffineForm) -> impl Iterator<Item = (usize, f64)> {
    form.terms().map(|(axis, slope, _)| (axis, slope))
}

/// The most that the linear terms can be where the value is at most `most`.
fn limit(form: &AffineForm, most: f64) -> f64 {
    (FastInterval::from(most) - form.centre + form.error).hi
}

impl Polytope {
    fn start(&mut self, objective: &AffineForm, n: usize) {
        self.simplex.clear(n);
        self.sources.clear();
        self.cost.clear();
        self.cost.resize(n, 0.0);
        slopes(objective).for_each(|(axis, slope)| self.cost[axis] = slope);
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
        for g in 1..=pass.model.constraints() {
            let constraint = form(g);
            if constraint.range.inf() > 0.0 {
                batch.discard(k);
                return false;
            }
            if constraint.range.sup() > 0.0 && constraint.error.is_finite() {
                self.simplex.add(slopes(&constraint), limit(&constraint, 0.0));
                self.sources.push(g);
            }
        }
        if objective.error.is_finite() && pass.cutoff().is_finite() {
            self.simplex.add(slopes(&objective), limit(&objective, pass.cutoff()));
        }
        let least = self.simplex.minimize(&self.cost);
        if least == f64::INFINITY {
            batch.discard(k);
        }
        batch.raise(
            k,
            (FastInterval::from(least) + objective.centre - objective.error)
                .lo
                .max(objective.range.inf()),
            pass.cutoff(),
        )
    }

    /// Scores each side by its share of the errors of the functions that hold the bound down.
    fn score<'a>(
        &self,
        scores: &mut [f64],
        form: &impl Fn(usize) -> AffineForm<'a>,
        constraints: usize,
    ) {
        scores.fill(0.0);
        let mut attribute = |form: AffineForm, weight: f64| {
            let total: f64 = form.terms().map(|term| term.2).sum();
            form.terms()
                .filter(|_| total > 0.0)
                .for_each(|(axis, _, share)| scores[axis] += weight * share / total);
        };
        let weighted =
            |(row, &g): (usize, &usize)| (g, self.simplex.multiplier(row) * form(g).error);
        let errors =
            || self.sources.iter().enumerate().map(weighted).chain([(0, form(0).error.min(1e100))]);
        let whole: f64 = errors().map(|error| error.1).sum();
        errors().filter(|_| whole > 0.0).for_each(|(f, error)| attribute(form(f), error / whole));
        for constraint in (1..=constraints).map(form).filter(|g| g.range.sup() > 0.0) {
            let at_point = slopes(&constraint)
                .map(|(axis, slope)| slope * self.simplex.point()[axis])
                .sum::<f64>()
                + constraint.centre;
            let doubt = (constraint.error / constraint.range.wid()).min(1.0);
            if at_point + constraint.error > 0.0 && doubt > 1e-9 {
                attribute(constraint, DOUBTFUL);
            }
        }
    }

    fn narrow(&mut self, batch: &mut Batch, k: usize) {
        self.frame.clear();
        self.frame.extend(batch.sides(k));
        self.reached.clear();
        self.reached.extend(self.frame.iter().map(|side| [side.is_singleton(); 2]));
        for (axis, end) in (0..batch.variables).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            for (reached, &d) in self.reached.iter_mut().zip(self.simplex.point()) {
                *reached = [reached[0] || d < -0.97, reached[1] || d > 0.97];
            }
            if !self.reached[axis][end] {
                let beyond = Interval::between(self.simplex.extreme(axis, [1.0, -1.0][end]), 1.0);
                if !batch.narrow_scaled(
                    k,
                    axis,
                    self.frame[axis],
                    if end == 0 { beyond } else { -beyond },
                ) {
                    return;
                }
            }
        }
    }

    /// The best point of the polytope that lies inside every constraint whatever the errors.
    fn inner_point<'a>(
        &mut self,
        sides: &[Interval],
        form: &impl Fn(usize) -> AffineForm<'a>,
        constraints: usize,
    ) -> Option<Vec<f64>> {
        self.start(&form(0), sides.len());
        for constraint in (1..=constraints).map(form).filter(|g| g.range.sup() > 0.0) {
            let margin = 2.0 * constraint.error.min(1e-9 * constraint.range.wid())
                + constraint.error
                + 1e-10 * constraint.range.wid();
            margin
                .is_finite()
                .then(|| self.simplex.add(slopes(&constraint), -constraint.centre - margin))?;
        }
        let is_feasible = self.simplex.minimize(&self.cost) < f64::INFINITY;
        is_feasible.then(|| {
            sides
                .iter()
                .zip(self.simplex.point())
                .map(|(side, d)| side.mid() + side.rad() * d)
                .collect()
        })
    }
}

impl Step for Relaxation {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let (model, polytope) = (pass.model, &mut self.polytope);
        let is_small = (1..=LARGEST).contains(&(model.variables() * model.constraints()));
        let Some(forms) = own(&mut self.forms, is_small.then(|| model.affine()).flatten()) else {
            return;
        };
        let boxes = batch.bounded(chosen);
        pass.charge(forms.enclose(batch.each(&boxes)));
        let mut tries = 1;
        for (lane, &k) in boxes.iter().enumerate() {
            let form = |f| forms.get(lane, f);
            if pass.control.limit().is_some() || !polytope.bound(batch, k, &form, pass) {
                continue;
            }
            if !batch.facts[k].unconstrained {
                polytope.score(batch.scores_mut(k), &form, model.constraints());
            }
            polytope.narrow(batch, k);
            if tries > 0 && batch.facts[k].live && !batch.facts[k].unconstrained {
                tries -= 1;
                let frame = polytope.frame.clone();
                if polytope
                    .inner_point(&frame, &form, model.constraints())
                    .is_some_and(|point| pass.incumbent.try_point(model, &point))
                {
                    pass.refresh();
                    tries += 1;
                }
            }
        }
        pass.charge(std::mem::take(&mut polytope.simplex.work));
    }
}
