//! The proof that a feasible point exists near a given one (Hansen, "Global optimization using
//! interval analysis"; Kearfott, "On proving existence of feasible points in equality constrained
//! optimization problems").
//!
//! Newton's method corrects the point in some *basic* variables, one for each constraint that is to
//! hold with equality. With the others fixed, the interval Newton method then proves that a tiny box holds a
//! solution of those constraints. All other constraints must hold on the whole of that box. Only this
//! last stage is trusted.

use infima_ad::engine::{Evaluated, IntervalNewton, choose_basis};
use infima_ad::{Compiled, Evaluation, Interval};
use nalgebra::{DMatrix, DVector};

use crate::api::bounds::Bounds;
use crate::api::solution::Candidate;
use crate::context::control::Control;
use crate::context::setting::Setting;
use crate::model::{MOST_DENSE, Model};

/// The most constraints that are solved together, in a dense matrix.
const MOST_EQUATIONS: usize = 1200;
const NEWTON_STEPS: usize = 12;
/// A candidate breaks no constraint by more than this.
pub const CANDIDATE_VIOLATION: f64 = 1e-8;
/// What is this near to a bound or a constraint, relative to its size, is taken to be on it.
const NEAR: f64 = 1e-7;
/// The same for [`Attempt::OnFarFaces`]: about the cube root of a candidate's violation.
const FAR: f64 = 1e-3;

/// How a point is corrected.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Attempt {
    /// It stays inside the bounds and the inequalities that it is inside of.
    Inside,
    /// It goes onto the bounds and the inequalities that it is near, as it must if they leave no room.
    OnFaces,
    /// It is also rounded to short binary numbers, at which dependent constraints may hold exactly.
    OnGrid,
    /// It also goes onto bounds that are further off. A point may be that far from a multiple solution.
    OnFarFaces,
}

/// Offers a point to the incumbent, with a proof if one is found and otherwise as a candidate. Returns
/// whether it is the best so far.
pub fn offer(setting: Setting, point: &[f64]) -> bool {
    let Setting { model, incumbent, control, .. } = setting;
    let admitted = model.admit(point);
    if let Some(upper) =
        model.unwrapped(control.solver, model.certify(&admitted), &admitted, |_| false)
    {
        return incumbent.offer(upper, &admitted);
    }
    let Some(first) = (model.constraints() > 0).then(|| model.gradients()).flatten() else {
        return false;
    };
    let corrected = |attempt| {
        let mut correction = Correction::new(model, first, &admitted, attempt);
        (!control.budget.is_spent() && correction.converge(control).is_some()).then_some(correction)
    };
    let mut candidate = None::<Candidate>;
    for mut correction in
        [Attempt::Inside, Attempt::OnFaces, Attempt::OnGrid].into_iter().filter_map(corrected)
    {
        if let Some((upper, sides)) = correction.prove(control) {
            return incumbent.offer(upper, &sides);
        }
        candidate = candidate
            .into_iter()
            .chain(correction.candidate())
            .min_by(|a, b| a.violation.total_cmp(&b.violation));
    }
    let Some(candidate) = candidate else { return false };
    // A point on far faces may be much worse than the candidate, which therefore stays.
    let proof = corrected(Attempt::OnFarFaces).and_then(|mut far| far.prove(control));
    let is_best = proof.is_some_and(|(upper, sides)| incumbent.offer(upper, &sides));
    incumbent.propose(candidate, setting.tolerance);
    is_best
}

/// A point on its way to the constraints.
struct Correction<'a> {
    model: &'a Model,
    first: &'a Compiled,
    attempt: Attempt,
    point: Vec<f64>,
    at_point: Evaluated<f64>,
    is_fixed: Vec<bool>,
    /// The outputs that are to vanish, the equalities first.
    active: Vec<usize>,
    /// The independent ones among them, each with its basic variable.
    basis: Vec<(usize, usize)>,
}

fn size(x: f64) -> f64 {
    x.abs().max(1.0)
}

/// The nearest multiple of a power of two that is about 2^−`bits` of its size.
fn on_grid(x: f64, bits: i32) -> f64 {
    let unit = (size(x).log2().floor() - f64::from(bits)).exp2();
    (x / unit).round() * unit
}

impl<'a> Correction<'a> {
    fn new(model: &'a Model, first: &'a Compiled, admitted: &[Interval], attempt: Attempt) -> Self {
        let place = |(x, bounds): (&Interval, &Bounds)| {
            let (x, inner) = (x.mid(), bounds.inner());
            let near = if attempt == Attempt::OnFarFaces { FAR } else { NEAR };
            let is_near =
                |end: &f64| attempt != Attempt::Inside && (x - end).abs() <= near * size(x);
            match [inner.inf(), inner.sup()].into_iter().find(is_near) {
                _ if bounds.is_integer() || inner.is_empty() || inner.is_singleton() => (x, true),
                Some(end) => (end, true),
                None if attempt >= Attempt::OnGrid => (bounds.admit(on_grid(x, 27)).mid(), false),
                None => (x, false),
            }
        };
        let (point, is_fixed): (Vec<f64>, _) =
            admitted.iter().zip(&model.bounds).map(place).unzip();
        let (at_point, active) = (Evaluated::new(first, &point), model.equalities().collect());
        Self { model, first, attempt, point, at_point, is_fixed, active, basis: Vec::new() }
    }

    /// How much an output changes when the variables change by their sizes.
    fn reach(&self, k: usize) -> f64 {
        let slopes = self.at_point.get().output(k).gradient_entries();
        slopes
            .map(|(axis, slope)| slope.abs() * size(self.point[axis]))
            .filter(|x| x.is_finite())
            .sum()
    }

    fn value(&self, k: usize) -> f64 {
        self.at_point.get().output(k).value()
    }

    /// How far an active constraint is from where it should be. Without equalities the proof is to be
    /// of a point, so that is a little inside.
    fn residual(&self, k: usize) -> f64 {
        let margin = match self.attempt {
            _ if self.model.equalities().next().is_some() => 0.0,
            Attempt::Inside => 1e-14,
            Attempt::OnFaces => 1e-11,
            Attempt::OnGrid | Attempt::OnFarFaces => 0.0,
        };
        self.value(k) + margin * self.reach(k)
    }

    /// Chooses the basis, and returns the Jacobian in it. Variables with room to move come first.
    fn choose_basis(&mut self) -> DMatrix<f64> {
        let results = self.at_point.get();
        let mut jacobian = DMatrix::zeros(self.active.len(), self.point.len());
        for (row, &k) in self.active.iter().enumerate() {
            let slopes = results
                .output(k)
                .gradient_entries()
                .filter(|(axis, slope)| !self.is_fixed[*axis] && slope.is_finite());
            slopes.for_each(|(axis, slope)| jacobian[(row, axis)] = slope);
        }
        let mut weighted = jacobian.clone();
        for ((mut column, &x), bounds) in
            weighted.column_iter_mut().zip(&self.point).zip(&self.model.bounds)
        {
            column *= (x - bounds.inner().inf())
                .min(bounds.inner().sup() - x)
                .clamp(1e-5 * size(x), size(x));
        }
        let (rows, axes): (Vec<usize>, Vec<usize>) = choose_basis(&weighted).into_iter().unzip();
        self.basis = rows.iter().map(|&row| self.active[row]).zip(axes.iter().copied()).collect();
        jacobian.select_rows(&rows).select_columns(&axes)
    }

    /// Newton's method. An inequality that is broken becomes active, and a variable that runs into
    /// a bound stays there.
    fn converge(&mut self, control: &Control) -> Option<()> {
        let near = if self.attempt == Attempt::Inside { 1e-15 } else { NEAR };
        let mut last = f64::INFINITY;
        for _ in 0..NEWTON_STEPS {
            let is_new =
                |&k: &usize| self.value(k) >= -near * self.reach(k) && !self.active.contains(&k);
            let new: Vec<usize> = (1..=self.model.constraints()).filter(is_new).collect();
            self.active.extend(&new);
            let is_small =
                self.active.len() * self.point.len() <= 4 * MOST_EQUATIONS * MOST_EQUATIONS;
            (is_small && self.active.len() <= MOST_EQUATIONS && !control.budget.is_spent())
                .then_some(())?;
            let jacobian = self.choose_basis();
            if self.basis.is_empty() || (last < 1e-13 && new.is_empty()) {
                return Some(());
            }
            let residual = DVector::from_iterator(
                self.basis.len(),
                self.basis.iter().map(|&(k, _)| self.residual(k)),
            );
            let step =
                jacobian.lu().solve(&residual).filter(|step| step.iter().all(|x| x.is_finite()))?;
            last = 0.0;
            for (&(_, axis), change) in self.basis.iter().zip(&step) {
                let wanted = self.point[axis] - change;
                self.point[axis] = self.model.bounds[axis].admit(wanted).mid();
                self.is_fixed[axis] = !self.model.bounds[axis].is_interior(wanted.into());
                last = last.max(change.abs() / size(wanted));
            }
            self.at_point.update(&self.point);
        }
        (last < 1e-9).then_some(())
    }

    /// Rounds the basic variables too, and fixes the variables of each dependent constraint that then
    /// holds exactly.
    fn fix_exact_constraints(&mut self, control: &Control) -> Option<()> {
        self.basis.iter().for_each(|&(_, axis)| self.point[axis] = on_grid(self.point[axis], 42));
        self.at_point.update(&self.point);
        let exact = Evaluated::new(&self.model.values, &self.model.admit(&self.point));
        loop {
            let is_dependent = |k: &&usize| self.basis.iter().all(|basic| basic.0 != **k);
            let is_exact = |k: &&usize| exact.get().output(**k).value() == Interval::ZERO;
            let dependent: Vec<usize> =
                self.active.iter().filter(is_dependent).filter(is_exact).copied().collect();
            let free = self.needed_for(&dependent);
            if free.is_empty() || control.budget.is_spent() {
                return self.converge(control);
            }
            free.into_iter().for_each(|axis| self.is_fixed[axis] = true);
            self.choose_basis();
        }
    }

    /// The variables, not yet fixed, that must stay as they are for some outputs to vanish exactly. One
    /// that is only multiplied by zero need not.
    fn needed_for(&self, outputs: &[usize]) -> Vec<usize> {
        let read = outputs.iter().flat_map(|&k| self.first.gradient_pattern(k)).copied();
        let mut axes: Vec<usize> = read.filter(|&axis| !self.is_fixed[axis]).collect();
        axes.sort_unstable();
        axes.dedup();
        let mut sides = self.model.admit(&self.point);
        if axes.len() <= MOST_DENSE {
            axes.retain(|&axis| {
                let (point, margin) = (sides[axis], NEAR * size(self.point[axis]));
                sides[axis] += Interval::between(-margin, margin);
                let moved = Evaluated::new(&self.model.values, &sides);
                let is_needed =
                    outputs.iter().any(|&k| moved.get().output(k).value() != Interval::ZERO);
                sides[axis] = if is_needed { point } else { sides[axis] };
                is_needed
            });
        }
        axes
    }

    /// An upper bound, and a box with a feasible point on which it holds.
    fn prove(&mut self, control: &Control) -> Option<(f64, Vec<Interval>)> {
        if self.attempt >= Attempt::OnGrid {
            self.fix_exact_constraints(control)?;
        }
        let point = self.model.admit(&self.point);
        let at_point = Evaluated::new(&self.model.values, &point);
        match self
            .model
            .unwrapped(control.solver, self.model.judge(at_point.get()), &point, |_| false)
        {
            Some(upper) => Some((upper, point)),
            None if self.model.equalities().next().is_none() => None,
            None => self.enclose(&point, at_point.get(), control),
        }
    }

    fn enclose(
        &self,
        point: &[Interval],
        at_point: Evaluation<Interval>,
        control: &Control,
    ) -> Option<(f64, Vec<Interval>)> {
        let (outputs, axes): (Vec<usize>, Vec<usize>) = self.basis.iter().copied().unzip();
        let zero = IntervalNewton::default().prove_zero(&axes, point, &mut |rows| {
            rows.push_outputs(&outputs, Evaluated::new(self.first, rows.sides).get(), at_point)
        })?;
        let (sides, bounds) = (zero.enclosure, &self.model.bounds);
        let fits =
            |&axis: &usize| sides[axis].subset(bounds[axis].inner()) && !bounds[axis].is_integer();
        axes.iter().all(fits).then_some(())?;
        let upper =
            self.model.judge_but(Evaluated::new(&self.model.values, &sides).get(), &outputs);
        Some((
            self.model.unwrapped(control.solver, upper, &sides, |k| outputs.contains(&k))?,
            sides,
        ))
    }

    fn candidate(&self) -> Option<Candidate> {
        let candidate = self.model.candidate(&self.point)?;
        (candidate.violation <= CANDIDATE_VIOLATION).then_some(candidate)
    }
}
