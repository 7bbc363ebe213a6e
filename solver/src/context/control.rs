//! When a run has to stop.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use infima_ad::engine::{Account, Budget, Charge, MaskedTraps};

use super::assistants::Assistants;
use super::checkpoint_file::CheckpointFile;
use super::threads::Threads;
use crate::api::cancel::Cancel;
use crate::api::error::Error;
use crate::api::solution::Limit;
use crate::api::solver::{LEAST_MEMORY, Solver};

/// The most sides in the regions of a result, and how many of them even the shortest run may report.
const REPORTED_SIDES: [usize; 2] = [1 << 20, 1 << 17];
/// The memory for reporting one side of a region, and the seconds of a time limit that each reported
/// side needs. The second is ten times the real cost, so reporting takes a tenth of the limit.
const SIDE_BYTES: usize = 192;
const SIDE_SECONDS: f64 = 8e-6;

/// The options of one run, and what it has used up.
pub struct Control<'a> {
    pub solver: &'a Solver,
    pub start: Instant,
    pub budget: Budget,
    pub threads: Threads,
    /// The other ranks, if there are any.
    pub assistants: Option<Assistants<'a>>,
    pub checkpoint_file: Option<CheckpointFile<'a>>,
    pub seeks_roots: bool,
    boxes: AtomicU64,
    is_expired: AtomicBool,
    stored_boxes: Mutex<Charge>,
    _masked: MaskedTraps,
}

impl<'a> Control<'a> {
    /// Fails if nothing can be proven on this thread.
    pub fn new(solver: &'a Solver) -> Result<Self, Error> {
        let masked = MaskedTraps::checked()?;
        let start = Instant::now();
        let deadline = solver.time_limit.and_then(|limit| start.checked_add(limit));
        let flag = solver.cancel.as_ref().map(|cancel| Arc::clone(&cancel.0));
        let budget = Budget::new(deadline, flag, solver.memory_limit.max(LEAST_MEMORY));
        let threads = Threads::new(solver.threads, budget.clone());
        let assistants =
            solver.link.as_deref().filter(|link| link.ranks() > 1).map(Assistants::new);
        let (checkpoint_file, seeks_roots, boxes, is_expired, stored_boxes) = Default::default();
        Ok(Self {
            solver,
            start,
            budget,
            threads,
            assistants,
            checkpoint_file,
            seeks_roots,
            boxes,
            is_expired,
            stored_boxes,
            _masked: masked,
        })
    }

    /// Counts the memory that a search's earlier runs hold on `account`, and adds to that.
    pub fn continue_on(&mut self, account: &Account) {
        self.budget = self.budget.clone().on(account);
        self.threads = Threads::new(self.solver.threads, self.budget.clone());
    }

    /// Charges the budget for the `stored` bytes of boxes, and returns how many they may grow to.
    pub fn memory_for_boxes(&self, stored: usize) -> usize {
        self.stored_boxes.lock().unwrap_or_else(PoisonError::into_inner).set(stored);
        self.solver.memory_limit.min(stored.saturating_add(self.budget.left()))
    }

    /// Whether over half of the memory is in use, so that what can be made again should be freed.
    pub fn is_short_of_memory(&self) -> bool {
        self.budget.left() < self.budget.used()
    }

    /// How many regions in so many variables can be reported within the limits.
    pub fn most_regions(&self, variables: usize) -> usize {
        let [most, least] = REPORTED_SIDES;
        let in_time = self
            .solver
            .time_limit
            .map_or(most, |limit| (limit.as_secs_f64() / SIDE_SECONDS) as usize);
        let sides = in_time.min(self.budget.left() / SIDE_BYTES).clamp(least, most);
        (sides / variables.max(1)).max(1)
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

    /// The limit reached. The owner of the boxes also watches that they keep to their part of the memory.
    pub fn limit(&self) -> Option<Limit> {
        if self.solver.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            Some(Limit::Cancelled)
        } else if self.boxes.load(Relaxed) >= self.solver.box_limit {
            Some(Limit::Boxes)
        } else if self.budget.is_overdrawn() {
            Some(Limit::Memory)
        } else {
            (self.is_expired.load(Relaxed) || self.budget.is_spent()).then_some(Limit::Time)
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
