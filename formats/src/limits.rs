//! How large a model of any format may be. The limits keep a refusal quick and the memory bounded.

/// The size of a file.
pub const BYTES: usize = 64 << 20;
/// Scalar variables.
pub const VARIABLES: usize = 100_000;
/// Operands and operations. In Minibex, also loop rounds and matrix entries, with loops and calls
/// unrolled.
pub const STEPS: usize = 10_000_000;
