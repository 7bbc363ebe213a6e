//! The tuned constants of Taylor models. Each trades tightness against time, and no proof rests on
//! its value.

/// The most vectors in the models of one run, which is 128 MiB.
pub const MOST_ROWS: usize = 1 << 21;

/// A *shared* value is one that is read twice. A value with fewer of them than this on any path
/// before it counts as a coefficient of the recurrence. One with fewer after it counts as an
/// observation.
pub const MARGIN: u32 = 3;
/// The most states whose errors are kept dependent. Each costs a coefficient in every value.
pub const MOST_STATES: usize = 32;
/// A *cut* is a place where the states' errors are gathered into an ellipsoid. This is the most shared
/// values between two cuts, for each state. A step of the classical Runge-Kutta method has eight. With
/// a larger limit, a short recurrence would be taken for a single step.
pub const PATIENCE: usize = 12;

/// The steps before a run first pauses. Each later leg is half as long as all before it.
pub const FIRST_LEG: usize = 96;

/// A function's expansion gives way to its plain range once the error that it would carry over from
/// its argument is this many times as wide.
pub const HOPELESS: f64 = 16.0;

/// The convex bound of a square is tight for one size of its residual. This is the weight of the
/// residual at the last minimizer in that size, beside the typical one. With 1, the minimizers
/// would oscillate.
pub const DAMPING: f64 = 0.75;
/// How much a model that is all error counts in the choice of a side to split, beside 1 for a sharp
/// one.
pub const LEAST_SAY: f64 = 0.1;
