//! The tuned constants of leading behaviour. Each trades tightness against time, and no proof rests on
//! its value.

/// The most cases on one box. Beyond them a node gets no gauge, and is left to bisection.
pub const MOST_CASES: usize = 81;
/// The cost of a plain node, and of each summand of any other.
pub const COSTS: [usize; 2] = [150, 4000];
/// A value of either sign that only feeds a singular argument gets a gauge once it is this small.
pub const SMALL: f64 = 0.5;

/// A magnitude that counts as infinite, and whose reciprocal counts as zero. Short of it, bisection
/// on a logarithmic scale does as well as a gauge.
pub const HUGE: f64 = 1e12;

/// The most pairs of an argument and a constraint that are compared.
pub const MOST_PAIRS: usize = 20_000;
/// The most linear nodes that are looked through in one of them.
pub const MOST_OPENED: usize = 200;

/// The most summands that a germ keeps. More can cancel more, at a cost that grows as the square.
pub const MOST_SUMMANDS: usize = 14;

/// The order of the remainder of Taylor polynomials, and so of the highest zero that can cancel.
pub const ORDER: usize = 4;
/// The farthest that an argument may be from its constant for a Taylor polynomial to be used.
/// Beyond that the plain interval is likely to be tighter.
pub const REACH: f64 = 0.5;
/// The highest whole power that is multiplied out.
pub const MOST_EXPANDED: i32 = 8;

/// The weights that are tried in the inequality of the means. They are binary fractions, which keep
/// exact exponents exact.
pub const WEIGHTS: [f64; 3] = [0.5, 0.25, 0.75];
