//! Answers, for people and for programs.

pub mod figures;
pub mod json;
mod table;
pub mod text;

use infima::{Region, Roots};

/// What a report needs beside the answer.
pub struct Context<'a> {
    pub names: &'a [String],
    /// The time since the model's text was at hand.
    pub seconds: f64,
}

/// How a search for roots ended.
#[derive(PartialEq)]
pub enum RootStatus {
    /// Each region holds exactly one root, so their number is proven.
    Complete,
    Undecided,
    Limit,
}

impl RootStatus {
    pub fn of(roots: &Roots) -> Self {
        if roots.limit().is_some() {
            Self::Limit
        } else if roots.regions().iter().all(Region::is_unique) {
            Self::Complete
        } else {
            Self::Undecided
        }
    }
}
