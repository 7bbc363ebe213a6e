//! The floating-point settings of a thread, which every enclosure relies on.

use std::hint::black_box;

use crate::Error;

/// Fails if this thread's arithmetic is not that of IEEE 754, as after loading a library that was
/// built with `-ffast-math`.
///
/// Tracing, evaluating compiled code on boxes and the optimizer check this themselves. Operators on
/// [`Interval`](crate::Interval)s and duals have no way to report it, so their user calls this first.
///
/// ```
/// assert_eq!(infima_ad::check_environment(), Ok(()));
/// ```
#[inline]
pub fn check_environment() -> Result<(), Error> {
    // Only sums are tried, since a product of subnormal numbers is slow. Bits are compared, since a
    // comparison of doubles may itself take a subnormal number for zero.
    let sum = |a: f64, b: f64| (black_box(a) + b).to_bits();
    let (least, past_half) = (f64::MIN_POSITIVE, 0.75 * f64::EPSILON);
    let cause = if sum(1.5 * least, -least) == 0 {
        "flush-to-zero is on"
    } else if sum(f64::from_bits(1), least) == least.to_bits() {
        "denormals-are-zero is on"
    } else if sum(1.0, past_half) == 1f64.to_bits() || sum(-1.0, -past_half) == (-1f64).to_bits() {
        "the rounding mode is not to nearest"
    } else {
        return Ok(());
    };
    Err(Error::Environment(cause))
}
