//! Local descent from a point, by the method that suits the problem.

mod envelope;
mod interior;
mod newton;
mod quasi_newton;
mod row;

use infima_ad::engine::{Evaluated, cost_of};
use infima_ad::{Compiled, Interval};

/// How much dearer an operation is on one point than on one box of a batch.
const SCALAR_COST: u64 = 6;
/// The most variables for Newton's method, which factors a dense matrix.
const MOST_DENSE: usize = 64;

/// What a descent needs of the problem and of the search around it.
///
/// Output 0 of each program is the objective. The others are constraints, g ≤ 0 or h = 0.
pub trait LocalProblem {
    /// The program of the values alone.
    fn values(&self) -> &Compiled;
    /// That with the gradients, unless it is too large to have.
    fn gradients(&self) -> Option<&Compiled>;
    /// That with the Hessians, likewise.
    fn hessians(&self) -> Option<&Compiled>;
    /// The number of constraints.
    fn constraints(&self) -> usize;
    /// Whether output k is an equality.
    fn is_equality(&self, k: usize) -> bool;
    /// The value that a point has to beat.
    fn best_value(&self) -> f64;
    /// A gain in value that the user does not care for, at `value`.
    fn negligible(&self, value: f64) -> f64;
    /// Whether a limit has been reached.
    fn must_stop(&self) -> bool;
    /// Hands a point over for its proof. Returns whether it is now the best.
    fn offer(&self, point: &[f64]) -> bool;
}

/// One descent.
pub struct Descent<'a> {
    /// What is minimized.
    pub problem: &'a dyn LocalProblem,
    /// The doubles that each variable may take.
    pub limits: Vec<Interval>,
    /// Whether it is to seek a feasible point near its start, before a good one.
    pub stays_near: bool,
    /// The work done, in the units of a program's cost.
    pub work: u64,
}

/// Writes the objective's gradient, and returns whether it is finite.
pub fn read_gradient(evaluated: &Evaluated<f64>, gradient: &mut [f64]) -> bool {
    gradient.fill(0.0);
    evaluated.get().gradient_entries().for_each(|(axis, slope)| gradient[axis] = slope);
    gradient.iter().all(|g| g.is_finite())
}

impl Descent<'_> {
    /// Descends from a point within the limits, and offers the result.
    pub fn run(&mut self, point: Vec<f64>) {
        let problem = self.problem;
        if self.limits.iter().all(|limits| limits.is_singleton()) {
            self.offer(&point, f64::NEG_INFINITY);
        } else if problem.constraints() > 0 {
            problem.hessians().and_then(|second| interior::descend(self, second, point));
        } else if let Some(second) =
            (point.len() <= MOST_DENSE).then(|| problem.hessians()).flatten()
        {
            newton::descend(self, second, point);
        } else if let Some(first) = problem.gradients() {
            quasi_newton::descend(self, first, point);
        }
    }

    /// Returns the objective's value.
    fn evaluate(&mut self, evaluated: &mut Evaluated<f64>, point: &[f64]) -> f64 {
        self.work += SCALAR_COST * evaluated.update(point) as u64;
        evaluated.get().value()
    }

    fn clamped(&self, axis: usize, x: f64) -> f64 {
        x.max(self.limits[axis].inf().max(f64::MIN)).min(self.limits[axis].sup().min(f64::MAX))
    }

    /// Whether a variable is not held by a bound against the pull of the gradient.
    fn is_free(&self, axis: usize, x: f64, slope: f64) -> bool {
        let limits = self.limits[axis];
        !((x <= limits.inf() && slope >= 0.0) || (x >= limits.sup() && slope <= 0.0))
    }

    /// A length that is natural for a variable near `x`.
    fn scale(&self, axis: usize, x: f64) -> f64 {
        self.limits[axis].wid().min(10.0 * x.abs().max(1.0))
    }

    /// A gain too small to go on for, at `value`. Far above the best value a rough answer will do.
    fn negligible(&self, value: f64) -> f64 {
        (self.problem.negligible(value))
            .max(2.0 * f64::EPSILON * value.abs())
            .max(1e-3 * (value - self.problem.best_value()))
    }

    /// Returns whether the point is proven better than the best so far.
    fn offer(&mut self, point: &[f64], value: f64) -> bool {
        let is_promising = value < self.problem.best_value();
        let proof_cost = 5 * SCALAR_COST * cost_of(self.problem.values()) as u64;
        self.work += u64::from(is_promising) * proof_cost;
        is_promising && self.problem.offer(point)
    }
}
