//! Linear programs and linear systems, with proven bounds.

pub mod program;
#[cfg(test)]
mod tests;
