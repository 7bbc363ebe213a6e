//! Steps that choose a split, or make one.

pub mod bisection;
pub mod faces;
pub mod fractional;
pub mod smear;
pub mod violation;
