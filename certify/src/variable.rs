//! The bounds of a variable.

use infima_ad::Interval;
use infima_ad::engine::Ratio;
use infima_ad::engine::writing::Known;

use crate::text;

/// The bounds of a variable, whose ends need not be doubles.
#[derive(Clone, Copy)]
pub struct Variable {
    /// Enclosures of the two ends. That of an infinite one is empty.
    pub ends: [Interval; 2],
    /// Each end itself, if it is known to be a small fraction.
    pub exact_ends: [Option<Ratio>; 2],
    /// The doubles around the range.
    pub outer: Interval,
    /// The doubles surely in it.
    pub inner: Interval,
    /// Whether it takes only whole values.
    pub is_integer: bool,
}

impl Variable {
    /// The value nearest to `x` that a witness may give it. If no double is in its range, the witness
    /// leaves it at that range.
    pub(crate) fn admit(self, x: f64) -> Interval {
        let x = if x.is_nan() { self.inner.mid() } else { x };
        let x = if self.is_integer { x.round() } else { x };
        let nearest = x.max(self.inner.inf().max(f64::MIN)).min(self.inner.sup().min(f64::MAX));
        if self.inner.is_empty() { self.outer } else { nearest.into() }
    }

    /// The two ends as the format writes them.
    pub(crate) fn spelled(self) -> [String; 2] {
        [0, 1].map(|side| match (self.ends[side], self.exact_ends[side]) {
            (end, _) if end.is_empty() => ["-inf", "inf"][side].to_owned(),
            (end, _) if end.is_singleton() => text::constant(end, Known::Double(end.inf())),
            (end, exact) => text::constant(end, exact.map_or(Known::Enclosed, Known::Ratio)),
        })
    }
}
