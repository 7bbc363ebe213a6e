//! Linear programs and linear systems, with proven bounds.

pub mod correction;
pub mod program;
#[cfg(test)]
mod tests;
