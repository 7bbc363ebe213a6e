//! A lower bound of f at one point, and what the mean value theorem makes of it at others.
//!
//! Each `slope` must hold every difference quotient of f on an interval that holds the anchor, and
//! the results speak of that interval alone.

use infima_ad::Interval;

use crate::papers::list::point;
use crate::search::batch::Batch;
use crate::search::pass::Pass;

#[derive(Clone, Copy)]
pub struct Anchor {
    pub point: f64,
    lower: f64,
}

impl Anchor {
    pub fn unknown(point: f64) -> Self {
        Self { point, lower: f64::NEG_INFINITY }
    }

    /// Evaluates f at a point of the box, which may also lower the upper bound.
    pub fn evaluate(batch: &mut Batch, k: usize, point: f64, pass: &mut Pass) -> Self {
        match point::evaluate(batch, k, &[point], pass) {
            Some(value) if batch.centre(k)[0].contains(point) => Self { point, lower: value.inf() },
            _ => Self::unknown(point),
        }
    }

    /// The best bound at `point` that follows from the others.
    pub fn implied(point: f64, others: [Self; 3], slope: Interval) -> Self {
        let known = others.into_iter().filter(|other| other.lower.is_finite() && point.is_finite());
        let bound =
            |other: Self| (slope * (Interval::from(point) - other.point) + other.lower).inf();
        Self { point, lower: known.map(bound).fold(f64::NEG_INFINITY, f64::max) }
    }

    /// Formula (7): two pieces in ascending order that hold every point with f ≤ `cutoff`.
    pub fn not_above(self, slope: Interval, cutoff: f64) -> [Interval; 2] {
        if self.lower <= cutoff {
            return [Interval::ENTIRE, Interval::EMPTY];
        }
        let fall = Interval::between(f64::NEG_INFINITY, cutoff) - self.lower;
        slope.mul_rev_to_pair(fall).map(|step| step + self.point)
    }
}
