//! How the two bounds on the optimum closed in.

use infima::Interval;

use super::panel::{Panel, spread};
use super::svg::{BLUE, KEPT, Path, Svg};
use crate::answer::{Answer, Wording};

pub fn draw(svg: &mut Svg, place: usize, answer: &Answer) {
    let is_long = answer.stats.boxes > 1000;
    let along = |boxes: u64| if is_long { (boxes.max(1) as f64).log10() } else { boxes as f64 };
    let earlier = answer.history.iter().map(|progress| (progress.boxes(), progress.minimum()));
    let course: Vec<(f64, Interval)> = (earlier.chain([(answer.stats.boxes, answer.optimum)]))
        .filter(|(_, bounds)| !bounds.is_empty())
        .map(|(boxes, bounds)| (along(boxes), bounds))
        .collect();
    let ends = course.iter().flat_map(|(_, bounds)| [bounds.inf(), bounds.sup()]);
    let mut panel =
        Panel::new(place, [0.0, 1.04 * along(answer.stats.boxes.max(10))], spread(ends));
    panel.x.counts_decades = is_long;
    panel.axes(svg, "boxes", answer.direction.optimum());
    panel.legend(svg, &[(KEPT, "upper bound"), (BLUE, "lower bound")]);

    for (colour, end) in [(BLUE, Interval::inf as fn(Interval) -> f64), (KEPT, Interval::sup)] {
        // A bound stands until the next one is found.
        let steps = course.windows(2).flat_map(|pair| {
            let [(from, old), (to, new)] = [pair[0], pair[1]];
            [(from, end(old)), (to, end(old)), (to, end(new))]
        });
        let points = steps.filter(|(_, bound)| bound.is_finite()).map(|(x, y)| panel.at(x, y));
        svg.stroke(Path::default().line(points), colour, 1.8);
    }
}
