//! Local searches for good points. The methods are untrusted, and the points that they find are proven
//! like any others.

use infima_ad::{Compiled, Interval};
use infima_heuristics::{Descent, LocalProblem, fix_integers};

use crate::api::choices::{Device, Goal};
use crate::api::tolerance::Tolerance;
use crate::context::incumbent::Incumbent;
use crate::context::setting::Setting;
use crate::verify::feasibility;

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
    let mut point: Vec<f64> = model.admit(start).iter().map(|x| x.mid()).collect();
    let limits =
        model.bounds.iter().zip(&point).map(|(bounds, &x)| bounds.inner().hull(x.into())).collect();
    let mut descent = Descent { problem: &setting, limits, stays_near, work: 0 };
    if !model.integers.is_empty() {
        let Some(sides) = rounded(setting, start, &mut descent.work) else { return descent.work };
        // The integers are now fixed, and so are the variables that they leave no room.
        for ((x, limits), side) in point.iter_mut().zip(&mut descent.limits).zip(sides) {
            *x = x.max(side.inf()).min(side.sup());
            if side.wid() <= 1e-13 * side.mag() && side.is_bounded() {
                *limits = (*x).into();
            }
        }
    }
    descent.run(point);
    descent.work
}

/// A box in which the integer variables are fixed near `start`, if propagation leaves one.
fn rounded(setting: Setting, start: &[f64], work: &mut u64) -> Option<Vec<Interval>> {
    let (model, mut hc4) = (setting.model, setting.model.hc4()?.clone());
    fix_integers(&model.integers, start, model.domain(), |boxes| {
        (!setting.control.budget.is_spent()).then_some(())?;
        *work += 8 * hc4.enclose(boxes.iter().map(Vec::as_slice)) as u64;
        (0..boxes.len()).for_each(|lane| model.require(&mut hc4, lane, setting.cutoff()));
        hc4.backward();
        (0..boxes.len()).find_map(|lane| {
            let sides = hc4.sides(lane)?.zip(&model.bounds);
            sides
                .map(|(side, bounds)| Some(bounds.rounded(side)).filter(|x| !x.is_empty()))
                .collect()
        })
    })
}

impl LocalProblem for Setting<'_> {
    fn values(&self) -> &Compiled {
        &self.model.values
    }

    fn gradients(&self) -> Option<&Compiled> {
        self.model.gradients()
    }

    fn hessians(&self) -> Option<&Compiled> {
        self.model.hessians()
    }

    fn constraints(&self) -> usize {
        self.model.constraints()
    }

    fn is_equality(&self, k: usize) -> bool {
        self.model.is_equality(k)
    }

    fn best_value(&self) -> f64 {
        self.incumbent.target()
    }

    fn negligible(&self, value: f64) -> f64 {
        match self.goal() {
            Goal::Minimum => 1e-4 * self.tolerance.allowance(value.into()),
            Goal::Minimizers => 0.0,
        }
    }

    fn must_stop(&self) -> bool {
        self.control.limit().is_some()
    }

    fn offer(&self, point: &[f64]) -> bool {
        feasibility::offer(*self, point)
    }
}
