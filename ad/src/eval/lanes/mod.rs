//! Many boxes or points side by side: one pass over a program serves them all.

pub(crate) mod boxes;
pub(crate) mod check;
pub(crate) mod points;
pub(crate) mod table;
pub(crate) mod waves;
