//! When the gap in value is closed.

use infima_ad::Interval;

/// How wide the enclosure of the minimum may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
}

impl Tolerance {
    /// The width allowed to `minimum`, rounded down.
    pub fn allowance(self, minimum: Interval) -> f64 {
        self.absolute.max((self.relative * minimum.mig()).next_down())
    }

    pub fn accepts(self, minimum: Interval) -> bool {
        minimum.is_bounded() && minimum.wid() <= self.allowance(minimum)
    }

    /// A lower bound that is good enough beside `upper`.
    pub fn enough(self, upper: f64) -> f64 {
        let width = self.absolute.max(upper.abs() * (self.relative / (1.0 + self.relative)));
        if upper.is_finite() { (upper - 0.999 * width).next_up().min(upper) } else { upper }
    }
}
