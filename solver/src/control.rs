//! When a run has to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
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
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        self.solver.threads.map_or(cores, |threads| threads.min(4 * cores))
    }
}

/// `f` of each item, in order, worked out on up to `threads` threads.
pub(crate) fn map_on_threads<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    f: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let share = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        places.map_while(|k| Some((k, f(items.get(k)?)))).collect::<Vec<_>>()
    };
    let mut results = std::thread::scope(|scope| {
        let helpers: Vec<_> = (1..threads)
            .filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, share).ok())
            .collect();
        let mut results = share();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
