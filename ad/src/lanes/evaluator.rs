//! Runs a program on a batch of boxes.

use std::cell::Cell;

use super::simd::{Backend, Kernel, MAX_WIDTH, Memory, Vector};
use super::span::Span;
use crate::real::Primitive;
use crate::tape::program::{Instruction, Op, Program};
use crate::{Interval, Regularity};

/// Rows of pairs of doubles, with one pair for each box of a batch. Within a row, a vector of first
/// halves alternates with a vector of second halves.
#[derive(Clone, Debug)]
pub struct Table {
    memory: Memory,
    pub backend: Backend,
    pub capacity: usize,
    width: usize,
}

impl Table {
    pub fn new(rows: usize, capacity: usize, backend: Backend) -> Self {
        let capacity = capacity.max(1).next_multiple_of(MAX_WIDTH);
        Self { memory: Memory::new(2 * rows * capacity), backend, capacity, width: backend.width() }
    }

    #[inline(always)]
    fn place(&self, row: usize, lane: usize) -> usize {
        2 * (row * self.capacity + lane) - (lane & (self.width - 1))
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

    /// The pairs of one box, to read many of them.
    #[inline(always)]
    pub(crate) fn column(&self, lane: usize) -> Column<'_> {
        let firsts = &self.memory.doubles()[self.place(0, lane)..];
        let seconds = &firsts[self.width..];
        Column { halves: [&firsts[..seconds.len()], seconds], stride: 2 * self.capacity }
    }

    /// Changes the first pairs of one box, one for each item.
    #[inline(always)]
    pub(crate) fn fill<T: Copy>(
        &mut self,
        lane: usize,
        items: &[T],
        write: impl Fn(T, [&mut f64; 2]),
    ) {
        let (place, width, stride) = (self.place(0, lane), self.width, 2 * self.capacity);
        for (row, &item) in items.iter().enumerate() {
            let pair = &mut self.memory.doubles_mut()[place + row * stride..][..=width];
            if let [first, .., second] = pair {
                write(item, [first, second]);
            }
        }
    }

    /// The rows as vectors, cut to those that hold the first `count` boxes.
    #[inline(always)]
    pub(crate) fn rows<V: Vector>(&mut self, count: usize) -> Rows<'_, V> {
        let (stride, len) = (self.capacity / V::WIDTH, count.min(self.capacity).div_ceil(V::WIDTH));
        Rows { cells: self.memory.groups(), stride, len }
    }
}

/// The pairs of one box in a [`Table`].
#[derive(Clone, Copy)]
pub struct Column<'a> {
    halves: [&'a [f64]; 2],
    stride: usize,
}

impl Column<'_> {
    /// The first or second half in one row.
    #[inline(always)]
    pub(crate) fn get(self, row: usize, half: usize) -> f64 {
        self.halves[half][row * self.stride]
    }

    /// The same with the halves exchanged.
    #[inline(always)]
    pub(crate) fn swapped(self) -> Self {
        Self { halves: [self.halves[1], self.halves[0]], ..self }
    }
}

/// A pair of vectors in a [`Table`].
pub(crate) type Pair<V> = Cell<[V; 2]>;

#[derive(Clone, Copy)]
pub(crate) struct Rows<'a, V> {
    cells: &'a [Pair<V>],
    stride: usize,
    pub len: usize,
}

impl<'a, V: Vector> Rows<'a, V> {
    #[inline(always)]
    pub fn row(self, index: u32) -> &'a [Pair<V>] {
        &self.cells[index as usize * self.stride..][..self.len]
    }
}

/// Computes one instruction for each vector of a row. `$keep` combines the old content with the new.
macro_rules! each {
    ($rows:ident, $out:ident, $keep:ident, |$($x:ident),*| $result:expr) => {{
        let ($out, $($x),*) = ($rows.row($out), $($rows.row($x)),*);
        for k in 0..$rows.len {
            $(let $x = Span::from($x[k].get());)*
            let result: Span<V> = $result;
            $out[k].set(if $keep { result.clamped($out[k].get().into()) } else { result }.into());
        }
    }};
}

/// Runs the code. With `KEEP`, each result is narrowed to what its slot already holds.
#[inline(always)]
pub(crate) fn forward<V: Vector, const KEEP: bool>(program: &Program, rows: Rows<V>) {
    for &Instruction { op, out, a, b } in &program.code {
        let constant = || program.constants[b as usize].enclosure;
        match op {
            Op::Constant => {
                let c = Span::splat(constant());
                rows.row(out).iter().for_each(|cell| cell.set(c.into()));
            }
            Op::Add => each!(rows, out, KEEP, |a, b| a + b),
            Op::Sub => each!(rows, out, KEEP, |a, b| a - b),
            Op::Mul => each!(rows, out, KEEP, |a, b| a * b),
            Op::Div => each!(rows, out, KEEP, |a, b| a / b),
            Op::Neg => each!(rows, out, KEEP, |a| -a),
            Op::Sqr => each!(rows, out, KEEP, |a| a.squared()),
            Op::Shift => {
                let c = Span::splat(constant());
                each!(rows, out, KEEP, |a| a + c);
            }
            Op::Reflect => {
                let c = Span::splat(constant());
                each!(rows, out, KEEP, |a| c - a);
            }
            Op::Scale if constant().is_singleton() && constant().inf().fract() == 0.0 => {
                let c = V::splat(constant().mag());
                if constant().inf() > 0.0 {
                    each!(rows, out, KEEP, |a| a.multiplied(c));
                } else {
                    each!(rows, out, KEEP, |a| (-a).multiplied(c));
                }
            }
            Op::Scale if constant().inf() > 0.0 => {
                let c = Span::splat(constant());
                each!(rows, out, KEEP, |a| a.scaled(c));
            }
            Op::Scale => {
                let c = Span::splat(-constant());
                each!(rows, out, KEEP, |a| -a.scaled(c));
            }
            Op::Unary(op) => each!(rows, out, KEEP, |a| a.apply(op)),
            Op::Binary(op) => each!(rows, out, KEEP, |a, b| a.binary(op, b)),
            Op::Branch { blend, by } => each!(rows, out, KEEP, |by, a, b| by.branch(blend, a, b)),
        }
    }
}

/// Runs the code on the first `count` boxes of a table.
pub(crate) fn run(program: &Program, table: &mut Table, count: usize) {
    struct Run<'a>(&'a Program, &'a mut Table, usize);
    impl Kernel for Run<'_> {
        #[inline(always)]
        fn run<V: Vector>(self) {
            forward::<V, false>(self.0, self.1.rows(self.2));
        }
    }
    table.backend.run(Run(program, table, count));
}

/// Working memory in which one program runs on up to `capacity` boxes at once.
#[derive(Clone, Debug)]
pub struct Lanes {
    table: Table,
}

impl Lanes {
    /// Memory for `program`, with the chosen instruction set.
    pub fn new(program: &Program, capacity: usize) -> Self {
        Self::with_backend(program, capacity, Backend::chosen())
    }

    /// Memory for `program`, with the given instruction set.
    pub fn with_backend(program: &Program, capacity: usize, backend: Backend) -> Self {
        Self { table: Table::new(program.slots, capacity, backend) }
    }

    /// How many boxes it holds; at least as many as were asked for.
    pub fn capacity(&self) -> usize {
        self.table.capacity
    }

    /// Sets one input of one box. An empty interval stands for the whole line.
    #[inline]
    pub fn set(&mut self, lane: usize, input: usize, x: Interval) {
        self.table.set_interval(input, lane, x);
    }

    /// Sets the first inputs of one box.
    #[inline]
    pub fn load(&mut self, lane: usize, inputs: &[Interval]) {
        inputs.iter().enumerate().for_each(|(input, &x)| self.set(lane, input, x));
    }

    /// Runs the program for which it was made on the first `count` boxes.
    pub fn run(&mut self, program: &Program, count: usize) {
        run(program, &mut self.table, count);
    }

    /// Output k of one box. It is never empty: the regularity tells where it is undefined.
    #[inline]
    pub fn output(&self, program: &Program, lane: usize, k: usize) -> Interval {
        self.table.interval(program.outputs[k] as usize, lane)
    }

    /// Output k of one box, read as the code of a regularity.
    #[inline]
    pub fn regularity(&self, program: &Program, lane: usize, k: usize) -> Regularity {
        Regularity::decode(self.output(program, lane, k))
    }
}
