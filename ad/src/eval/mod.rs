//! Straight-line programs, run at one point, on one box, or on many side by side.

pub(crate) mod batch;
pub(crate) mod compiled;
pub(crate) mod evaluation;
pub(crate) mod lanes;
pub(crate) mod native;
pub(crate) mod program;
mod uniform;
