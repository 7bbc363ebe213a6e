//! Many boxes side by side: one pass over a program bounds them all.

mod elementary;
pub(crate) mod evaluator;
pub(crate) mod simd;
pub(crate) mod span;
