//! The tuned constants of Taylor models. Each trades tightness against time, and no proof rests on
//! its value.

/// The most vectors in the models of one run, which is 128 MiB.
pub const MOST_ROWS: usize = 1 << 21;

/// A value with fewer shared values before it is a coefficient, and one with fewer after it is an
/// observation.
pub const MARGIN: u32 = 3;
/// The most states whose errors are kept dependent. Each costs a coefficient in every value.
pub const MOST_STATES: usize = 32;
/// The most shared values from one cut to the next, for each state. A step of the classical
/// Runge-Kutta method has eight. With more patience, a short recurrence would pass for one step.
pub const PATIENCE: usize = 12;

/// The steps of the first leg. Each later one is half as long as all before it.
pub const FIRST_LEG: usize = 96;

/// An error that keeps its dependence is dropped for the range once it is this many times as wide.
pub const HOPELESS: f64 = 16.0;

/// How much of each s is owed to the residual at the point aimed at. All of it would oscillate.
pub const DAMPING: f64 = 0.75;
/// The weight in the shares of a model that has failed, beside 1 for a sharp one.
pub const LEAST_SAY: f64 = 0.1;
