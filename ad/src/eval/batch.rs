//! Compiled code on many points or boxes at once.

use std::sync::Arc;

use super::compiled::{Code, Evaluator};
use super::evaluation::{Evaluation, Source};
use super::native::{Generation, Shape, Tier};
use crate::eval::lanes::boxes;
use crate::eval::lanes::points;
use crate::eval::lanes::table::Column;
use crate::eval::lanes::table::Table;
use crate::eval::program::Program;
use crate::number::span::FastInterval;
use crate::simd::{Kernel, Vector};
use crate::{Error, Interval, Scalar, check_environment};

/// The most points or boxes in one pass.
const MAX_LANES: usize = 64;
/// The memory that a pass should fit in, so that it stays in a core's own cache.
const CACHE_BYTES: usize = 256 << 10;
/// The same for machine code, which gains nothing from a long pass, and so keeps to the first cache.
const NATIVE_BYTES: usize = 16 << 10;

/// Evaluates a [`Compiled`](crate::Compiled) function at many points or on many boxes, with vector
/// instructions and without allocating.
///
/// Points give the same doubles as an [`Evaluator`]. Boxes give enclosures that may be a few ulp wider
/// for each operation.
///
/// ```
/// use infima_ad::{Function, Interval, Order, Real};
///
/// let mut batch = Function::trace(1, |x| x[0].sin())?.compile(Order::Gradient)?.batch();
/// let cells = (0..100).map(|k| [Interval::between(k as f64, k as f64 + 1.0)]);
/// let mut turning = 0;
/// batch.eval(cells, |_, d| turning += usize::from(d.gradient()[0].contains(0.0)))?;
/// assert_eq!(turning, 32);
/// # Ok::<(), infima_ad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Batch<T> {
    table: Table,
    single: Evaluator<T>,
    tier: Tier,
    lanes: usize,
}

impl<T: Scalar> Batch<T> {
    pub(super) fn new(code: &Arc<Code>, generation: Generation) -> Self {
        let tier = Tier::new(code, Shape::many::<T>(), generation);
        let pairs = |slots: usize, bytes: usize| {
            (bytes / (size_of::<T>() * slots)).clamp(1, MAX_LANES).div_ceil(T::PER_PAIR)
        };
        let table = match tier.native.as_ref().map(|native| native.slots()) {
            Some(slots) => Table::by_columns(slots, pairs(slots, NATIVE_BYTES), code.backend),
            None => Table::new(code.program.slots, pairs(code.program.slots, CACHE_BYTES), code.backend),
        };
        let single = Evaluator::new(code, Generation::Never);
        Self { lanes: table.capacity * T::PER_PAIR, table, single, tier }
    }

    /// Whether it runs machine code.
    pub fn is_native(&self) -> bool {
        self.tier.native.is_some()
    }

    /// The bytes of its working memory and its machine code.
    pub(crate) fn bytes(&self) -> usize {
        self.table.bytes() + self.single.bytes() + self.tier.bytes()
    }

    /// Evaluates at each of `inputs`, which holds the variables followed by the parameters, and
    /// calls `visit` with its place and its results, in order.
    pub fn eval(
        &mut self,
        inputs: impl IntoIterator<Item = impl AsRef<[T]>>,
        mut visit: impl FnMut(usize, Evaluation<'_, T>),
    ) -> Result<(), Error> {
        let (mut inputs, mut done) = (inputs.into_iter().fuse(), 0);
        let length = self.single.code.program.inputs;
        loop {
            let (mut count, mut defined) = (0, [true; MAX_LANES]);
            for x in inputs.by_ref().take(self.lanes) {
                Error::check_length("inputs", length, x.as_ref().len())?;
                defined[count] = !x.as_ref().iter().any(|x| x.is_undefined());
                T::write(&mut self.table, count, x.as_ref());
                count += 1;
            }
            if count == 0 {
                return Ok(());
            }
            if !T::IS_POINT {
                check_environment()?;
            }
            match &self.tier.native {
                Some(native) => native.run_lanes(&mut self.table, count.div_ceil(T::PER_PAIR)),
                None => T::run(&self.single.code.program, &mut self.table, count),
            }
            for (lane, &defined) in defined[..count].iter().enumerate() {
                let column = T::column(&self.table, lane);
                let mut results = Evaluation::new(&self.single.code, Source::Lane(column), defined);
                if results.needs_mending() {
                    for (slot, x) in self.single.slots[..length].iter_mut().enumerate() {
                        *x = T::read(column, slot);
                    }
                    results = self.single.run(defined);
                }
                visit(done + lane, results);
            }
            done += count;
        }
    }
}

/// How a [`Scalar`] lies on the lanes.
pub trait OnLanes: Sized {
    #[doc(hidden)]
    const PER_PAIR: usize;

    #[doc(hidden)]
    fn column(table: &Table, lane: usize) -> Column<'_>;

    #[doc(hidden)]
    fn read(column: Column, slot: usize) -> Self;

    #[doc(hidden)]
    fn write(table: &mut Table, lane: usize, inputs: &[Self]);

    #[doc(hidden)]
    fn run(program: &Program, table: &mut Table, count: usize);
}

impl OnLanes for Interval {
    const PER_PAIR: usize = 1;

    #[inline(always)]
    fn column(table: &Table, lane: usize) -> Column<'_> {
        table.column(lane)
    }

    #[inline(always)]
    fn read(column: Column, slot: usize) -> Self {
        Self::raw(column.get(slot, 0), column.get(slot, 1))
    }

    #[inline(always)]
    fn write(table: &mut Table, lane: usize, inputs: &[Self]) {
        table.fill(lane, inputs, |x, [lo, hi]| FastInterval { lo: *lo, hi: *hi } = x.into());
    }

    fn run(program: &Program, table: &mut Table, count: usize) {
        boxes::run(program, table, count);
    }
}

impl OnLanes for f64 {
    const PER_PAIR: usize = 2;

    #[inline(always)]
    fn column(table: &Table, lane: usize) -> Column<'_> {
        let column = table.column(lane / 2);
        if lane.is_multiple_of(2) { column } else { column.swapped() }
    }

    #[inline(always)]
    fn read(column: Column, slot: usize) -> Self {
        column.get(slot, 0)
    }

    #[inline(always)]
    fn write(table: &mut Table, lane: usize, inputs: &[Self]) {
        table.fill(lane / 2, inputs, |x, pair| *pair[lane % 2] = x);
    }

    fn run(program: &Program, table: &mut Table, count: usize) {
        struct Run<'a>(&'a Program, &'a mut Table, usize);
        impl Kernel for Run<'_> {
            #[inline(always)]
            fn run<V: Vector>(self) {
                points::forward::<V>(self.0, self.1.rows(self.2));
            }
        }
        table.backend.run(Run(program, table, count.div_ceil(2)));
    }
}
