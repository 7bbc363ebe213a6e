//! Linear programs with proven bounds.

pub mod program;
#[cfg(test)]
mod tests;
