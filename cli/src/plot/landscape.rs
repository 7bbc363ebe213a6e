//! A function of two variables, shaded by height, under its boxes.

use std::time::Duration;

use infima_formats::{Direction, Model};

use super::panel::{Panel, SIDE};
use super::svg::{DISCARDED, KEPT, Path, Svg};
use super::{affordable, boxes, sample, window};
use crate::answer::Answer;

/// The cells along each side.
const CELLS: usize = 180;
/// From best to worst.
const SHADES: [&str; 9] = [
    "#5b9bd5", "#72aadc", "#88b8e2", "#9dc5e8", "#b1d1ed", "#c4dcf2", "#d5e6f6", "#e4eff9",
    "#f1f7fc",
];
const EXCLUDED: &str = "#e6dfd1";

pub fn draw(svg: &mut Svg, model: &Model, answer: &Answer, time: Duration) {
    let panel = Panel::new(0, window(model, answer, 0), window(model, answer, 1));
    panel.axes(svg, &model.outline.names[0], &model.outline.names[1]);
    panel.legend(
        svg,
        &[(SHADES[0], "better values"), (DISCARDED, "discarded box"), (KEPT, "kept region")],
    );
    shade(svg, &panel, model, time);
    boxes::in_plane(svg, &panel, answer.discarded, &answer.regions, 6.0);
}

/// Shades go by rank and not by value, so that steep walls do not wash out the valleys.
fn shade(svg: &mut Svg, panel: &Panel, model: &Model, time: Duration) {
    let cells = affordable(model, CELLS * CELLS, time).isqrt();
    let sign = if model.outline.direction == Direction::Minimize { 1.0 } else { -1.0 };
    let middle = |cell: usize| (cell as f64 + 0.5) / cells as f64;
    let point = |k: usize| [panel.x.along(middle(k % cells)), panel.y.along(middle(k / cells))];
    let values: Vec<_> =
        (0..cells * cells).map(|k| Some(sign * sample(model, &point(k))?)).collect();
    let mut sorted: Vec<f64> = values.iter().flatten().copied().collect();
    sorted.sort_by(f64::total_cmp);
    let level = |value: f64| {
        let rank = sorted.partition_point(|&other| other < value) as f64 / sorted.len() as f64;
        (rank.sqrt() * SHADES.len() as f64) as usize
    };
    let levels: Vec<usize> = values.iter().map(|value| value.map_or(SHADES.len(), level)).collect();

    let mut paths: [Path; SHADES.len() + 1] = Default::default();
    let size = SIDE / cells as f64;
    for (row, levels) in levels.chunks(cells).enumerate() {
        let (mut left, bottom) = (panel.x.pixels[0], panel.y.pixels[0] - row as f64 * size);
        for run in levels.chunk_by(usize::eq) {
            let right = left + run.len() as f64 * size;
            paths[run[0]].rectangle([left, right], [bottom - size, bottom]);
            left = right;
        }
    }
    for (path, colour) in paths.iter().zip(SHADES.iter().chain(&[EXCLUDED])) {
        svg.path(path, &format!("fill='{colour}' shape-rendering='crispEdges'"));
    }
}
