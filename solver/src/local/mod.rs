//! Local descent in plain doubles. It only proposes points, and the incumbent certifies them.

mod interior;
mod newton;
mod quasi_newton;
mod rounding;
mod row;

use infima_ad::Interval;
use infima_ad::engine::{Evaluated, cost_of};

use crate::api::choices::{Device, Goal};
use crate::api::tolerance::Tolerance;
use crate::context::incumbent::Incumbent;
use crate::context::setting::Setting;
use crate::model::MOST_DENSE;
use crate::verify::feasibility;

/// How much dearer an operation is on one point than on one box of a batch.
const SCALAR_COST: u64 = 6;

/// Tries a point, and descends from it unless that device is off.
pub fn start_from(setting: Setting, point: &[f64]) {
    feasibility::offer(setting, point);
    if setting.control.solver.uses(Device::LocalSearch) {
        descend(setting, point, false);
    }
}

/// A box with a feasible point, as near to a local minimizer as a descent from `start` gets, even if
/// that is not the best point.
pub fn polished(setting: Setting, start: &[f64]) -> Option<Vec<Interval>> {
    let (own, tolerance) = (Incumbent::new(), Tolerance { absolute: 0.0, relative: 0.0 });
    if setting.control.solver.uses(Device::LocalSearch) {
        descend(Setting { incumbent: &own, tolerance, ..setting }, start, true);
    }
    own.sides().inspect(|sides| _ = setting.incumbent.offer(own.upper(), sides))
}

/// Descends from `start`, offers the result to the incumbent, and returns the work done.
pub fn descend(setting: Setting, start: &[f64], stays_near: bool) -> u64 {
    let model = setting.model;
    let point: Vec<f64> = model.admit(start).iter().map(|x| x.mid()).collect();
    let limits =
        model.bounds.iter().zip(&point).map(|(bounds, &x)| bounds.inner().hull(x.into())).collect();
    let mut descent = Descent { setting, limits, stays_near, work: 0 };
    let Some(point) = descent.with_integers_fixed(start, point) else { return descent.work };
    if descent.limits.iter().all(|limits| limits.is_singleton()) {
        descent.offer(&point, f64::NEG_INFINITY);
    } else if model.constraints() > 0 {
        model.hessians().and_then(|second| interior::descend(&mut descent, second, point));
    } else if let Some(second) =
        (model.variables() <= MOST_DENSE).then(|| model.hessians()).flatten()
    {
        newton::descend(&mut descent, second, point);
    } else if let Some(first) = model.gradients() {
        quasi_newton::descend(&mut descent, first, point);
    }
    descent.work
}

pub struct Descent<'a> {
    setting: Setting<'a>,
    /// The doubles that each variable may take.
    limits: Vec<Interval>,
    /// Whether it is to seek a feasible point near its start, before a good one.
    stays_near: bool,
    work: u64,
}

/// Writes the objective's gradient, and returns whether it is finite.
pub fn read_gradient(evaluated: &Evaluated<f64>, gradient: &mut [f64]) -> bool {
    gradient.fill(0.0);
    evaluated.get().gradient_entries().for_each(|(axis, slope)| gradient[axis] = slope);
    gradient.iter().all(|g| g.is_finite())
}

impl Descent<'_> {
    /// Fixes the integer variables, and those that they leave no room. Returns the point to go on from.
    fn with_integers_fixed(&mut self, start: &[f64], mut point: Vec<f64>) -> Option<Vec<f64>> {
        if !self.setting.model.integers.is_empty() {
            let sides = rounding::fix_integers(self.setting, start, &mut self.work)?;
            for ((x, limits), side) in point.iter_mut().zip(&mut self.limits).zip(sides) {
                *x = x.max(side.inf()).min(side.sup());
                if side.wid() <= 1e-13 * side.mag() && side.is_bounded() {
                    *limits = (*x).into();
                }
            }
        }
        Some(point)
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
        let wanted = match self.setting.goal() {
            Goal::Minimum => 1e-4 * self.setting.tolerance.allowance(value.into()),
            Goal::Minimizers => 0.0,
        };
        wanted
            .max(2.0 * f64::EPSILON * value.abs())
            .max(1e-3 * (value - self.setting.incumbent.target()))
    }

    fn must_stop(&self) -> bool {
        self.setting.control.limit().is_some()
    }

    /// Returns whether the point is proven better than the best so far.
    fn offer(&mut self, point: &[f64], value: f64) -> bool {
        let Setting { model, incumbent, .. } = self.setting;
        let is_promising = value < incumbent.target();
        self.work += u64::from(is_promising) * 5 * SCALAR_COST * cost_of(&model.values) as u64;
        is_promising && feasibility::offer(self.setting, point)
    }
}
