//! Removes the variables that the constraints define, and those that are fixed.
//!
//! If h = a·x + r, where r does not read x, then h = 0 says x = −r/a. That takes the place of x
//! everywhere, and the bounds of x become inequalities. Feasible points correspond one to one. The
//! same is done with an inequality that is all that keeps the objective from pushing x without end,
//! since it is tight at every local minimizer.

use infima_ad::engine::linear_parts;
use infima_ad::engine::structure::LinearPart;
use infima_ad::{Expr, Function, Interval, Real, engine};

use super::dependence;
use super::restoration::Restoration;
use crate::api::bounds::Bounds;
use crate::api::error::Error;
use crate::api::problem::Relation;
use crate::model::formulation::Formulation;

/// The most rounds. In each, the definitions that are used do not read each other's variables.
const ROUNDS: usize = 8;
/// The most nodes visited in the search for definitions.
const MOST_VISITS: usize = 2_000_000;

/// A variable, the output that defines it, and its coefficient there.
struct DefinedVariable {
    axis: usize,
    output: usize,
    factor: Interval,
}

fn coefficient(part: &LinearPart, axis: usize) -> Option<Interval> {
    let terms = &part.form.terms;
    terms.binary_search_by_key(&axis, |term| term.0).ok().map(|place| terms[place].1)
}

/// The definitions for one round. Only variables that are linear wherever they occur are taken, as
/// the others are needed to branch on and to keep their bounds.
fn definitions(problem: &Formulation, parts: &[LinearPart]) -> Vec<DefinedVariable> {
    let n = problem.bounds.len();
    let (mut uses, mut is_barred) = (vec![0; n], vec![false; n]);
    for part in parts {
        part.others.iter().for_each(|&axis| is_barred[axis] = true);
        part.form.terms.iter().for_each(|term| uses[term.0] += 1);
    }
    let (mut found, mut is_defined) = (Vec::new(), vec![false; n]);
    for (output, part) in parts.iter().enumerate().skip(1) {
        let defines = |&&(axis, factor): &&(usize, Interval)| {
            let (bounds, cost) = (problem.bounds[axis], coefficient(&parts[0], axis));
            let is_pushed = cost.is_some_and(|cost| {
                let end = bounds.ends()[usize::from(cost.inf() <= 0.0)];
                (cost * factor).sup() < 0.0 && end.is_empty() && uses[axis] == 2
            });
            // A variable that many constraints read would fill them with its definition.
            let is_lone = uses[axis] <= 1 + usize::from(cost.is_some());
            let is_implied = match problem.relations[output - 1] {
                Relation::Equal => is_lone || bounds.outer() == Interval::ENTIRE,
                Relation::AtMost => is_pushed,
            };
            is_implied
                && !part.others.contains(&axis)
                && !is_barred[axis]
                && !bounds.is_integer()
                && !bounds.outer().is_singleton()
                && !factor.contains(0.0)
                && factor.is_bounded()
        };
        let bounded_ends = |axis: usize| {
            [problem.bounds[axis].outer().inf(), problem.bounds[axis].outer().sup()]
                .map(f64::is_finite)
        };
        let rank = |term: &&(usize, Interval)| {
            (coefficient(&parts[0], term.0).is_none(), bounded_ends(term.0))
        };
        let is_independent = part.form.terms.iter().all(|term| !is_defined[term.0])
            && part.others.iter().all(|&axis| !is_defined[axis]);
        if let Some(&(axis, factor)) =
            part.form.terms.iter().filter(|_| is_independent).filter(defines).min_by_key(rank)
        {
            part.form.terms.iter().for_each(|term| is_barred[term.0] = true);
            part.others.iter().for_each(|&axis| is_barred[axis] = true);
            is_defined[axis] = true;
            found.push(DefinedVariable { axis, output, factor });
        }
    }
    found
}

/// The problem without some variables, a function from the rest to all of them, and their places.
fn substitute(
    problem: &Formulation,
    parts: &[LinearPart],
    definitions: &[DefinedVariable],
) -> Result<(Formulation, Function, Vec<usize>), Error> {
    let mut is_kept: Vec<bool> = problem.bounds.iter().map(|bounds| !bounds.is_fixed()).collect();
    let mut is_used = vec![false; parts.len()];
    definitions.iter().for_each(|d| (is_kept[d.axis], is_used[d.output]) = (false, true));
    let kept: Vec<usize> = (0..is_kept.len()).filter(|&axis| is_kept[axis]).collect();
    let rests =
        engine::structure::selected(&problem.function, definitions.iter().map(|d| d.output));
    let restore = Function::trace_vector(kept.len(), |left| {
        let fixed = |bounds: &Bounds| if bounds.is_fixed() { bounds.outer().inf() } else { 0.0 };
        let mut x: Vec<Expr> = problem.bounds.iter().map(|bounds| fixed(bounds).into()).collect();
        kept.iter().zip(left).for_each(|(&axis, &value)| x[axis] = value);
        for (d, rest) in definitions.iter().zip(rests.eval(&x).unwrap_or_default()) {
            x[d.axis] = rest / Expr::within(-d.factor);
        }
        x
    })?;
    let remaining = || (0..parts.len()).filter(|&k| !is_used[k]);
    let mut relations: Vec<Relation> =
        remaining().skip(1).map(|k| problem.relations[k - 1]).collect();
    let function = Function::trace_vector(kept.len(), |left| {
        let x = restore.eval(left).unwrap_or_default();
        let mut outputs = engine::structure::selected(&problem.function, remaining())
            .eval(&x)
            .unwrap_or_default();
        for &DefinedVariable { axis, .. } in definitions {
            let [lower, upper] =
                problem.bounds[axis].ends().map(|end| (!end.is_empty()).then(|| Expr::within(end)));
            outputs.extend(
                lower
                    .map(|lower| lower - x[axis])
                    .into_iter()
                    .chain(upper.map(|upper| x[axis] - upper)),
            );
            // A definition that nothing else asks for must still be defined.
            if lower.or(upper).is_none() && coefficient(&parts[0], axis).is_none() {
                outputs.push(x[axis] * 0.0 - 1.0);
            }
        }
        outputs
    })?;
    relations.resize(function.outputs() - 1, Relation::AtMost);
    let bounds = kept.iter().map(|&axis| problem.bounds[axis]).collect();
    Ok((Formulation { function, bounds, relations }, restore, kept))
}

/// The problem in fewer variables, with the way back unless nothing was removed.
pub fn reduce(mut problem: Formulation) -> Result<(Formulation, Option<Restoration>), Error> {
    let domain: Vec<Interval> = problem.bounds.iter().map(|bounds| bounds.outer()).collect();
    problem.function =
        engine::structure::with_simple_zeros(&problem.function, problem.equalities());
    let mut whole = None::<Restoration>;
    for _ in 0..if problem.relations.is_empty() { 0 } else { ROUNDS } {
        let Some(parts) = linear_parts(&problem.function, MOST_VISITS) else { break };
        let definitions = definitions(&problem, &parts);
        if definitions.is_empty() && !problem.bounds.iter().any(|bounds| bounds.is_fixed()) {
            problem = dependence::without_dependent_equalities(problem, &parts);
            break;
        }
        let (reduced, mut restore, mut kept) = substitute(&problem, &parts, &definitions)?;
        let is_pushed = |d: &&DefinedVariable| !problem.is_equality(d.output);
        let room = |d: &DefinedVariable| (d.axis, -d.factor.mid().signum());
        let mut pushed: Vec<_> = definitions.iter().filter(is_pushed).map(room).collect();
        if let Some(earlier) = &whole {
            let both = |x: &[Expr]| {
                restore.eval(x).and_then(|x| earlier.function.eval(&x)).unwrap_or_default()
            };
            restore = Function::trace_vector(kept.len(), both)?;
            kept.iter_mut().for_each(|axis| *axis = earlier.kept[*axis]);
            let later = pushed.iter().map(|&(axis, room)| (earlier.kept[axis], room));
            pushed = earlier.pushed.iter().copied().chain(later).collect();
        }
        whole = Some(Restoration { kept, function: restore, domain: domain.clone(), pushed });
        problem = reduced;
    }
    Ok((problem, whole))
}
