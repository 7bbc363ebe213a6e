//! A function of one variable, over its boxes.

use std::time::Duration;

use infima_formats::Model;

use super::panel::{Panel, spread};
use super::svg::{BLUE, DISCARDED, KEPT, Path, Svg};
use super::{affordable, boxes, sample, window};
use crate::answer::Answer;

const SAMPLES: usize = 1080;

pub fn draw(svg: &mut Svg, model: &Model, answer: &Answer, time: Duration) {
    let window = window(model, answer, 0);
    let samples: Vec<_> =
        places(model, window, time).map(|x| sample(model, &[x]).map(|y| (x, y))).collect();
    let panel =
        Panel::new(0, window, heights(&samples, answer.is_proven().then(|| answer.optimum.mid())));
    panel.axes(svg, &model.outline.names[0], "objective");
    panel.legend(svg, &[(BLUE, "objective"), (DISCARDED, "discarded box"), (KEPT, "kept region")]);
    boxes::on_line(svg, &panel, answer.discarded, &answer.regions);
    svg.stroke(&path(&panel, &samples), BLUE, 1.8);
}

/// As many points across a window as there is time to sample.
pub fn places(
    model: &Model,
    window: [f64; 2],
    time: Duration,
) -> impl Iterator<Item = f64> + use<> {
    let (axis, count) = (Panel::new(0, window, [0.0, 1.0]).x, affordable(model, SAMPLES, time));
    (0..=count).map(move |k| axis.along(k as f64 / count as f64))
}

/// Lines through the samples, broken where one is missing or outside the panel.
pub fn path(panel: &Panel, samples: &[Option<(f64, f64)>]) -> Path {
    let mut curve = Path::default();
    let is_shown = |y: f64| (panel.y.along(0.0)..=panel.y.along(1.0)).contains(&y);
    for stretch in samples.split(|sample| !sample.is_some_and(|(_, y)| is_shown(y))) {
        curve.line(stretch.iter().flatten().map(|&(x, y)| panel.at(x, y)));
    }
    curve
}

/// The values to show: all but those near a pole, which would flatten the rest, and `level`.
pub fn heights(samples: &[Option<(f64, f64)>], level: Option<f64>) -> [f64; 2] {
    let mut values: Vec<f64> = samples.iter().flatten().map(|&(_, y)| y).collect();
    values.sort_by(f64::total_cmp);
    if let Some(last) = values.len().checked_sub(1) {
        let (low, high) = (values[last / 10], values[last - last / 10]);
        let reach = if high > low { 3.0 * (high - low) } else { f64::INFINITY };
        values.retain(|&y| low - reach <= y && y <= high + reach);
    }
    values.extend(level);
    spread(values)
}
