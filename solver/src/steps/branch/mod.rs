//! Steps that choose a split, or make one.

pub mod bisection;
pub mod blockwise;
pub mod faces;
pub mod repetition;
pub mod smear;
