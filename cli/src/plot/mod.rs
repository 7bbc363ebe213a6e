//! A picture of a search, as SVG.

mod boxes;
mod convergence;
mod curve;
mod landscape;
mod panel;
pub mod roots;
mod svg;

use std::time::{Duration, Instant};

use infima::{Interval, Status};
use infima_formats::Model;

use self::svg::Svg;
use crate::answer::{Answer, Cover, Wording};
use crate::report::figures::enclosure;

/// The longest that a picture is worth waiting for.
const SAMPLING: Duration = Duration::from_secs(3);

/// How many discarded boxes the picture of this model has use for.
pub fn boxes_wanted(model: &Model) -> usize {
    if model.outline.names.len() <= 2 { 5000 } else { 0 }
}

/// The function with its boxes, if it has one or two variables, beside the course of the bounds.
/// The function is sampled more coarsely if the `cutoff` is near.
pub fn picture(model: &Model, answer: &Answer, cutoff: Option<Instant>) -> String {
    let time = sampling_time(cutoff);
    let panels = if model.outline.names.len() <= 2 { 2 } else { 1 };
    let optimum = enclosure(answer.optimum, 1e-6);
    let title = match answer.status {
        Status::Infeasible => "No point is defined and feasible".to_owned(),
        _ => format!("Global {} in {optimum}", answer.direction.optimum()),
    };
    let mut svg = Svg::new(panels, &title);
    match model.outline.names.len() {
        1 => curve::draw(&mut svg, model, answer, time),
        2 => landscape::draw(&mut svg, model, answer, time),
        _ => {}
    }
    convergence::draw(&mut svg, panels - 1, answer);
    svg.finish()
}

fn sampling_time(cutoff: Option<Instant>) -> Duration {
    let left = cutoff.map(|cutoff| cutoff.saturating_duration_since(Instant::now()));
    left.map_or(SAMPLING, |left| SAMPLING.min(left / 2))
}

/// The objective at a point, if that is defined and meets the inequalities in plain doubles.
fn sample(model: &Model, point: &[f64]) -> Option<f64> {
    let outputs = model.function.eval(point).ok()?;
    let holds =
        |(k, &g): (usize, &f64)| g <= 0.0 || (g.is_finite() && model.equalities.contains(&k));
    (outputs.first()?.is_finite() && outputs[1..].iter().enumerate().all(holds))
        .then_some(outputs[0])
}

/// As many of the `wanted` samples as can be taken in this `time`.
fn affordable(model: &Model, wanted: usize, time: Duration) -> usize {
    let trial = |_| {
        let start = Instant::now();
        std::hint::black_box(sample(model, &vec![1.0; model.outline.names.len()]));
        start.elapsed().as_secs_f64()
    };
    let each = (0..3).map(trial).fold(f64::INFINITY, f64::min);
    ((time.as_secs_f64() / each) as usize).clamp(100, wanted)
}

fn window(model: &Model, answer: &Answer, axis: usize) -> [f64; 2] {
    window_around(model, &answer.regions, answer.best_point.map_or(0.0, |point| point[axis]), axis)
}

/// The part of a variable's bounds to show. A bound that is infinite, or as good as infinite, is
/// replaced by one near the regions and the coordinate `best`.
fn window_around(model: &Model, regions: &[Cover], best: f64, axis: usize) -> [f64; 2] {
    const FAR: f64 = 1e6;
    let bounds = model.outline.sides()[axis];
    let sides = regions.iter().map(|region| region.sides[axis]);
    let best = best.clamp(bounds.inf(), bounds.sup());
    let answers = sides.filter(|side| side.is_bounded()).fold(best.into(), Interval::hull);
    let reach = 2.0 * answers.mag().max(1.0);
    let near = |bound: f64, instead: f64| if bound.abs() < FAR * reach { bound } else { instead };
    [near(bounds.inf(), answers.inf() - reach), near(bounds.sup(), answers.sup() + reach)]
}
