//! Where a gap stays open, and why. Only a divergence is proven; the rest is advice.

use infima_ad::Interval;

use crate::api::open::{Obstacle, OpenEnd};
use crate::context::control::Control;
use crate::model::Model;
use crate::model::sides::widen;
use crate::search::tree::Tree;

/// The most boxes that are examined for a singularity.
const MOST_EXAMINED: usize = 4;
/// A singularity is sought, or counts as located, this near, relative to the variable's size.
const NEAR: f64 = 1e-6;
/// Where the rays begin along which a divergence is sought.
const RAY: f64 = 1e30;
/// A best point beyond this, in a direction that is open, is taken to be on its way there.
const RUNAWAY: f64 = 1e15;
/// So is one this near to a face of the proven box, as a fraction of the side's width or of the face's
/// distance from zero, whichever is less.
const AT_FACE: f64 = 0.05;

/// The places that the boxes with a lower bound under `enough` reach: infinite ends, and points at
/// which a function may be undefined.
pub fn open_ends(tree: &Tree, enough: f64, control: &Control) -> Vec<OpenEnd> {
    let (model, mut hull) = (&tree.model, vec![Interval::EMPTY; tree.model.variables()]);
    if !model.domain().iter().all(|side| side.is_bounded()) {
        tree.open(enough).for_each(|sides| widen(&mut hull, sides));
    }
    let mut ends = Vec::new();
    for (variable, side) in hull.into_iter().enumerate().filter(|side| !side.1.is_empty()) {
        let infinite = [side.inf(), side.sup()].into_iter().filter(|end| end.is_infinite());
        ends.extend(infinite.map(|place| OpenEnd { variable, place }));
    }
    for sides in tree.open(enough).take(MOST_EXAMINED) {
        for end in singular_ends(model, tree.state.incumbent.point(), sides, control) {
            if !ends.iter().any(|known| known.variable == end.variable && known.place.is_finite()) {
                ends.push(end);
            }
        }
    }
    ends
}

/// The variables for which moving the best point to a bound in this box, or onto its tiny side, may make
/// a function undefined. If there is none and the whole box is tiny, all variables.
fn singular_ends(
    model: &Model,
    best: Option<Vec<f64>>,
    sides: &[Interval],
    control: &Control,
) -> Vec<OpenEnd> {
    let Some(best) = best.filter(|_| control.limit().is_none() && !model.is_defined_on(sides))
    else {
        return Vec::new();
    };
    let is_speck = |side: &Interval| side.wid() <= NEAR * side.mig().max(1.0);
    let plainest = |side: Interval| if side.mig() <= f64::MIN_POSITIVE { 0.0 } else { side.mid() };
    let alone = |(variable, &side): (usize, &Interval)| {
        let faces = model.bounds[variable].faces(side).into_iter().filter(|face| !face.is_empty());
        let mut places =
            faces.chain(Some(side).filter(is_speck)).take_while(|_| control.limit().is_none());
        let place = places.find(|&place| !model.is_defined_with(&best, variable, place))?;
        Some(OpenEnd { variable, place: plainest(place) })
    };
    match sides.iter().enumerate().filter_map(alone).collect::<Vec<_>>() {
        none if none.is_empty() && sides.iter().all(is_speck) => (0..)
            .zip(sides)
            .map(|(variable, &side)| OpenEnd { variable, place: plainest(side) })
            .collect(),
        ends => ends,
    }
}

/// A place toward which the objective is proven to fall below every number, as one variable moves
/// from the best point.
pub fn divergence(tree: &Tree, control: &Control) -> Option<OpenEnd> {
    let (model, best) = (&tree.model, tree.state.incumbent.sides()?);
    let mut asymptotics = model.asymptotics()?.clone();
    let allowed: Vec<_> =
        (0..=model.constraints()).map(|k| model.allowed(k, f64::INFINITY)).collect();
    // Around a solution of equations, the best box need not lie within the bounds.
    let point = model.admit(&best.iter().map(|side| side.mid()).collect::<Vec<_>>());
    let continuous = (0..point.len()).filter(|&axis| !model.bounds[axis].is_integer());
    let mut trials = continuous.flat_map(|variable| {
        let (x, ray) = (point[variable].mid(), Interval::between(RAY, f64::INFINITY));
        let near = Interval::between(-NEAR, NEAR) * x.abs().max(1.0) + x;
        [-ray, ray, near].map(|side| (variable, side.intersection(model.bounds[variable].inner())))
    });
    trials.find_map(|(axis, side)| {
        (!side.is_empty() && control.limit().is_none()).then_some(())?;
        let mut sides = point.clone();
        sides[axis] = side;
        let (variable, place) = asymptotics.divergence(&sides, &allowed)?;
        Some(OpenEnd { variable, place })
    })
}

/// What it looks like where no divergence is proven. The best point runs off if it is far out in an
/// open direction, or on that face of the box within which the minimum is proven.
pub fn obstacle(
    ends: &[OpenEnd],
    best: Option<&[Interval]>,
    within: Option<&[Interval]>,
) -> Obstacle {
    let runs_off = |end: &OpenEnd| {
        let (sign, axis) = (end.place.signum(), end.variable);
        let face = within.map_or(RUNAWAY, |sides| {
            let side = sides[axis] * sign;
            (side.sup() - AT_FACE * side.wid().min(side.sup().abs())).min(RUNAWAY)
        });
        end.place.is_infinite() && best.is_some_and(|best| sign * best[axis].mid() >= face)
    };
    if ends.iter().any(runs_off) { Obstacle::RunsOff } else { Obstacle::Unproven }
}
