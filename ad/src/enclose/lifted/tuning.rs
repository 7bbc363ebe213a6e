//! The tuned constants of the lifted cuts. Each trades tightness against time, and no proof rests on
//! its value.

/// The most terms in all forms together. The search for what an opaque term reads counts too.
pub const MOST_WORK: usize = 2_000_000;

/// The halvings in the search for a point with a given slope.
pub const HALVINGS: usize = 20;

/// The most squares in a norm that gets tangent planes. A longer one needs many planes, and is held
/// better by the cuts of its squares.
pub const MOST_SQUARES: usize = 6;
