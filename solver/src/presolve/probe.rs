//! The first bounds of a search, and a guess at the minimizer.
//!
//! The natural lower bound is often the minimum itself, as for a sum of squares that can all vanish.
//! The probe supposes so, narrows the box to the points with values just above that bound, and tries
//! what is left. It only proposes points, so it cannot make an answer wrong.

use infima_ad::Interval;
use infima_ad::engine::{Enclosures, Hc4, cost_of};

use crate::api::choices::{Device, Method};
use crate::context::setting::Setting;
use crate::model::sides;
use crate::search::portfolio::PROBE;

/// The targets above the lower bound, as fractions of the tolerance.
const TARGETS: [f64; 4] = [1e-20, 1e-7, 1e-3, 0.5];

/// A lower bound on the whole box, which is +∞ if the objective is defined nowhere. Good points go
/// to the incumbent.
pub fn first_bounds(setting: Setting) -> f64 {
    let (model, solver) = (setting.model, setting.control.solver);
    if solver.method != Method::Auto {
        return f64::NEG_INFINITY;
    }
    let (domain, mut lanes) = (model.domain(), Enclosures::new(&model.values));
    lanes.enclose([&domain[..]].into_iter());
    let lower = lanes.get(0).value().inf();
    let hc4 = (solver.uses(Device::Probe) && lower.is_finite()).then(|| model.hc4()).flatten();
    let mut boxes = hc4.map_or(Vec::new(), |hc4| narrow(setting, hc4.clone(), lower));
    boxes.push(domain);

    // The ends of a narrowed side are often two separate solutions, with nothing in the middle.
    let places: [fn(Interval) -> f64; 3] = [sides::middle, Interval::sup, Interval::inf];
    let point = |sides: &[Interval], place: fn(Interval) -> f64| {
        model.admit(&sides.iter().map(|&x| place(x)).collect::<Vec<_>>())
    };
    let points: Vec<_> =
        boxes.iter().flat_map(|sides| places.map(|place| point(sides, place))).collect();
    lanes.enclose(points.iter().map(Vec::as_slice));
    for (lane, point) in points.iter().enumerate() {
        if let Some(upper) = model.judge(lanes.get(lane)) {
            setting.incumbent.offer(upper, point);
        }
    }
    lower
}

/// What is left of the box for each target that is not ruled out.
fn narrow(setting: Setting, mut hc4: Hc4, lower: f64) -> Vec<Vec<Interval>> {
    let (model, count) = (setting.model, TARGETS.len());
    let tolerance = setting.tolerance.allowance(lower.into());
    let mut boxes = vec![model.domain(); count];
    hc4.enclose(boxes.iter().map(Vec::as_slice));
    for round in
        0..(PROBE.grace as usize / (8 * cost_of(&model.values))).clamp(2, 3 * model.variables() + 8)
    {
        if round > 0 {
            hc4.forward();
        }
        (0..count)
            .for_each(|lane| model.require(&mut hc4, lane, lower + TARGETS[lane] * tolerance));
        hc4.backward();
        let mut shrinks = false;
        for (lane, sides) in boxes.iter_mut().enumerate() {
            for (side, new) in sides.iter_mut().zip(hc4.sides(lane).into_iter().flatten()) {
                let old = std::mem::replace(side, new);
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
    (0..count).filter_map(|lane| Some(hc4.sides(lane)?.collect())).collect()
}
