//! The boxes that wait to be bounded.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use infima_ad::Interval;

use crate::model::boxes::{Boxes, Inherited};
use crate::model::sides;

/// Which box comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    /// The least lower bound. Among equals the shallowest, but at −∞ the deepest, which soon shows
    /// whether that bound can be lifted.
    Lowest,
    Shallowest,
    Widest,
    /// Keeps the queue from growing.
    Deepest,
}

/// An integer that sorts as the double does.
fn sortable(x: f64) -> u64 {
    x.to_bits() ^ if x.is_sign_negative() { u64::MAX } else { 1 << 63 }
}

impl Priority {
    fn key(self, sides: &[Interval], inherited: Inherited) -> (u64, u32) {
        let (lower, depth) = (sortable(inherited.lower + 0.0), inherited.depth);
        match self {
            Self::Lowest if inherited.lower == f64::NEG_INFINITY => (lower, !depth),
            Self::Lowest => (lower, depth),
            Self::Shallowest => (depth.into(), (lower >> 32) as u32),
            Self::Widest => (!sortable(sides::width(sides)), depth),
            Self::Deepest => ((!depth).into(), (lower >> 32) as u32),
        }
    }
}

type HeapEntry = Reverse<(u64, u32, u32)>;

/// A heap of places in a pool of boxes.
#[derive(Clone)]
pub struct Queue {
    priority: Priority,
    heap: BinaryHeap<HeapEntry>,
    pool: Boxes,
    vacant: Vec<u32>,
}

impl Queue {
    pub fn of(pool: Boxes, priority: Priority) -> Self {
        let mut queue = Self { priority, heap: BinaryHeap::new(), pool, vacant: Vec::new() };
        queue.heap = (0..queue.pool.len() as u32).map(|place| queue.entry(place)).collect();
        queue
    }

    /// The pool, and the places in it of the waiting boxes.
    pub fn pool(&self) -> (&Boxes, Vec<u32>) {
        (&self.pool, self.heap.iter().map(|entry| entry.0.2).collect())
    }

    pub fn len(&self) -> usize {
        self.heap.len()
    }

    pub fn is_empty(&self) -> bool {
        self.heap.is_empty()
    }

    /// The memory that the waiting boxes take. The pool is never larger than this was at its most.
    pub fn bytes(&self) -> usize {
        self.len()
            * (self.pool.bytes() / self.pool.len().max(1)
                + size_of::<HeapEntry>()
                + size_of::<u32>())
    }

    fn entry(&self, place: u32) -> HeapEntry {
        let k = place as usize;
        let (key, tie) = self.priority.key(self.pool.sides(k), self.pool.inherited[k]);
        Reverse((key, tie, place))
    }

    pub fn push(&mut self, sides: &[Interval], inherited: Inherited) {
        let place = self.vacant.pop().unwrap_or_else(|| {
            self.pool.push(sides, inherited);
            self.pool.len() as u32 - 1
        });
        self.pool.sides_mut(place as usize).copy_from_slice(sides);
        self.pool.inherited[place as usize] = inherited;
        self.heap.push(self.entry(place));
    }

    pub fn pop(&mut self) -> Option<(&[Interval], Inherited)> {
        let Reverse((.., place)) = self.heap.pop()?;
        self.vacant.push(place);
        Some((self.pool.sides(place as usize), self.pool.inherited[place as usize]))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[Interval], Inherited)> {
        self.heap
            .iter()
            .map(|entry| entry.0.2 as usize)
            .map(|k| (self.pool.sides(k), self.pool.inherited[k]))
    }

    pub fn clear(&mut self) {
        self.heap.clear();
        self.pool.clear();
        self.vacant.clear();
    }

    /// Frees the room that boxes have left behind.
    pub fn shrink(&mut self) {
        if 2 * self.len() < self.pool.len() {
            let mut pool = Boxes::new(self.pool.variables());
            self.iter().for_each(|(sides, inherited)| _ = pool.push(sides, inherited));
            *self = Self::of(pool, self.priority);
        }
        self.heap.shrink_to_fit();
        self.vacant.shrink_to_fit();
        self.pool.shrink();
    }

    pub fn priority(&self) -> Priority {
        self.priority
    }

    pub fn reorder(&mut self, priority: Priority) {
        if priority != self.priority {
            self.priority = priority;
            let mut entries = std::mem::take(&mut self.heap).into_vec();
            entries.iter_mut().for_each(|entry| *entry = self.entry(entry.0.2));
            self.heap = entries.into();
        }
    }

    /// The least lower bound of a waiting box.
    pub fn lower(&self) -> f64 {
        let candidates = if self.priority == Priority::Lowest { 1 } else { self.len() };
        self.iter()
            .take(candidates)
            .fold(f64::INFINITY, |lower, (_, inherited)| lower.min(inherited.lower))
    }
}
