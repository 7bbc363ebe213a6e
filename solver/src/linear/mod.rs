//! Linear algebra in plain doubles, and the safe bounds that follow from it.

pub mod simplex;
