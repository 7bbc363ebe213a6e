//! Linear algebra in plain doubles, and the safe bounds that follow from it.

pub mod basis;
pub mod correction;
pub mod envelope;
pub mod polytope;
pub mod simplex;
#[cfg(test)]
mod tests;
