//! The boxes not yet discarded.

use super::batch::Batch;
use super::pass::Pass;
use super::queue::{Priority, Queue};
use crate::model::boxes::Boxes;

#[derive(Clone)]
pub struct Frontier {
    pub waiting: Queue,
    pub settled: Boxes,
    /// The least lower bound of a settled box.
    pub settled_lower: f64,
}

impl Frontier {
    pub fn new(variables: usize) -> Self {
        Self {
            waiting: Queue::of(Boxes::new(variables), Priority::Lowest),
            settled: Boxes::new(variables),
            settled_lower: f64::INFINITY,
        }
    }

    pub fn bytes(&self) -> usize {
        self.waiting.bytes() + self.settled.bytes()
    }

    /// Makes the settled boxes wait again, for another aim.
    pub fn unsettle(&mut self, cutoff: f64) {
        self.settled
            .iter()
            .filter(|(_, inherited)| inherited.lower <= cutoff)
            .for_each(|(sides, inherited)| self.waiting.push(sides, inherited));
        self.settled = Boxes::new(self.settled.variables());
        self.settled_lower = f64::INFINITY;
    }

    /// Takes back what a worker holds.
    pub fn receive(&mut self, batch: &mut Batch, cutoff: f64) {
        batch
            .pending
            .iter()
            .filter(|(_, inherited)| inherited.lower <= cutoff)
            .for_each(|(sides, inherited)| self.waiting.push(sides, inherited));
        batch.pending.clear();
        self.settled_lower = batch
            .settled
            .iter()
            .fold(self.settled_lower, |lower, (_, inherited)| lower.min(inherited.lower));
        self.settled.take_from(&mut batch.settled, 0);
    }

    /// Adds the boxes of another frontier, except waiting ones whose lower bound is above `cutoff`.
    pub fn absorb(&mut self, other: &Self, cutoff: f64) {
        let waiting = other.waiting.iter().filter(|(_, inherited)| inherited.lower <= cutoff);
        waiting.for_each(|(sides, inherited)| self.waiting.push(sides, inherited));
        other.settled.iter().for_each(|(sides, inherited)| _ = self.settled.push(sides, inherited));
        self.settled_lower = self.settled_lower.min(other.settled_lower);
    }

    /// Hands out up to `count` boxes that still need work.
    pub fn hand_out(&mut self, batch: &mut Batch, count: usize, pass: &Pass) {
        let lowest_first = self.waiting.priority() == Priority::Lowest;
        while batch.pending.len() < count {
            match self.waiting.pop() {
                Some((_, inherited)) if inherited.lower > pass.cutoff() && lowest_first => {
                    self.waiting.clear()
                }
                Some((_, inherited)) if inherited.lower > pass.cutoff() => {}
                Some((sides, inherited)) => _ = batch.pending.push(sides, inherited),
                None => return,
            }
        }
    }
}
