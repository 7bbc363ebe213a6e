//! The memory of a batch of boxes.

use std::cell::Cell;
use std::ops::Index;

use crate::budget::Budget;
use crate::simd::{Backend, MAX_WIDTH, Memory, Vector};
use crate::{Error, Interval};

/// The working memory of a batch. It has a row for each slot of a program, and in each row a pair
/// of doubles for each box: the two bounds of an interval, or two points. Within a row, a vector of
/// first halves alternates with a vector of second halves, so that each loads with one instruction.
#[derive(Clone, Debug)]
pub struct LaneTable {
    memory: Memory,
    pub backend: Backend,
    pub capacity: usize,
    width: usize,
    /// The distance in pairs from one row to the next, and that from one vector of boxes to the
    /// next, divided by `width`.
    strides: [usize; 2],
}

impl LaneTable {
    /// For work that takes one row at a time through all boxes.
    pub fn new(rows: usize, capacity: usize, backend: Backend) -> Self {
        let capacity = capacity.max(1).next_multiple_of(MAX_WIDTH);
        Self {
            memory: Memory::new(2 * rows * capacity),
            backend,
            capacity,
            width: backend.width(),
            strides: [capacity, 1],
        }
    }

    /// Asks the budget for the smallest table of so many rows. Code that could not run is refused
    /// when it is compiled, as running cannot fail.
    pub fn ask(rows: usize) -> Result<(), Error> {
        Budget::ask(rows.saturating_mul(MAX_WIDTH * size_of::<Interval>()))
    }

    /// A table that holds nothing yet.
    pub fn empty() -> Self {
        Self::empty_for(Backend::chosen())
    }

    /// The same for any instruction set.
    pub fn empty_for(backend: Backend) -> Self {
        Self { capacity: 0, ..Self::new(0, 0, backend) }
    }

    /// Makes room for `count` boxes, in the layout of `make`, and may forget the old ones. It grows
    /// with the batches, since most searches end while those are small, and fresh pages would be much
    /// of their cost.
    pub fn reserve(&mut self, rows: usize, count: usize, make: fn(usize, usize, Backend) -> Self) {
        if count > self.capacity {
            self.memory = Memory::default();
            *self = make(rows, count.next_power_of_two(), self.backend);
        }
    }

    /// For work that takes one vector of boxes at a time through all rows. Those are contiguous, so a
    /// long program stays in the cache however large the batch.
    pub fn by_columns(rows: usize, capacity: usize, backend: Backend) -> Self {
        let rows = rows.max(1);
        Self { strides: [backend.width(), rows], ..Self::new(rows, capacity, backend) }
    }

    /// A table by columns for as many boxes, with a copy of the first `kept` rows.
    pub(crate) fn with_columns(&self, rows: usize, kept: usize) -> Self {
        let mut table =
            Self { capacity: self.capacity, ..Self::by_columns(rows, self.capacity, self.backend) };
        for (row, lane) in (0..kept).flat_map(|row| (0..self.capacity).map(move |lane| (row, lane)))
        {
            table.set(row, lane, self.get(row, lane));
        }
        table
    }

    #[inline(always)]
    fn place(&self, row: usize, lane: usize) -> usize {
        let within = lane & (self.width - 1);
        2 * (row * self.strides[0] + (lane - within) * self.strides[1]) + within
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

    #[inline(always)]
    pub fn interval(&self, row: usize, lane: usize) -> Interval {
        let [lo, hi] = self.get(row, lane);
        Interval::raw(lo, hi)
    }

    /// The empty set is stored as the whole line.
    #[inline(always)]
    pub fn set_interval(&mut self, row: usize, lane: usize, x: Interval) {
        let x = x.or_entire();
        self.set(row, lane, [x.inf(), x.sup()]);
    }

    /// Where the first or second half of a box's first pair is.
    #[inline(always)]
    pub(crate) fn start(&self, lane: usize, half: usize) -> usize {
        self.place(0, lane) + half * self.width
    }

    /// The pairs of one box, to read many of them.
    #[inline(always)]
    pub(crate) fn column(&self, lane: usize) -> Column<'_> {
        self.whole().at(self.start(lane, 0))
    }

    /// The pairs of the first box.
    #[inline(always)]
    pub(crate) fn whole(&self) -> Column<'_> {
        Column { doubles: self.memory.doubles(), gap: self.width, stride: 2 * self.strides[0] }
    }

    /// Changes one half or both in the first rows, for `G` lanes that lie side by side from a
    /// [`start`](Self::start). Each lane has one item for each row. Several lanes take one store.
    #[inline(always)]
    pub(crate) fn fill<T: Copy, const G: usize, const N: usize>(
        &mut self,
        start: usize,
        lanes: [&[T]; G],
        halves: impl Fn(T) -> [f64; N],
    ) {
        let (gap, stride, doubles) = (self.width, 2 * self.strides[0], self.memory.doubles_mut());
        for row in 0..lanes[0].len() {
            let items: [_; G] = std::array::from_fn(|lane| halves(lanes[lane][row]));
            for half in 0..N {
                let side: [_; G] = std::array::from_fn(|lane| items[lane][half]);
                doubles[start + row * stride + half * gap..][..G].copy_from_slice(&side);
            }
        }
    }

    /// Of a table made by columns, the rows of each vector that holds one of the first `count` boxes.
    #[inline(always)]
    pub(crate) fn columns<V: Vector>(&mut self, count: usize) -> impl Iterator<Item = &[Pair<V>]> {
        self.memory.groups().chunks_exact(self.strides[1]).take(count.div_ceil(V::WIDTH))
    }

    /// The same as plain doubles.
    #[cfg(jit)]
    #[inline(always)]
    pub(crate) fn blocks(&mut self, count: usize) -> impl Iterator<Item = &mut [f64]> {
        let vectors = self.vectors(count);
        self.memory.doubles_mut().chunks_mut(2 * self.width * self.strides[1]).take(vectors)
    }

    /// How many vectors the first `count` boxes lie in.
    #[inline(always)]
    pub(crate) fn vectors(&self, count: usize) -> usize {
        (count + self.width - 1) >> self.width.ilog2()
    }

    /// The memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(self.memory.doubles())
    }

    /// The rows as vectors, cut to those that hold the first `count` boxes.
    #[inline(always)]
    pub(crate) fn rows<V: Vector>(&mut self, count: usize) -> LaneRows<'_, V> {
        let strides = [self.strides[0] / V::WIDTH, self.strides[1]];
        LaneRows {
            len: count.min(self.capacity).div_ceil(V::WIDTH),
            cells: self.memory.groups(),
            strides,
        }
    }
}

/// The pairs of one box in a [`LaneTable`].
#[derive(Clone, Copy)]
pub struct Column<'a> {
    doubles: &'a [f64],
    /// From a first half to the second.
    gap: usize,
    stride: usize,
}

impl Column<'_> {
    /// The first or second half in one row.
    #[inline(always)]
    pub(crate) fn get(self, row: usize, half: usize) -> f64 {
        self.doubles[row * self.stride + half * self.gap]
    }

    /// Of the [whole](LaneTable::whole), the column at a [start](LaneTable::start).
    #[inline(always)]
    pub(crate) fn at(self, start: usize) -> Self {
        Self { doubles: &self.doubles[start..], ..self }
    }
}

/// A pair of vectors in a [`LaneTable`].
pub(crate) type Pair<V> = Cell<[V; 2]>;

#[derive(Clone, Copy)]
pub(crate) struct LaneRows<'a, V> {
    cells: &'a [Pair<V>],
    /// The pairs from one row to the next, and from one vector to the next.
    strides: [usize; 2],
    pub len: usize,
}

impl<'a, V: Vector> LaneRows<'a, V> {
    #[inline(always)]
    pub fn row(self, index: u32) -> LaneRow<'a, V> {
        LaneRow {
            cells: self.cells,
            first: index as usize * self.strides[0],
            stride: self.strides[1],
        }
    }

    /// Gives a row the same pair throughout.
    #[inline(always)]
    pub fn fill(self, index: u32, pair: [V; 2]) {
        for k in 0..self.len {
            self.row(index)[k].set(pair);
        }
    }

    /// Whether every pair of some rows passes a test.
    #[inline(always)]
    pub fn pass(
        self,
        indices: impl Iterator<Item = u32>,
        test: impl Fn([V; 2]) -> V::Mask,
    ) -> bool {
        let mut passed = V::splat(0.0).at_most(V::splat(0.0));
        for index in indices {
            for k in 0..self.len {
                passed = passed & test(self.row(index)[k].get());
            }
        }
        V::all(passed)
    }
}

/// The pairs of vectors in one row.
#[derive(Clone, Copy)]
pub(crate) struct LaneRow<'a, V> {
    cells: &'a [Pair<V>],
    first: usize,
    stride: usize,
}

impl<V> Index<usize> for LaneRow<'_, V> {
    type Output = Pair<V>;

    #[inline(always)]
    fn index(&self, k: usize) -> &Pair<V> {
        &self.cells[self.first + k * self.stride]
    }
}
