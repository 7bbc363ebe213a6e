//! A system of one or two variables, with its boxes: the graphs of its functions, or their zero lines.

use std::time::{Duration, Instant};

use infima_formats::Model;

use super::panel::Panel;
use super::svg::{BLUE, DISCARDED, INK, KEPT, Path, Svg};
use super::{affordable, boxes, curve, sampling_time, window_around};
use crate::report::roots::headline;
use crate::root_answer::RootAnswer;

/// The cells along each side, for zero lines.
const CELLS: usize = 150;
/// The most functions that are drawn.
const MOST_CURVES: usize = 12;
/// The colours of the equations in turn, and that of every inequality.
const EQUATIONS: [&str; 3] = [BLUE, "#1b8a5a", "#7b4bb7"];
const INEQUALITY: &str = "#b8934a";
/// More regions than this are a cover of a curve or an area, and are drawn finely.
const FEW_REGIONS: usize = 200;

/// The functions are sampled more coarsely if the `cutoff` is near.
pub fn picture(model: &Model, answer: &RootAnswer, cutoff: Option<Instant>) -> String {
    let mut svg = Svg::new(1, headline(answer).trim_end_matches('.'));
    let draw = if model.outline.names.len() == 1 { graphs } else { zero_lines };
    draw(&mut svg, model, answer, sampling_time(cutoff));
    svg.finish()
}

fn window(model: &Model, answer: &RootAnswer, axis: usize) -> [f64; 2] {
    window_around(model, &answer.regions, 0.0, axis)
}

/// Each output that is drawn, with its colour.
fn curves(model: &Model) -> impl Iterator<Item = (usize, &'static str)> {
    let colour = |k| {
        model
            .equalities
            .binary_search(&k)
            .map_or(INEQUALITY, |place| EQUATIONS[place % EQUATIONS.len()])
    };
    (0..model.function.outputs().min(MOST_CURVES)).map(move |k| (k, colour(k)))
}

/// The outputs that are drawn, at a point. One that is undefined is not finite.
fn sample(model: &Model, point: &[f64]) -> Vec<f64> {
    let outputs = model.function.eval(point).unwrap_or_default();
    curves(model).map(|(k, _)| outputs.get(k).copied().unwrap_or(f64::NAN)).collect()
}

fn legend(svg: &mut Svg, panel: &Panel) {
    panel.legend(svg, &[(BLUE, "equation"), (DISCARDED, "discarded box"), (KEPT, "kept region")]);
}

fn graphs(svg: &mut Svg, model: &Model, answer: &RootAnswer, time: Duration) {
    let window = window(model, answer, 0);
    let rows: Vec<_> =
        curve::places(model, window, time).map(|x| (x, sample(model, &[x]))).collect();
    let graph = |k: usize| rows.iter().map(move |(x, y)| y[k].is_finite().then_some((*x, y[k])));
    let all: Vec<_> = curves(model).flat_map(|(k, _)| graph(k)).collect();
    let panel = Panel::new(0, window, curve::heights(&all, Some(0.0)));
    panel.axes(svg, &model.outline.names[0], "left side minus right side");
    legend(svg, &panel);
    svg.stroke(Path::default().line(window.map(|x| panel.at(x, 0.0))), INK, 1.0);
    boxes::on_line(svg, &panel, answer.discarded, &answer.regions);
    for (k, colour) in curves(model) {
        svg.stroke(&curve::path(&panel, &graph(k).collect::<Vec<_>>()), colour, 1.8);
    }
}

/// Marching squares.
fn zero_lines(svg: &mut Svg, model: &Model, answer: &RootAnswer, time: Duration) {
    let panel = Panel::new(0, window(model, answer, 0), window(model, answer, 1));
    panel.axes(svg, &model.outline.names[0], &model.outline.names[1]);
    legend(svg, &panel);
    // Half of the time is kept for the crossings.
    let cells = affordable(model, CELLS * CELLS, time / 2).isqrt();
    let along = |step: usize| step as f64 / cells as f64;
    let point = |node: usize| {
        [panel.x.along(along(node % (cells + 1))), panel.y.along(along(node / (cells + 1)))]
    };
    let values: Vec<_> = (0..(cells + 1).pow(2)).map(|node| sample(model, &point(node))).collect();
    for (k, colour) in curves(model) {
        let crossing = |[from, to]: [usize; 2]| {
            let (a, b) = (values[from][k], values[to][k]);
            ((a < 0.0) != (b < 0.0) && (a - b).is_finite()).then_some(())?;
            let [x, y] = [0, 1].map(|axis| {
                point(from)[axis] + a / (a - b) * (point(to)[axis] - point(from)[axis])
            });
            // The sign also changes at a pole, where the value between is no smaller.
            (sample(model, &[x, y])[k].abs() < 0.5 * a.abs().max(b.abs())).then(|| panel.at(x, y))
        };
        let mut line = Path::default();
        for corner in (0..cells * cells).map(|cell| cell + cell / cells) {
            let [a, b, c, d] = [corner, corner + 1, corner + cells + 2, corner + cells + 1];
            let ends: Vec<_> =
                [[a, b], [b, c], [c, d], [d, a]].into_iter().filter_map(crossing).collect();
            ends.as_chunks::<2>().0.iter().for_each(|&pair| _ = line.line(pair));
        }
        svg.stroke(&line, colour, 1.5);
    }
    let least = if answer.regions.len() > FEW_REGIONS { 1.5 } else { 6.0 };
    boxes::in_plane(svg, &panel, answer.discarded, &answer.regions, least);
}
