//! Memory for work that takes one vector of boxes at a time through a whole program.

use super::evaluator::Pair;
use super::simd::{Backend, MAX_WIDTH, Memory, Vector};

/// Rows of pairs of doubles, with one pair for each box. The rows of one vector of boxes are
/// contiguous, so a long program stays in the cache however large the batch.
#[derive(Clone, Debug)]
pub(crate) struct Columns {
    memory: Memory,
    pub backend: Backend,
    pub capacity: usize,
    rows: usize,
    width: usize,
}

impl Columns {
    pub fn new(rows: usize, capacity: usize, backend: Backend) -> Self {
        let (rows, capacity) = (rows.max(1), capacity.next_multiple_of(MAX_WIDTH));
        Self {
            memory: Memory::new(2 * rows * capacity),
            backend,
            capacity,
            rows,
            width: backend.width(),
        }
    }

    #[inline(always)]
    fn place(&self, row: usize, lane: usize) -> usize {
        let within = lane & (self.width - 1);
        2 * ((lane - within) * self.rows + row * self.width) + within
    }

    #[inline(always)]
    pub fn get(&self, row: usize, lane: usize) -> [f64; 2] {
        let (place, doubles) = (self.place(row, lane), self.memory.doubles());
        [doubles[place], doubles[place + self.width]]
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, lane: usize, [first, second]: [f64; 2]) {
        let (place, width, doubles) =
            (self.place(row, lane), self.width, self.memory.doubles_mut());
        (doubles[place], doubles[place + width]) = (first, second);
    }

    /// The rows of each vector that holds one of the first `count` boxes.
    #[inline(always)]
    pub fn columns<V: Vector>(&mut self, count: usize) -> impl Iterator<Item = &[Pair<V>]> {
        self.memory.groups().chunks_exact(self.rows).take(count.div_ceil(V::WIDTH))
    }
}
