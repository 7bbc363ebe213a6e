//! How nearly feasible an infeasible problem is.
//!
//! A short search minimizes t, where every constraint is loosened by t. It proves nothing more of the
//! problem, and tells its author whether the model is wrong or only rounded.

use infima_ad::{Function, Real};

use super::driver::whole_slice;
use super::part::Part;
use crate::api::bounds::Bounds;
use crate::api::choices::Goal;
use crate::api::problem::Problem;
use crate::api::solution::Violation;
use crate::api::solver::Solver;
use crate::api::tolerance::Tolerance;
use crate::context::control::Control;
use crate::model::Model;
use crate::model::formulation::Formulation;
use crate::search::portfolio::LEAST_VIOLATION;
use crate::search::tree::Slice;

/// The work between two checks of the limits.
const TURN: u64 = 1_000_000;
/// Only the size of the violation matters.
const TOLERANCE: Tolerance = Tolerance { absolute: 1e-15, relative: 0.05 };

/// The least violation that is found within the budget and the limits, if any point is.
pub fn least(problem: &Problem, control: &Control) -> Option<Violation> {
    (!problem.relations.is_empty() && control.limit().is_none()).then_some(())?;
    // Of the user's options only the limits apply. A paper's method may not even take the problem.
    let time_limit = control.solver.time_limit;
    let solver = Solver {
        time_limit: time_limit.map(|limit| limit.saturating_sub(control.start.elapsed())),
        memory_limit: control.memory_for_boxes(0),
        box_limit: control.boxes_left(),
        cancel: control.solver.cancel.clone(),
        ..Solver::new().goal(Goal::Minimum).threads(1)
    };
    let control = &Control::new(&solver).ok()?;
    let original = Formulation::new(problem, 0.0).ok()?;
    let mut part = Part::new(Model::new(elastic(&original)?).ok()?);
    let slice = Slice { tolerance: TOLERANCE, work: TURN, ..whole_slice(control) };
    part.close_gap_within(LEAST_VIOLATION.grace, slice);
    let mut point = part.tree.state.incumbent.point()?;
    point.truncate(original.variables());
    let values = original.function.eval(&original.admit(&point)).ok()?;
    let excess = |k: usize| if original.is_equality(k) { values[k].abs() } else { values[k] };
    let amounts = (0..original.constraints()).map(|k| (k, excess(k + 1).sup()));
    let (constraint, amount) = amounts.max_by(|a, b| a.1.total_cmp(&b.1))?;
    amount.is_finite().then_some(Violation { point, amount, constraint })
}

/// The problem of minimizing t, which is a further variable. Zero times the objective keeps its domain.
fn elastic(original: &Formulation) -> Option<Formulation> {
    let n = original.variables();
    let function = Function::trace_vector(n + 1, |x| {
        let mut outputs = original.loosened(&x[..n], x[n]);
        outputs.iter_mut().take(1).for_each(|objective| *objective = x[n] + *objective * 0.0);
        outputs
    });
    let bounds = original.bounds.iter().copied().chain([Bounds::from((0.0, f64::INFINITY))]);
    Some(Formulation::of_inequalities(function.ok()?, bounds.collect()))
}
