//! When a run has to stop.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crate::{Limit, Solver};

/// A switch that stops a search from another thread. Clones share it.
///
/// The search ends soon after with [`Status::Limit`](crate::Status::Limit) and valid bounds.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that has not been triggered.
    pub fn new() -> Self {
        Self::default()
    }

    /// Triggers it, for good.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether it has been triggered.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// The options of one run, and what it has used up.
pub(crate) struct Control<'a> {
    pub solver: &'a Solver,
    pub start: Instant,
    boxes: AtomicU64,
}

impl<'a> Control<'a> {
    pub fn new(solver: &'a Solver) -> Self {
        Self { solver, start: Instant::now(), boxes: AtomicU64::new(0) }
    }

    pub fn count_boxes(&self, boxes: usize) {
        self.boxes.fetch_add(boxes as u64, Relaxed);
    }

    /// The limit reached, other than memory, which the owner of the boxes watches.
    pub fn limit(&self) -> Option<Limit> {
        if self.solver.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            Some(Limit::Cancelled)
        } else if self.boxes.load(Relaxed) >= self.solver.box_limit {
            Some(Limit::Boxes)
        } else {
            self.solver
                .time_limit
                .is_some_and(|limit| self.start.elapsed() >= limit)
                .then_some(Limit::Time)
        }
    }

    /// How many threads may run. More than a few for each core would only cost memory.
    pub fn threads(&self) -> usize {
        if self.solver.threads == Some(1) {
            return 1;
        }
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores =
            *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from));
        self.solver.threads.map_or(cores, |threads| threads.min(4 * cores))
    }
}
