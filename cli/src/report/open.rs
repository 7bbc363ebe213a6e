//! What the report says of a gap that an infinite side or a singularity keeps open.

use infima::{Interval, Obstacle, OpenEnd};
use infima_formats::Direction;

use super::figures::enclosure;
use super::table::{self, Entry};
use crate::answer::{Answer, Wording};
use crate::options::Tolerances;

/// The most variables that one sentence names.
const MOST_NAMED: usize = 8;

/// Where the gap is open and why, and the box within which it is closed.
pub fn findings(answer: &Answer, names: &[String], tolerances: &Tolerances) -> Vec<String> {
    let Some(obstacle) = answer.obstacle else { return Vec::new() };
    let (optimum, places) =
        (answer.direction.optimum(), by_variable(answer, |ends| approach(ends, names)));
    let passing =
        if answer.direction == Direction::Minimize { "falls below" } else { "rises above" };
    let mut paragraphs = vec![match obstacle {
        Obstacle::Diverges => format!("The objective {passing} every number as {places}."),
        Obstacle::RunsOff => format!(
            "The best point runs off toward infinity, so the {optimum} may not be attained.\n\
             The bound stays open as {places}."
        ),
        _ => format!("No better point was found, but none could be ruled out as {places}."),
    }];
    if let Some(within) = answer.within {
        let value = enclosure(
            within.optimum(),
            tolerances.abs_tol.min(tolerances.rel_tol * within.optimum().mig()),
        );
        let sides = within.bounds().iter().map(|&side| inward(side));
        paragraphs.push(format!("Within this box, the {optimum} is proven to lie in {value}."));
        paragraphs
            .push(table::by_variable(names, [Entry::new("within".into(), sides, "")].into_iter()));
    }
    paragraphs
}

/// The bounds that would take the open ends away.
pub fn settling_bounds(answer: &Answer, names: &[String]) -> Option<String> {
    answer.obstacle?;
    let name = |ends: &[OpenEnd]| &names[ends[0].variable()];
    Some(match answer.within {
        Some(within) => {
            let bounds = |ends: &[OpenEnd]| {
                format!("{} in {}", name(ends), inward(within.bounds()[ends[0].variable()]))
            };
            format!("bounds such as {}", by_variable(answer, bounds))
        }
        None => {
            let bounds =
                |ends: &[OpenEnd]| format!("{} away from {}", name(ends), places(ends, " and "));
            format!("bounds that keep {}", by_variable(answer, bounds))
        }
    })
}

/// A list with one phrase for the open ends of each variable.
fn by_variable(answer: &Answer, phrase: impl Fn(&[OpenEnd]) -> String) -> String {
    let mut groups = answer.open_ends.chunk_by(|a, b| a.variable() == b.variable());
    let mut phrases: Vec<String> = groups.by_ref().take(MOST_NAMED).map(phrase).collect();
    phrases.extend(groups.next().map(|_| "and so on".into()));
    phrases.join(", ")
}

fn approach(ends: &[OpenEnd], names: &[String]) -> String {
    format!("{} -> {}", names[ends[0].variable()], places(ends, " or "))
}

fn places(ends: &[OpenEnd], conjunction: &str) -> String {
    let place = |end: &OpenEnd| match end.place() {
        f64::INFINITY => "+inf".into(),
        x => format!("{:?}", x as f32 + 0.0).trim_end_matches(".0").to_owned(),
    };
    ends.iter().map(place).collect::<Vec<_>>().join(conjunction)
}

/// A side in few digits, rounded inward, so that what is proven of it holds of what is shown.
fn inward(side: Interval) -> String {
    let rounded = |x: f64, digits: usize, is_inside: &dyn Fn(f64) -> bool, inward: f64| {
        let unit = 10f64.powf(x.abs().log10().floor() + 1.0 - digits as f64);
        let texts = [x, x + inward * unit].map(|x| format!("{x:.*e}", digits - 1));
        texts
            .into_iter()
            .filter_map(|text| text.parse::<f64>().ok())
            .find(|&shown| is_inside(shown))
            .unwrap_or(x)
    };
    let digits = ((side.mag() / side.wid()).log10().ceil() as usize).min(14) + 3;
    let lower = rounded(side.inf(), digits, &|x| x >= side.inf(), 1.0);
    let upper = rounded(side.sup(), digits, &|x| x <= side.sup(), -1.0);
    format!("[{lower:?}, {upper:?}]")
}
