//! The hand-over of boxes between the frontier and the threads.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::batch::Batch;
use super::frontier::Frontier;
use super::pass::Pass;

struct Shared<'a> {
    frontier: &'a mut Frontier,
    /// Workers that hold boxes.
    busy: usize,
    /// Workers that wait for some.
    idle: usize,
    /// Work left before the pause.
    quota: i64,
}

/// The frontier while workers run.
pub struct Exchange<'a> {
    state: Mutex<Shared<'a>>,
    changed: Condvar,
    /// Whether the workers should come back, because one has nothing to do or all are to pause.
    recall: AtomicBool,
    memory: usize,
    /// The work after which a worker comes back at the latest.
    pub longest_lease: u64,
}

impl<'a> Exchange<'a> {
    pub fn new(frontier: &'a mut Frontier, quota: u64, memory: usize, longest_lease: u64) -> Self {
        let state = Shared { frontier, busy: 0, idle: 0, quota: quota as i64 };
        Self {
            state: state.into(),
            changed: Condvar::new(),
            recall: false.into(),
            memory,
            longest_lease,
        }
    }

    fn lock(&self) -> MutexGuard<'_, Shared<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_recalled(&self) -> bool {
        self.recall.load(Relaxed)
    }

    /// Waits for boxes. Returns `None` when there are no more or it is time to pause.
    pub fn lease(&self, batch: &mut Batch, count: usize, pass: &Pass) -> Option<Lease<'_, 'a>> {
        let mut state = self.lock();
        while state.quota > 0 && pass.control.limit().is_none() {
            state.frontier.hand_out(batch, count, pass);
            if !batch.pending.is_empty() {
                state.busy += 1;
                self.recall.store(state.idle > 0, Relaxed);
                return Some(Lease(self));
            }
            if state.busy == 0 {
                break;
            }
            self.recall.store(true, Relaxed);
            state.idle += 1;
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.idle -= 1;
        }
        self.recall.store(true, Relaxed);
        None
    }
}

/// A worker's hold on some boxes. Dropping it, in a panic too, lets the others go on.
pub struct Lease<'e, 'a>(&'e Exchange<'a>);

impl Lease<'_, '_> {
    /// Returns the boxes that are left, and the number that now wait.
    pub fn end(self, batch: &mut Batch, work: u64, cutoff: f64) -> usize {
        let mut state = self.0.lock();
        state.frontier.receive(batch, cutoff);
        state.quota -= work as i64;
        if state.frontier.bytes() > self.0.memory
            || state.frontier.settled_lower == f64::NEG_INFINITY
        {
            state.quota = 0;
        }
        state.frontier.waiting.len()
    }
}

impl Drop for Lease<'_, '_> {
    fn drop(&mut self) {
        let mut state = self.0.lock();
        state.busy -= 1;
        if state.idle > 0 {
            self.0.changed.notify_all();
        }
    }
}
