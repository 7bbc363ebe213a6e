//! The report that a person reads.

use infima::{Goal, Interval, Limit, Obstacle, Status, Violation};
use infima_formats::Direction;

use super::figures::{counted, duration, enclosure};
use super::open;
use super::table::{self, Entry};
use crate::answer::{Answer, Cover, Wording};
use crate::job::Context;
use crate::options::{Settings, Tolerances};

pub fn optimum(answer: &Answer, settings: &Settings, context: &Context) -> String {
    let Some(names) = context.names() else { return unread(answer.limit) };
    let (regions, tolerances, x_tol) =
        (&answer.regions, &settings.tolerances, settings.narrowing.x_tol);
    let mut paragraphs = vec![headline(answer)];
    if answer.status != Status::Infeasible {
        paragraphs.push(table::aligned(&[value(
            answer.direction.optimum(),
            answer.optimum,
            tolerances,
        )]));
    }
    if answer.best_point.is_some() || answer.candidate.is_some() || !regions.is_empty() {
        let best = answer.best_point.map(|best| point("best point", best));
        let candidate = answer.candidate.map(|candidate| point("candidate", candidate.point()));
        let boxes = regions.iter().zip(1..).map(|(r, number)| region(number, r, x_tol));
        paragraphs.push(table::by_variable(names, best.into_iter().chain(candidate).chain(boxes)));
    }
    if let Some(least) = answer.least_violation {
        paragraphs
            .push(table::by_variable(names, [point("nearest point", least.point())].into_iter()));
    }
    paragraphs.extend(caveats(answer, tolerances));
    paragraphs.push(proven(answer.direction, regions));
    paragraphs.extend(open::findings(answer, names, tolerances));
    paragraphs.push(small_optimum(answer, tolerances));
    paragraphs.push(advice(answer, settings.approach.goal, names));
    paragraphs.extend(certificate(answer, tolerances));
    finish(paragraphs, answer.stats.boxes, context)
}

fn certificate(answer: &Answer, tolerances: &Tolerances) -> Option<String> {
    let attempt = answer.certificate?;
    let (certificate, path) = (attempt.outcome.as_ref().ok()?, attempt.path.display());
    let claim = match certificate.optimum() {
        optimum if optimum.is_empty() => "no point is feasible".to_owned(),
        optimum => format!(
            "the {}",
            value(answer.direction.optimum(), optimum, tolerances).join(" is in ")
        ),
    };
    let size = counted(certificate.bytes(), "byte", "bytes");
    Some(format!(
        "The certificate ({size}) proves that {claim}.\nIts statement has the digest {}.\n\
         Verify it with: infima-check {path}",
        certificate.digest()
    ))
}

/// The status and the optimum, for a modelling system to show.
pub fn summary(answer: &Answer, tolerances: &Tolerances, context: &Context) -> String {
    let mut lines = vec![headline(answer)];
    if answer.status != Status::Infeasible && context.outline.is_some() {
        lines.push(value(answer.direction.optimum(), answer.optimum, tolerances).join(" in "));
    }
    lines.extend(caveats(answer, tolerances));
    lines.push(work(answer.stats.boxes, context));
    lines.join("\n")
}

pub fn range(
    range: Interval,
    ends: &[Answer; 2],
    tolerances: &Tolerances,
    context: &Context,
) -> String {
    let Some(names) = context.names() else { return unread(ends[0].limit) };
    let unproven = ends.iter().find(|end| !end.is_proven());
    let mut paragraphs = vec![match unproven {
        Some(end) => headline(end),
        None if range.is_empty() => headline(&ends[0]),
        None => "Optimal: both ends of the range are proven to the tolerance.".into(),
    }];
    if !range.is_empty() {
        let rows = ends.iter().map(|end| value(end.direction.optimum(), end.optimum, tolerances));
        let mut rows: Vec<_> = rows.collect();
        rows.insert(0, vec!["range".into(), format!("{range:.9}")]);
        paragraphs.push(table::aligned(&rows));
    }
    if ends.iter().any(|end| end.best_point.is_some()) {
        let labelled = ["lowest point", "highest point"].into_iter().zip(ends);
        let points = labelled.filter_map(|(label, end)| Some(point(label, end.best_point?)));
        paragraphs.push(table::by_variable(names, points));
    }
    paragraphs.extend(caveats(unproven.unwrap_or(&ends[0]), tolerances));
    paragraphs.extend(ends.iter().flat_map(|end| open::findings(end, names, tolerances)));
    paragraphs.extend(unproven.map(|end| advice(end, Goal::Minimum, names)));
    finish(paragraphs, ends.iter().map(|end| end.stats.boxes).sum(), context)
}

pub fn unread(limit: Option<Limit>) -> String {
    format!("Limit: {} before the model was read. Nothing is proven.", stop(limit))
}

fn work(boxes: u64, context: &Context) -> String {
    format!("{} in {}", counted(boxes, "box", "boxes"), duration(context.seconds))
}

pub fn finish(mut paragraphs: Vec<String>, boxes: u64, context: &Context) -> String {
    paragraphs.push(work(boxes, context));
    let filled = paragraphs.iter().map(|text| text.trim_end()).filter(|text| !text.is_empty());
    filled.collect::<Vec<_>>().join("\n\n")
}

fn value(label: &str, value: Interval, tolerances: &Tolerances) -> Vec<String> {
    let tolerance = tolerances.abs_tol.min(tolerances.rel_tol * value.mig());
    vec![label.into(), enclosure(value, tolerance)]
}

fn point(label: &str, point: &[f64]) -> Entry {
    let cells = point.iter().map(|x| format!("{:?}", x + 0.0));
    Entry::new(label.into(), cells, "")
}

pub fn region(number: usize, region: &Cover, x_tol: f64) -> Entry {
    let cells = region.sides.iter().map(|&x| enclosure(x, x_tol));
    let remark = match (region.is_unique, region.is_narrow) {
        (true, true) => "unique",
        (true, false) => "unique, not narrow",
        (false, true) => "",
        (false, false) => "not narrow",
    };
    Entry::new(format!("region {number}"), cells, remark)
}

/// In what way the answer is not about exactly feasible points.
fn caveats(answer: &Answer, tolerances: &Tolerances) -> impl Iterator<Item = String> {
    let candidate = answer.candidate.map(|candidate| {
        let (value, violation) = (candidate.value(), candidate.violation());
        format!("The candidate has the value {value:?}, and breaks no constraint by more than {violation:.1e}.")
    });
    let margin = Some(tolerances.feas_tol).filter(|&margin| margin > 0.0);
    let loosened = margin.map(|margin| {
        format!("All this is of the problem with each constraint loosened by {margin:e}.")
    });
    candidate.into_iter().chain(loosened).chain(answer.least_violation.map(near_miss))
}

/// How nearly feasible an infeasible model is, and what to do if rounded data may be the cause.
fn near_miss(least: &Violation) -> String {
    /// Other solvers accept a violation up to about a tenth of this.
    const TINY: f64 = 1e-5;
    let (amount, number) = (least.amount(), least.constraint() + 1);
    let finding = format!("The least violation found is {amount:.1e}, in constraint {number}.");
    if amount > TINY {
        return finding;
    }
    let exponent = (2.0 * amount).log10().ceil().max(-15.0);
    format!(
        "{finding}\nSo little may come from rounded data. To accept it, as other solvers do, use --feas-tol 1e{exponent}."
    )
}

fn headline(answer: &Answer) -> String {
    let optimum = answer.direction.optimum();
    match answer.status {
        Status::Optimal => format!("Optimal: the global {optimum} is proven to the tolerance."),
        Status::Infeasible => {
            "Infeasible: it is proven that no point is defined and feasible.".into()
        }
        Status::Precision if answer.candidate.is_some() => {
            "Precision: no feasible point could be proven near the candidate. The bounds hold."
                .into()
        }
        Status::Precision if answer.obstacle.is_some() => {
            format!("Precision: the {optimum} cannot be proven on all of the box. The bounds hold.")
        }
        Status::Unbounded if answer.obstacle == Some(Obstacle::Diverges) => {
            format!("Unbounded: it is proven that there is no {optimum}.")
        }
        Status::Precision => {
            "Precision: doubles cannot reach the tolerance. The bounds hold.".into()
        }
        Status::Unbounded => format!("Unbounded: no finite bound on the {optimum} can be proven."),
        _ => format!("Limit: {}. The bounds hold.", stop(answer.limit)),
    }
}

pub fn stop(limit: Option<Limit>) -> &'static str {
    match limit {
        Some(Limit::Time) => "the time ran out",
        Some(Limit::Boxes) => "the search used all its boxes",
        Some(Limit::Memory) => "the search used all its memory",
        Some(Limit::Width) => "the boxes are as narrow as was asked",
        _ => "the search was interrupted",
    }
}

fn proven(direction: Direction, regions: &[Cover]) -> String {
    let optimizer = direction.optimizer();
    let mut claims = match regions {
        [] => return String::new(),
        [only] if only.is_unique => {
            return format!("There is exactly one global {optimizer}, and it lies in this region.");
        }
        [_] => format!("Every global {optimizer} lies in this region."),
        _ => format!("Every global {optimizer} lies in one of these {} regions.", regions.len()),
    };
    if regions.iter().any(|region| region.is_unique) {
        claims += &format!("\nA region marked unique holds exactly one local {optimizer}.");
    }
    claims
}

/// A warning if the absolute tolerance has left fewer than three digits of the optimum certain.
fn small_optimum(answer: &Answer, tolerances: &Tolerances) -> String {
    let (value, optimum) = (answer.optimum, answer.direction.optimum());
    let is_blurred = value.wid() > tolerances.rel_tol.max(1e-3) * value.mig();
    // An enclosure far narrower than was asked is one of zero, blurred by rounding alone.
    if answer.status != Status::Optimal || !is_blurred || value.wid() < 1e-9 * tolerances.abs_tol {
        return String::new();
    }
    format!(
        "The {optimum} is so small that --abs-tol decided it. A smaller one gives more digits, unless it is zero."
    )
}

fn wide_regions(answer: &Answer) -> String {
    let (optimum, optimizer) = (answer.direction.optimum(), answer.direction.optimizer());
    let mut sides = answer.regions.iter().flat_map(|region| &region.sides);
    let reading = match sides.all(|side| side.mag() < f64::MAX) {
        true => format!("The {optimizer}s may form a continuum, as when a variable is redundant."),
        false => format!(
            "One reaches infinity: the {optimum} may be approached there and never attained."
        ),
    };
    format!(
        "A region stays wider than --x-tol where the objective is flat, or nearly so.\n{reading}"
    )
}

fn advice(answer: &Answer, goal: Goal, names: &[String]) -> String {
    let bounds = open::settling_bounds(answer, names);
    let mut advice: Vec<&str> = bounds.iter().map(String::as_str).collect();
    match answer.status {
        Status::Optimal if answer.limit.is_some() => {
            return format!("While the regions were being narrowed, {}.", stop(answer.limit));
        }
        Status::Optimal if !answer.regions.iter().all(|region| region.is_narrow) => {
            return wide_regions(answer);
        }
        Status::Optimal | Status::Infeasible => return String::new(),
        Status::Unbounded | Status::Precision if bounds.is_some() => {}
        Status::Unbounded => advice.push("finite bounds that leave out any pole"),
        Status::Precision if answer.candidate.is_some() => {
            return "To try:\n  --feas-tol 1e-8, or leaving out constraints that the others imply"
                .into();
        }
        Status::Precision => advice.push("a larger --abs-tol or --rel-tol"),
        _ => {
            match answer.limit {
                Some(Limit::Time) => advice.push("a longer --time-limit"),
                Some(Limit::Boxes) => advice.push("a larger --box-limit"),
                Some(Limit::Memory) => advice.push("a larger --memory-limit"),
                Some(Limit::Width) => {
                    return "To try:\n  a smaller --x-tol, or --stopping goal".into();
                }
                _ => {}
            }
            if goal == Goal::Minimizers {
                advice.push("--goal minimum, if the value and one point are enough");
            }
            advice.extend(["a larger --abs-tol or --rel-tol", "tighter bounds on the variables"]);
        }
    }
    let [attained, _] = answer.attained_and_bound();
    if answer.best_point.is_none() && attained.is_infinite() {
        advice.push("looser constraints or a --guess, as no point was proven feasible");
    }
    format!("To try:\n  {}", advice.join("\n  "))
}
