//! How deep a model may be, and how far it may unroll.

pub use crate::limits::{STEPS, VARIABLES};

/// The depth of brackets and signs. Programs write a long sum with a bracket for each term.
pub const BRACKETS: usize = 20_000;
/// The depth of loops and calls, and the depth of brackets that any thread's stack holds.
pub const NESTING: usize = 1000;
/// A stack that holds `BRACKETS`.
pub const DEEP_STACK: usize = 256 << 20;

pub fn too_deep(limit: usize) -> String {
    format!("the model is nested more than {limit} deep, which is the limit")
}

pub fn too_long() -> String {
    format!("the model unrolls to more than {STEPS} operations, which is the limit")
}

/// The steps that a model has taken.
#[derive(Clone, Copy, Default)]
pub struct StepAllowance(usize);

impl StepAllowance {
    /// Pays for work before it is done.
    pub fn spend(&mut self, steps: usize) -> Result<(), String> {
        self.0 = self.0.saturating_add(steps);
        if self.0 > STEPS { Err(too_long()) } else { Ok(()) }
    }
}
