//! Answers, for people and for programs.

pub mod figures;
pub mod json;
mod table;
pub mod text;
