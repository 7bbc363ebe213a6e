//! What the leading rank knows of the others.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::api::link::Link;

/// The boxes in a loan at first, and the least and the most to which that adapts.
const LOAN_SIZES: [usize; 3] = [256, 64, 1 << 16];

pub struct RankState {
    /// For each rank, the digests of the tasks that it has been sent.
    pub briefed: Vec<HashSet<u128>>,
    /// The most boxes that a rank is lent.
    pub loan_size: usize,
}

impl RankState {
    /// A loan should last until it is recalled, and every box beyond that travels for nothing.
    pub fn adapt(&mut self, ran_dry: bool) {
        let step = (self.loan_size / self.briefed.len()).max(1);
        let wanted =
            if ran_dry { self.loan_size + step } else { self.loan_size - step.div_ceil(4) };
        self.loan_size = wanted.clamp(LOAN_SIZES[1], LOAN_SIZES[2]);
    }
}

pub struct Assistants<'a> {
    pub link: &'a dyn Link,
    state: Mutex<RankState>,
}

impl<'a> Assistants<'a> {
    pub fn new(link: &'a dyn Link) -> Self {
        let state =
            RankState { briefed: vec![HashSet::new(); link.ranks()], loan_size: LOAN_SIZES[0] };
        Self { link, state: state.into() }
    }

    pub fn state(&self) -> MutexGuard<'_, RankState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Lets a little time pass while a message is awaited: the more, the longer it has been.
pub fn pause(since: Instant) {
    match since.elapsed() {
        short if short < Duration::from_millis(2) => std::thread::yield_now(),
        long => std::thread::sleep((long / 32).min(Duration::from_millis(2))),
    }
}
