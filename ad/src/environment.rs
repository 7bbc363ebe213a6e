//! The floating-point settings of a thread, which every enclosure relies on.

mod traps;

use std::hint::black_box;

use crate::Error;

/// Fails if this thread's arithmetic is not that of IEEE 754, as after loading a library that was
/// built with `-ffast-math`, or if floating-point traps are on.
///
/// Tracing, evaluating compiled code on boxes and the optimizer check this themselves, and mask the
/// traps while they work. Operators on [`Interval`](crate::Interval)s and duals can do neither, so
/// their user calls this first.
///
/// ```
/// assert_eq!(infima_ad::check_environment(), Ok(()));
/// ```
#[inline]
pub fn check_environment() -> Result<(), Error> {
    if traps::enabled() != 0 {
        return Err(Error::Environment("floating-point traps are on"));
    }
    check_arithmetic()
}

/// Keeps this thread's floating-point traps masked until it is dropped. Infinities and NaN are
/// ordinary results here. Threads that are started meanwhile inherit the mask.
pub struct MaskedTraps {
    enabled: u64,
}

impl MaskedTraps {
    /// Masks them.
    #[inline(always)]
    #[expect(clippy::new_without_default, reason = "it changes the thread's settings")]
    pub fn new() -> Self {
        let enabled = traps::enabled();
        if enabled != 0 {
            traps::enable_only(0);
        }
        Self { enabled }
    }

    /// Masks them, and fails if another setting voids the enclosures.
    #[inline(always)]
    pub fn checked() -> Result<Self, Error> {
        let masked = Self::new();
        check_arithmetic().map(|()| masked)
    }
}

impl Drop for MaskedTraps {
    #[inline(always)]
    fn drop(&mut self) {
        if self.enabled != 0 {
            traps::enable_only(self.enabled);
        }
    }
}

#[inline]
fn check_arithmetic() -> Result<(), Error> {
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
