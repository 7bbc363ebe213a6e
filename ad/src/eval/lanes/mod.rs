//! Programs run on many boxes or points at once. Each takes one *lane*, a position in the vector
//! registers, so one pass over a program serves them all.

pub(crate) mod boxes;
pub(crate) mod check;
pub(crate) mod points;
pub(crate) mod table;
pub(crate) mod waves;
