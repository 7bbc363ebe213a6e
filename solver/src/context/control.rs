//! When a run has to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use infima_ad::check_environment;
use infima_ad::engine::Interrupt;

use super::threads::Threads;
use crate::api::cancel::Cancel;
use crate::api::error::Error;
use crate::api::solution::Limit;
use crate::api::solver::Solver;

/// About what a node of a graph takes in all the programs that are made of it.
const NODE_BYTES: usize = 512;
/// The programs may take this much however low the memory limit is.
const LEAST_MEMORY: usize = 64 << 20;

/// The options of one run, and what it has used up.
pub struct Control<'a> {
    pub solver: &'a Solver,
    pub start: Instant,
    pub interrupt: Interrupt,
    pub threads: Threads,
    boxes: AtomicU64,
}

impl<'a> Control<'a> {
    /// Fails if nothing can be proven on this thread.
    pub fn new(solver: &'a Solver) -> Result<Self, Error> {
        check_environment()?;
        let start = Instant::now();
        let interrupt = Interrupt {
            deadline: solver.time_limit.and_then(|limit| start.checked_add(limit)),
            flag: solver.cancel.as_ref().map(|cancel| Arc::clone(&cancel.0)),
            most_nodes: solver.memory_limit.max(LEAST_MEMORY) / NODE_BYTES,
        };
        let threads = Threads::new(solver.threads, interrupt.clone());
        Ok(Self { solver, start, interrupt, threads, boxes: AtomicU64::new(0) })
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
            self.interrupt.is_due().then_some(Limit::Time)
        }
    }

    /// Whether half of the time limit has passed.
    pub fn is_half_over(&self) -> bool {
        self.solver.time_limit.is_some_and(|limit| self.start.elapsed() >= limit / 2)
    }

    /// The limit that made compiling fail, or the error itself if it was none.
    pub fn limit_behind(&self, cause: Error) -> Result<Limit, Error> {
        match cause {
            Error::Function(infima_ad::Error::Interrupted) => {
                Ok(self.limit().unwrap_or(Limit::Time))
            }
            Error::Function(infima_ad::Error::TooLarge(_)) => Ok(Limit::Memory),
            _ => Err(cause),
        }
    }
}
