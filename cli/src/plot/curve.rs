//! A function of one variable, over its boxes.

use std::time::Duration;

use infima_formats::Model;

use super::panel::{Panel, spread};
use super::svg::{BLUE, DISCARDED, KEPT, Path, Svg};
use super::{affordable, sample, window};
use crate::answer::Answer;

const SAMPLES: usize = 1080;

pub fn draw(svg: &mut Svg, model: &Model, answer: &Answer, time: Duration) {
    let window = window(model, answer, 0);
    let axis = Panel::new(0, window, [0.0, 1.0]).x;
    let count = affordable(model, SAMPLES, time);
    let places = (0..=count).map(|k| axis.along(k as f64 / count as f64));
    let samples: Vec<_> = places.map(|x| sample(model, &[x]).map(|y| (x, y))).collect();
    let panel = Panel::new(0, window, heights(&samples, answer));
    panel.axes(svg, &model.outline.names[0], "objective");
    panel.legend(svg, &[(BLUE, "objective"), (DISCARDED, "discarded box"), (KEPT, "kept region")]);

    let bottom = panel.y.pixels[0];
    let mut discarded = Path::default();
    for sides in answer.discarded {
        discarded.rectangle(panel.x.extent(sides[0], 0.0), [bottom - 10.0, bottom]);
    }
    svg.path(&discarded, &format!("fill='{DISCARDED}' fill-opacity='0.2' stroke='{DISCARDED}'"));

    let mut kept = Path::default();
    for region in &answer.regions {
        kept.rectangle(panel.x.extent(region.sides[0], 1.5), panel.y.pixels);
    }
    svg.path(
        &kept,
        &format!("fill='{KEPT}' fill-opacity='0.3' stroke='{KEPT}' stroke-width='0.5'"),
    );

    let mut curve = Path::default();
    let is_shown = |y: f64| (panel.y.along(0.0)..=panel.y.along(1.0)).contains(&y);
    for stretch in samples.split(|sample| !sample.is_some_and(|(_, y)| is_shown(y))) {
        curve.line(stretch.iter().flatten().map(|&(x, y)| panel.at(x, y)));
    }
    svg.stroke(&curve, BLUE, 1.8);
}

/// The values to show: all but those near a pole, which would flatten the rest.
fn heights(samples: &[Option<(f64, f64)>], answer: &Answer) -> [f64; 2] {
    let mut values: Vec<f64> = samples.iter().flatten().map(|&(_, y)| y).collect();
    values.sort_by(f64::total_cmp);
    if let Some(last) = values.len().checked_sub(1) {
        let (low, high) = (values[last / 10], values[last - last / 10]);
        let reach = if high > low { 3.0 * (high - low) } else { f64::INFINITY };
        values.retain(|&y| low - reach <= y && y <= high + reach);
    }
    values.extend(answer.is_proven().then(|| answer.optimum.mid()));
    spread(values)
}
