//! Answers, for people and for programs.

pub mod figures;
pub mod json;
mod open;
pub mod roots;
mod table;
pub mod text;
