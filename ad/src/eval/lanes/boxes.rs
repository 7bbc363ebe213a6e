//! Runs a program on a batch of boxes.

use std::sync::Arc;

use super::table::{LaneRows, LaneTable};
use crate::eval::compiled::CompiledCode;
use crate::eval::evaluation::ResultSource;
use crate::eval::native::{CodeShape, NativeCache};
use crate::eval::program::{Instruction, Op, Program, ScaleFactor, Slot};
use crate::graph::node::CallSite;
use crate::number::real::Primitive;
use crate::number::span::Span;
use crate::simd::{Backend, Kernel, Vector};
use crate::{Compiled, Evaluation, Interval, Regularity};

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

#[inline(always)]
fn forward<V: Vector>(program: &Program, rows: LaneRows<V>, keep: bool) {
    for &Instruction { op, out, a, b } in &program.code {
        let constant = || program.constants[b as usize].enclosure;
        match op {
            Op::Constant => {
                let c = Span::splat(constant());
                rows.fill(out, c.into());
            }
            Op::Add => each!(rows, out, keep, |a, b| a + b),
            Op::Sub => each!(rows, out, keep, |a, b| a - b),
            Op::Mul => each!(rows, out, keep, |a, b| a * b),
            Op::Div => each!(rows, out, keep, |a, b| a / b),
            Op::Neg => each!(rows, out, keep, |a| -a),
            Op::Sqr => each!(rows, out, keep, |a| a.squared()),
            Op::Shift => {
                let c = Span::splat(constant());
                each!(rows, out, keep, |a| a + c);
            }
            Op::Reflect => {
                let c = Span::splat(constant());
                each!(rows, out, keep, |a| c - a);
            }
            Op::Scale => match constant().into() {
                ScaleFactor::Whole(false, c) => {
                    each!(rows, out, keep, |a| a.multiplied(V::splat(c)))
                }
                ScaleFactor::Whole(true, c) => {
                    each!(rows, out, keep, |a| -a.multiplied(V::splat(c)))
                }
                ScaleFactor::Other(false, c) => {
                    each!(rows, out, keep, |a| a.scaled(Span::splat(c)))
                }
                ScaleFactor::Other(true, c) => {
                    each!(rows, out, keep, |a| -a.scaled(Span::splat(c)))
                }
            },
            Op::Unary(op) => each!(rows, out, keep, |a| match a.basic_unary(op) {
                Some(y) => y,
                None => a.unary(op),
            }),
            Op::Binary(op) => each!(rows, out, keep, |a, b| a.binary(op, b)),
            Op::Branch { blend, by } => each!(rows, out, keep, |by, a, b| by.branch(blend, a, b)),
            Op::Call => call(&program.calls[b as usize], rows, out, keep),
        }
    }
}

#[cold]
fn call<V: Vector>(site: &CallSite, rows: LaneRows<V>, out: Slot, keep: bool) {
    for k in 0..rows.len {
        for (slot, y) in (out..).zip(site.results(&|a| Span::from(rows.row(a)[k].get()))) {
            let cell = &rows.row(slot)[k];
            cell.set(if keep { y.clamped(cell.get().into()) } else { y }.into());
        }
    }
}

/// Runs the code on the first `count` boxes of a table. With `keep`, each result is narrowed to what
/// its slot already holds.
pub(crate) fn run(program: &Program, table: &mut LaneTable, count: usize, keep: bool) {
    struct BoxesRun<'a>(&'a Program, &'a mut LaneTable, usize, bool);
    impl Kernel for BoxesRun<'_> {
        #[inline(always)]
        fn run<V: Vector>(self) {
            forward::<V>(self.0, self.1.rows(self.2), self.3);
        }
    }
    table.backend.run(BoxesRun(program, table, count, keep));
}

/// The results of compiled code on a batch of boxes, to be read in any order.
#[derive(Clone, Debug)]
pub struct Enclosures {
    pub(crate) code: Arc<CompiledCode>,
    /// The slots, and one more row for the owner's use.
    pub(crate) table: LaneTable,
    /// The rows that machine code needs, in a table by columns. `None` while there is no such code.
    native_rows: Option<usize>,
    tier: NativeCache,
}

impl Enclosures {
    /// It takes memory as the batches need it.
    pub fn new(compiled: &Compiled) -> Self {
        let Compiled(code, generation) = compiled.when_earned();
        let (tier, table) = (
            NativeCache::new(&code, CodeShape::Boxes, generation),
            LaneTable::empty_for(code.backend),
        );
        Self { code, table, native_rows: None, tier }
    }

    /// Lays the next batches out for machine code that needs so many slots.
    pub(crate) fn make_room(&mut self, slots: usize) {
        let rows = slots.max(self.code.program.slots + 1);
        if Some(rows) > self.native_rows {
            // Idle lanes keep their old inputs, since those decide which steps of narrowing are taken.
            (self.table, self.native_rows) =
                (self.table.with_columns(rows, self.code.program.inputs), Some(rows));
        }
    }

    /// Evaluates on `boxes`, which take the lanes in order. Returns the cost.
    pub fn enclose<'a>(&mut self, boxes: impl ExactSizeIterator<Item = &'a [Interval]>) -> usize {
        let count = boxes.len();
        self.tier.earn(&self.code, self.table.vectors(count));
        if let Some(slots) = self.tier.native.as_ref().map(|native| native.slots()) {
            self.make_room(slots);
        }
        match self.native_rows {
            Some(rows) => self.table.reserve(rows, count, LaneTable::by_columns),
            None => self.table.reserve(self.code.program.slots + 1, count, LaneTable::new),
        }
        let ends = |x: Interval| [x.or_entire().inf(), x.or_entire().sup()];
        for (lane, sides) in boxes.enumerate() {
            self.table.fill(self.table.start(lane, 0), [sides], ends);
        }
        match &self.tier.native {
            Some(native) => native.run_lanes(&mut self.table, count),
            None => run(&self.code.program, &mut self.table, count, false),
        }
        count * self.code.cost
    }

    /// The results on one box.
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Evaluation<'_, Interval> {
        Evaluation::new(&self.code, ResultSource::Lane(self.table.column(lane)), true).within_box()
    }
}

/// A bare program on the lanes of one instruction set, so that tests can reach each.
#[derive(Clone, Debug)]
pub struct Lanes {
    table: LaneTable,
}

impl Lanes {
    /// Memory for `program`, with the given instruction set.
    pub fn with_backend(program: &Program, capacity: usize, backend: Backend) -> Self {
        Self { table: LaneTable::new(program.slots, capacity, backend) }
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
        run(program, &mut self.table, count, false);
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
