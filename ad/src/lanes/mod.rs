//! Many boxes side by side: one pass over a program bounds them all.

pub(crate) mod affine;
mod chord;
mod elementary;
pub(crate) mod evaluator;
pub(crate) mod narrow;
pub(crate) mod points;
pub(crate) mod simd;
pub(crate) mod span;
pub(crate) mod squares;
pub(crate) mod table;
