//! The boxes not yet discarded, and their hand-over between threads.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::batch::Batch;
use super::boxes::Boxes;
use super::queue::{Priority, Queue};
use crate::steps::Pass;

pub struct Frontier {
    pub waiting: Queue,
    pub settled: Boxes,
    /// The least lower bound of a settled box.
    pub settled_lower: f64,
}

impl Frontier {
    pub fn new(variables: usize) -> Self {
        Self {
            waiting: Queue::new(variables, Priority::Lowest),
            settled: Boxes::new(variables),
            settled_lower: f64::INFINITY,
        }
    }

    pub fn bytes(&self) -> usize {
        self.waiting.bytes() + self.settled.bytes()
    }

    pub fn clear(&mut self) {
        self.waiting.clear();
        self.settled.clear();
        self.settled_lower = f64::INFINITY;
    }

    /// Makes the settled boxes wait again, for another aim.
    pub fn unsettle(&mut self, cutoff: f64) {
        self.settled
            .iter()
            .filter(|(_, note)| note.lower <= cutoff)
            .for_each(|(sides, note)| self.waiting.push(sides, note));
        self.settled = Boxes::new(self.settled.variables());
        self.settled_lower = f64::INFINITY;
    }

    /// Takes back what a worker holds.
    fn receive(&mut self, batch: &mut Batch, cutoff: f64) {
        batch
            .pending
            .iter()
            .filter(|(_, note)| note.lower <= cutoff)
            .for_each(|(sides, note)| self.waiting.push(sides, note));
        batch.pending.clear();
        self.settled_lower =
            batch.settled.iter().fold(self.settled_lower, |lower, (_, note)| lower.min(note.lower));
        self.settled.take_from(&mut batch.settled, 0);
    }

    /// Hands out up to `count` boxes that still need work.
    fn hand_out(&mut self, batch: &mut Batch, count: usize, pass: &Pass) {
        let lowest_first = self.waiting.priority() == Priority::Lowest;
        while batch.pending.len() < count {
            match self.waiting.pop() {
                Some((_, note)) if note.lower > pass.cutoff() && lowest_first => {
                    self.waiting.clear()
                }
                Some((_, note)) if note.lower > pass.cutoff() => {}
                Some((sides, note)) => _ = batch.pending.push(sides, note),
                None => return,
            }
        }
    }
}

struct State<'a> {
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
    state: Mutex<State<'a>>,
    changed: Condvar,
    /// Whether the workers should come back, because one has nothing to do or all are to pause.
    recall: AtomicBool,
    memory: usize,
}

impl<'a> Exchange<'a> {
    pub fn new(frontier: &'a mut Frontier, quota: u64, memory: usize) -> Self {
        let state = State { frontier, busy: 0, idle: 0, quota: quota as i64 };
        Self { state: state.into(), changed: Condvar::new(), recall: false.into(), memory }
    }

    fn lock(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_recalled(&self) -> bool {
        self.recall.load(Relaxed)
    }

    /// Waits for boxes. Returns `None` when there are no more or it is time to pause.
    pub fn borrow(&self, batch: &mut Batch, count: usize, pass: &Pass) -> Option<Loan<'_, 'a>> {
        let mut state = self.lock();
        while state.quota > 0 && pass.control.limit().is_none() {
            state.frontier.hand_out(batch, count, pass);
            if !batch.pending.is_empty() {
                state.busy += 1;
                self.recall.store(state.idle > 0, Relaxed);
                return Some(Loan(self));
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
pub struct Loan<'e, 'a>(&'e Exchange<'a>);

impl Loan<'_, '_> {
    /// Returns the boxes that are left, and the number that now wait.
    pub fn repay(self, batch: &mut Batch, work: u64, cutoff: f64) -> usize {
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

impl Drop for Loan<'_, '_> {
    fn drop(&mut self) {
        let mut state = self.0.lock();
        state.busy -= 1;
        if state.idle > 0 {
            self.0.changed.notify_all();
        }
    }
}
