//! When a run has to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use infima_ad::check_environment;
use infima_ad::engine::Interrupt;

use super::crew::Crew;
use super::keeper::Keeper;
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
    /// The other ranks, if there are any.
    pub crew: Option<Crew<'a>>,
    pub keeper: Option<Keeper<'a>>,
    pub seeks_roots: bool,
    boxes: AtomicU64,
    is_expired: AtomicBool,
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
        let crew = solver.link.as_deref().filter(|link| link.ranks() > 1).map(Crew::new);
        let (keeper, seeks_roots, boxes, is_expired) = Default::default();
        Ok(Self { solver, start, interrupt, threads, crew, keeper, seeks_roots, boxes, is_expired })
    }

    /// Ends the time early, as what is left is needed for something else.
    pub fn expire(&self) {
        self.is_expired.store(true, Relaxed);
    }

    pub fn boxes_left(&self) -> u64 {
        self.solver.box_limit.saturating_sub(self.boxes.load(Relaxed))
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
            (self.is_expired.load(Relaxed) || self.interrupt.is_due()).then_some(Limit::Time)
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
