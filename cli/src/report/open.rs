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
    let (better, passing) = match answer.direction {
        Direction::Minimize => ("lower", "falls below"),
        Direction::Maximize => ("higher", "rises above"),
    };
    let mut paragraphs = vec![match obstacle {
        Obstacle::Diverges => format!("The objective {passing} every number as {places}."),
        Obstacle::RunsOff => format!(
            "The best point runs off toward infinity, so the {optimum} may not be attained.\n\
             The bound stays open as {places}."
        ),
        _ => format!("Values {better} than the best could not be ruled out as {places}."),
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
        x => plain(rounded(x, 7)),
    };
    ends.iter().map(place).collect::<Vec<_>>().join(conjunction)
}

/// The double nearest to x rounded to so many digits.
fn rounded(x: f64, digits: usize) -> f64 {
    format!("{x:.*e}", digits - 1).parse().unwrap_or(x)
}

fn plain(x: f64) -> String {
    format!("{:?}", x + 0.0).trim_end_matches(".0").into()
}

/// A side in few digits, rounded inward, so that what is proven of it holds of what is shown.
fn inward(side: Interval) -> String {
    let digits = ((side.mag() / side.wid()).log10().ceil() as usize).min(14) + 3;
    let shown = |end: f64, direction: f64| {
        let unit = 10f64.powf(end.abs().log10().floor() + 1.0 - digits as f64);
        let mut nearby = [end, end + direction * unit].into_iter().map(|x| rounded(x, digits));
        plain(nearby.find(|&x| side.contains(x)).unwrap_or(end))
    };
    format!("[{}, {}]", shown(side.inf(), 1.0), shown(side.sup(), -1.0))
}
