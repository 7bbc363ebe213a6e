//! The proof that a region holds exactly one local minimizer.
//!
//! A local minimizer in the region also minimizes f locally on the region. A variable in which f is
//! strictly monotone there has one possible value, and if f is strictly convex in the others there is
//! at most one such point. There is at least one if no other region is left, since the minimum is
//! then attained here. Otherwise the monotone variables must press against faces of the domain, and
//! the interval Newton method must prove a zero of the remaining gradient. On active constraints, the same
//! is done with the Karush-Kuhn-Tucker conditions.

use infima_ad::engine::{Evaluated, IntervalNewton, Zeros};
use infima_ad::{Interval, Regularity};
use nalgebra::{DMatrix, DVector};

use super::kkt;
use super::kkt::Conditions;
use crate::api::bounds::Bounds;
use crate::api::solver::Solver;
use crate::model::expansion::{Expansion, is_strictly_convex};
use crate::model::{MOST_DENSE, Model, sides};

/// The most free variables for which the proof is tried.
const MOST_FREE: usize = 400;

/// The expansion on a box where f is smooth and all constraints hold strictly, and the gradient there.
pub fn expand(
    model: &Model,
    sides: &[Interval],
    centre: &[Interval],
) -> Option<(Expansion, DVector<Interval>)> {
    let second = model.hessians()?;
    let evaluated = Evaluated::new(second, sides);
    let on_box = evaluated.get();
    let is_smooth = on_box.outputs().all(|f| f.regularity() == Regularity::Smooth);
    if !is_smooth
        || model.equalities().next().is_some()
        || on_box.outputs().skip(1).any(|g| g.value().sup() >= 0.0)
    {
        return None;
    }
    let mut expansion = Expansion::default();
    expansion.set(sides, Evaluated::new(second, centre).get(), on_box);
    Some((expansion, on_box.gradient()))
}

/// Tries the proof. It may widen `region` a little, to take in the point whose existence it shows.
pub fn prove(model: &Model, region: &mut [Interval], is_alone: bool) -> bool {
    let is_one_assignment = model.integers.iter().all(|&axis| {
        region[axis].is_singleton() && region[axis].subset(model.bounds[axis].inner())
    });
    if !is_one_assignment || !region.iter().all(|side| side.is_bounded()) {
        return false;
    }
    off_the_constraints(model, region, is_alone)
        || (model.constraints() > 0 && by_kkt(model, region))
}

/// A zero of the conditions that is unique in a box around the region, and a strict local minimizer.
fn by_kkt(model: &Model, region: &mut [Interval]) -> bool {
    [1e-11, 1e-8].into_iter().any(|least| {
        let roomy = |(&side, bounds): (&Interval, &Bounds)| {
            let margin =
                if bounds.is_integer() { 0.0 } else { side.wid() + least * side.mag().max(1.0) };
            (side + Interval::between(-margin, margin)).intersection(bounds.outer())
        };
        let sides: Vec<Interval> = region.iter().zip(&model.bounds).map(roomy).collect();
        let Some(Conditions::System(system)) = kkt::conditions(model, &sides) else { return false };
        // A face that the box only grazes may lie outside it.
        let has_faces = |(&side, bounds): (&Interval, &Bounds)| {
            bounds.is_integer()
                || bounds
                    .faces(side)
                    .iter()
                    .zip(bounds.ends())
                    .all(|(face, end)| face.is_empty() || *face == end)
        };
        let (zeros, image) = system.step();
        let is_proven = zeros == Zeros::One
            && sides.iter().zip(&model.bounds).all(has_faces)
            && system.is_minimizing();
        if is_proven {
            sides::widen(region, &image);
        }
        is_proven
    })
}

/// For a region that holds every minimizer of a recurrence, whose interval Hessian wraps. On a bounded
/// box, a function that is smooth and strictly convex has exactly one.
pub fn in_recurrence(model: &Model, region: &[Interval], solver: &Solver) -> bool {
    model.has_only_bounds()
        && region.len() <= MOST_DENSE
        && region.iter().all(|side| side.is_bounded())
        && model.recurrence(solver).is_some_and(|models| models.is_strictly_convex(region))
}

fn off_the_constraints(model: &Model, region: &mut [Interval], is_alone: bool) -> bool {
    let is_attained = || {
        is_alone
            && Evaluated::new(&model.values, region).get().regularity() >= Regularity::Continuous
    };
    if region.iter().all(|side| side.is_singleton())
        && model.certify(region).is_some()
        && is_attained()
    {
        return true;
    }
    let is_pinned = |axis: usize| model.bounds[axis].is_pinned(region[axis]);
    let free: Vec<usize> = (0..region.len()).filter(|&axis| !is_pinned(axis)).collect();
    if free.len() > MOST_FREE {
        return false;
    }
    let found = if is_alone || free.is_empty() {
        Some((region.to_vec(), region.to_vec()))
    } else {
        stationary_point(model, &free, region)
    };
    let Some((around, zero)) = found else { return false };
    let Some((expansion, gradient)) = expand(model, &around, &zero) else { return false };
    let is_held = |axis: usize| {
        let (bounds, side, slope) = (model.bounds[axis], region[axis], gradient[axis]);
        let whole = bounds.outer();
        let presses = (slope.inf() > 0.0
            && side.inf() == whole.inf()
            && bounds.lower_face(whole).subset(side))
            || (slope.sup() < 0.0
                && side.sup() == whole.sup()
                && bounds.upper_face(whole).subset(side));
        presses
            || whole.is_singleton()
            || bounds.is_integer()
            || (is_alone && (side.is_singleton() || !slope.contains(0.0)))
    };
    let mut hessian = DMatrix::default();
    expansion.reduced_hessian(&free, &mut hessian);
    let is_proven = (0..region.len()).filter(|&axis| is_pinned(axis)).all(is_held)
        && is_strictly_convex(&hessian);
    if is_proven {
        sides::widen(region, &zero);
    }
    is_proven
}

/// A box around the region, and a narrow one within the bounds, at some point of which the gradient
/// by the `free` variables vanishes.
fn stationary_point(
    model: &Model,
    free: &[usize],
    region: &[Interval],
) -> Option<(Vec<Interval>, Vec<Interval>)> {
    let zero = IntervalNewton::default().prove_zero(free, region, &mut |rows| {
        let (expansion, _) = expand(model, rows.sides, rows.centre)?;
        free.iter().for_each(|&axis| rows.push(expansion.gradient[axis], expansion.row(axis)));
        Some(())
    })?;
    let is_inside = |&axis: &usize| zero.enclosure[axis].subset(model.bounds[axis].inner());
    free.iter().all(is_inside).then_some((zero.around, zero.enclosure))
}
