//! Answers, for people and for programs.

pub mod figures;
pub mod json;
mod open;
mod table;
pub mod text;
