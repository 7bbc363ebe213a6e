//! The first bounds of a search, and a guess at the minimizer.
//!
//! The natural lower bound is often the minimum itself, as for a sum of squares that can all vanish.
//! The probe supposes so, narrows the box to the points with values just above that bound, and tries
//! what is left. It only proposes points, so it cannot make an answer wrong.

use crate::ad::Regularity;
use crate::ad::engine::{Lanes, Narrowing};
use crate::steps::{self, Setting};
use crate::{Device, Interval, Method};

/// The targets above the lower bound, as fractions of the tolerance.
const TARGETS: [f64; 4] = [1e-20, 1e-7, 1e-3, 0.5];
/// The most work on narrowing, in the units of a program's cost.
const BUDGET: usize = 20_000_000;

/// A lower bound on the whole box, which is +∞ if the objective is defined nowhere. Good points go
/// to the incumbent.
pub fn first_bounds(setting: Setting) -> f64 {
    let (model, solver) = (setting.model, setting.control.solver);
    if solver.method != Method::Auto {
        return f64::NEG_INFINITY;
    }
    let (propagator, domain) = (model.propagator(), model.domain());
    let mut memory = Narrowing::new(propagator, TARGETS.len());
    (0..TARGETS.len()).for_each(|lane| memory.load(lane, &domain));
    memory.forward(propagator, TARGETS.len(), false);
    if memory.regularity(propagator, 0, model.values.layouts[0].regularity()) == Regularity::Nowhere
    {
        return f64::INFINITY;
    }
    let lower = memory.output(propagator, 0, 0).inf();
    let mut boxes = Vec::new();
    if solver.uses(Device::Probe) && lower.is_finite() {
        boxes = narrow(setting, &mut memory, lower);
    }
    boxes.push(domain);

    // The ends of a narrowed side are often two separate solutions, with nothing in the middle.
    let places: [fn(Interval) -> f64; 3] = [steps::middle, Interval::sup, Interval::inf];
    let point = |sides: &[Interval], place: fn(Interval) -> f64| {
        model.admit(&sides.iter().map(|&x| place(x)).collect::<Vec<_>>())
    };
    let points: Vec<_> =
        boxes.iter().flat_map(|sides| places.map(|place| point(sides, place))).collect();
    let mut lanes = Lanes::new(&model.values.program, points.len());
    points.iter().enumerate().for_each(|(lane, point)| lanes.load(lane, point));
    lanes.run(&model.values.program, points.len());
    for (lane, point) in points.iter().enumerate() {
        if let (value, true) = model.values.verdict(&lanes, lane) {
            setting.incumbent.offer(value.sup(), point);
        }
    }
    lower
}

/// What is left of the box for each target that is not ruled out.
fn narrow(setting: Setting, memory: &mut Narrowing, lower: f64) -> Vec<Vec<Interval>> {
    let (model, count) = (setting.model, TARGETS.len());
    let tolerance = setting.tolerance.allowance(lower.into());
    let mut boxes = vec![model.domain(); count];
    for round in 0..(BUDGET / (8 * model.values.cost)).clamp(2, 3 * model.variables() + 8) {
        if round > 0 {
            memory.forward(model.propagator(), count, true);
        }
        (0..count).for_each(|lane| {
            steps::restrict(model, memory, lane, lower + TARGETS[lane] * tolerance)
        });
        memory.backward(model.propagator(), count);
        let mut shrinks = false;
        for (lane, sides) in
            boxes.iter_mut().enumerate().filter(|(lane, _)| !memory.is_empty(*lane))
        {
            for (axis, side) in sides.iter_mut().enumerate() {
                let old = std::mem::replace(side, memory.side(lane, axis));
                let (before, after) = (old.sup() - old.inf(), side.sup() - side.inf());
                shrinks |= (after < 0.6 * before && after > 1e-9 * side.mag())
                    || (after.is_infinite() && old != *side);
                shrinks |= after < 1e-3 * before && round < 2;
            }
        }
        if !shrinks || setting.control.limit().is_some() {
            break;
        }
    }
    boxes
        .into_iter()
        .enumerate()
        .filter(|(lane, _)| !memory.is_empty(*lane))
        .map(|(_, sides)| sides)
        .collect()
}
