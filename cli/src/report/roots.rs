//! The reports of a search for roots.

use std::cmp::Ordering;

use infima_formats::Model;

use super::figures::{counted, enclosure};
use super::json::{self, JsonObject};
use super::table::{self, Entry};
use super::text::{self, finish, stop, unread};
use crate::job::Context;
use crate::root_answer::{RootAnswer, RootStatus};

pub fn json(answer: &RootAnswer, context: &Context) -> String {
    let status = match answer.status() {
        RootStatus::Complete => "complete",
        RootStatus::Undecided => "undecided",
        RootStatus::Limit => "limit",
    };
    JsonObject::new(status, answer.limit, context)
        .with("proven", answer.proven())
        .with("roots", json::regions(&answer.regions, context))
        .finish(&answer.stats, context)
}

pub fn text(answer: &RootAnswer, x_tol: f64, context: &Context) -> String {
    let Some(names) = context.names() else { return unread(answer.limit) };
    let mut paragraphs = vec![headline(answer)];
    let regions =
        |is_unique| answer.regions.iter().filter(move |r| r.is_unique == is_unique).zip(1..);
    if answer.proven() > 0 {
        let entries = regions(true).map(|(root, number)| {
            let cells = root.sides.iter().map(|&side| enclosure(side, x_tol));
            Entry::new(
                format!("root {number}"),
                cells,
                if root.is_narrow { "" } else { "not narrow" },
            )
        });
        paragraphs.push(table::by_variable(names, entries));
    }
    if answer.proven() < answer.regions.len() {
        let left = counted((answer.regions.len() - answer.proven()) as u64, "region", "regions");
        let every = if answer.proven() > 0 { "Any other root" } else { "Every root" };
        paragraphs.push(format!("{every} lies in what is left, {left}:"));
        let entries = regions(false).map(|(region, number)| text::region(number, region, x_tol));
        paragraphs.push(table::by_variable(names, entries));
        paragraphs.push(caveat(answer, context.model).into());
    }
    finish(paragraphs, answer.stats.boxes, context)
}

pub fn headline(answer: &RootAnswer) -> String {
    let proven = counted(answer.proven() as u64, "root", "roots");
    match answer.status() {
        RootStatus::Complete if answer.regions.is_empty() => {
            "Complete: it is proven that there is no root.".into()
        }
        RootStatus::Complete => format!("Complete: the system has exactly {proven} in the box."),
        RootStatus::Undecided => format!("Undecided: {proven} proven, and there may be more."),
        RootStatus::Limit => format!("Limit: {}, with {proven} proven.", stop(answer.limit)),
    }
}

/// Why a region may have been left.
fn caveat(answer: &RootAnswer, model: Option<&Model>) -> &'static str {
    match model.map(|model| model.equalities.len().cmp(&model.outline.names.len())) {
        _ if answer.limit.is_some() => {
            "A region may hold no root, or many. It may not have been searched."
        }
        Some(Ordering::Less) => {
            "There are fewer equations than variables, so the roots are seldom isolated.\n\
             The regions cover them. No region is proven to hold one."
        }
        Some(Ordering::Greater) => {
            "There are more equations than variables, so a root is proven only where the\n\
             surplus ones vanish exactly. A region may hold no root, one, or many."
        }
        _ => "A region may hold none, a multiple root, a root on a boundary, or many.",
    }
}
