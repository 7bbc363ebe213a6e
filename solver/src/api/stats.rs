//! The work that a search does, and its progress.

use std::ops::AddAssign;
use std::time::Duration;

use infima_ad::Interval;

/// The work that a search has done, over all its runs.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// Wall time.
    pub seconds: f64,
    /// Boxes bounded.
    pub boxes: u64,
    /// Boxes split.
    pub splits: u64,
    /// Interval evaluations of the objective alone, on a box or at a point.
    pub values: u64,
    /// Interval evaluations that went up to the gradient.
    pub gradients: u64,
    /// Interval evaluations that went up to the Hessian.
    pub hessians: u64,
    /// Interval Newton steps.
    pub newton_steps: u64,
    /// Local searches.
    pub local_searches: u64,
    /// The most boxes that waited at once.
    pub most_waiting: u64,
    /// Boxes that were left at the end, before they were merged into regions.
    pub final_boxes: u64,
    /// Messages that the [leading](crate::Solver::lead) rank sent or received.
    pub messages: u64,
    /// Their size.
    pub message_bytes: u64,
    /// The time that it spent on them.
    pub message_seconds: f64,
    /// Boxes from which two faces were peeled. With `newton_steps`, Kearfott's NFT.
    pub peels: u64,
    /// Gradient components that Kearfott's method evaluated on boxes, his NGCR.
    pub range_components: u64,
    /// Hessian rows that Kearfott's method evaluated on boxes, his NJR.
    pub hessian_rows: u64,
    /// Gradient components that Kearfott's method evaluated at centres, his NGCN.
    pub newton_components: u64,
    /// Time in Kearfott's point Newton method, his CPP.
    pub estimate_seconds: f64,
}

impl AddAssign<&Self> for Stats {
    fn add_assign(&mut self, other: &Self) {
        self.seconds += other.seconds;
        self.boxes += other.boxes;
        self.splits += other.splits;
        self.values += other.values;
        self.gradients += other.gradients;
        self.hessians += other.hessians;
        self.newton_steps += other.newton_steps;
        self.local_searches += other.local_searches;
        self.most_waiting = self.most_waiting.max(other.most_waiting);
        self.final_boxes += other.final_boxes;
        self.messages += other.messages;
        self.message_bytes += other.message_bytes;
        self.message_seconds += other.message_seconds;
        self.peels += other.peels;
        self.range_components += other.range_components;
        self.hessian_rows += other.hessian_rows;
        self.newton_components += other.newton_components;
        self.estimate_seconds += other.estimate_seconds;
    }
}

/// The state of a search at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    pub(crate) minimum: Interval,
    pub(crate) boxes: u64,
    pub(crate) waiting: usize,
    pub(crate) elapsed: Duration,
}

impl Progress {
    /// The enclosure so far of the optimum sought.
    pub fn minimum(&self) -> Interval {
        self.minimum
    }

    /// Boxes bounded so far.
    pub fn boxes(&self) -> u64 {
        self.boxes
    }

    /// Boxes still to be bounded.
    pub fn waiting(&self) -> usize {
        self.waiting
    }

    /// The time spent so far.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    pub(crate) fn negated(&self) -> Self {
        Self { minimum: -self.minimum, ..*self }
    }
}
