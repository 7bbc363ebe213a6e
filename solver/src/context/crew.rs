//! What the leading rank knows of the others.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::api::link::Link;

/// The boxes in a lot at first, and the least and the most to which that adapts.
const LOTS: [usize; 3] = [256, 64, 1 << 16];

pub struct Roster {
    /// For each rank, the digests of the tasks that it has been sent.
    pub briefed: Vec<HashSet<u128>>,
    /// The most boxes that a rank is lent.
    pub lot: usize,
}

impl Roster {
    /// A lot should last until it is recalled, and every box beyond that travels for nothing.
    pub fn adapt(&mut self, ran_dry: bool) {
        let step = (self.lot / self.briefed.len()).max(1);
        let wanted = if ran_dry { self.lot + step } else { self.lot - step.div_ceil(4) };
        self.lot = wanted.clamp(LOTS[1], LOTS[2]);
    }
}

pub struct Crew<'a> {
    pub link: &'a dyn Link,
    roster: Mutex<Roster>,
}

impl<'a> Crew<'a> {
    pub fn new(link: &'a dyn Link) -> Self {
        let roster = Roster { briefed: vec![HashSet::new(); link.ranks()], lot: LOTS[0] };
        Self { link, roster: roster.into() }
    }

    pub fn roster(&self) -> MutexGuard<'_, Roster> {
        self.roster.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Lets a little time pass while a message is awaited: the more, the longer it has been.
pub fn pause(since: Instant) {
    match since.elapsed() {
        short if short < Duration::from_millis(2) => std::thread::yield_now(),
        long => std::thread::sleep((long / 32).min(Duration::from_millis(2))),
    }
}
