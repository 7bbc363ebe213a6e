//! The tuned constants of affine forms. Each trades tightness against time, and no proof rests on
//! its value.

/// The linear nodes that may be opened for each node of the graph. A sum that is shared is opened
/// once for each reader, which could take exponential time.
pub const OPENINGS: usize = 16;

/// In choosing the multiplier of a squared quotient, its squared denominator is taken to be at
/// least this part of its largest value. Near a pole the multiplier would otherwise run away.
pub const NEAREST_POLE: f64 = 0.25;

/// The least part of its row's 1-norm that a pivot must be. A smaller one would spread the row's
/// errors over the others.
pub const LEAST_PIVOT: f64 = 0.1;
