//! Answers, for people and for programs.

pub mod figures;
pub mod json;
mod table;
pub mod text;

use crate::options::Tolerances;

/// What a report needs beside the answer.
pub struct Context<'a> {
    pub names: &'a [String],
    pub tolerances: &'a Tolerances,
    /// The time since the model's text was at hand.
    pub seconds: f64,
}
