//! Compiled code on many points or boxes at once.

use std::sync::Arc;

use super::compiled::{CompiledCode, Evaluator};
use super::evaluation::{Evaluation, ResultSource};
use super::native::{CodeShape, Generation, NativeCache};
use crate::environment::MaskedTraps;
use crate::eval::lanes::boxes;
use crate::eval::lanes::check::Check;
use crate::eval::lanes::points;
use crate::eval::lanes::table::Column;
use crate::eval::lanes::table::LaneTable;
use crate::eval::program::Program;
use crate::simd::{Kernel, Vector};
use crate::{Error, Interval, Scalar, check_environment};

/// The most points or boxes in one pass: one for each bit of a word.
const MAX_LANES: usize = u64::BITS as usize;
/// How many inputs are written together, where the vectors are as wide.
const GROUP: usize = 4;
/// The memory that a pass should fit in, so that it stays in a core's own cache.
const CACHE_BYTES: usize = 256 << 10;
/// The same for machine code, which gains nothing from a long pass, and so keeps to the first cache.
const NATIVE_BYTES: usize = 24 << 10;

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
    table: LaneTable,
    single: Evaluator<T>,
    tier: NativeCache,
    /// Where each point or box of a pass starts in the table.
    starts: Vec<usize>,
}

impl<T: Scalar> Batch<T> {
    pub(super) fn new(code: &Arc<CompiledCode>, generation: Generation) -> Self {
        let tier = NativeCache::new(code, CodeShape::many::<T>(), generation);
        let pairs = |slots: usize, bytes: usize| {
            (bytes / (size_of::<T>() * slots)).clamp(1, MAX_LANES).div_ceil(T::PER_PAIR)
        };
        let table = match tier.native.as_ref().map(|native| native.slots()) {
            Some(slots) => LaneTable::by_columns(slots, pairs(slots, NATIVE_BYTES), code.backend),
            None => LaneTable::new(
                code.program.slots,
                pairs(code.program.slots, CACHE_BYTES),
                code.backend,
            ),
        };
        let single = Evaluator::new(code, Generation::Never);
        // A vector of first halves is filled before its second halves.
        let (width, both) = (code.backend.width(), code.backend.width() * T::PER_PAIR);
        let start = |lane| table.start(lane / both * width + lane % width, lane % both / width);
        Self { starts: (0..table.capacity * T::PER_PAIR).map(start).collect(), table, single, tier }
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
        let _masked = MaskedTraps::new();
        let (mut inputs, mut done) = (inputs.into_iter().fuse(), 0);
        loop {
            let count = if self.table.backend.width() >= GROUP {
                self.load::<GROUP>(&mut inputs)?
            } else {
                self.load::<1>(&mut inputs)?
            };
            if count == 0 {
                return Ok(());
            }
            if !T::IS_POINT {
                check_environment()?;
            }
            let (defined, is_smooth) = self.run(count);
            let (code, whole) = (&*self.single.code, self.table.whole());
            if is_smooth {
                let layout = &code.layouts[0];
                for (&start, place) in self.starts[..count].iter().zip(done..) {
                    visit(
                        place,
                        Evaluation::smooth(code, layout, ResultSource::Lane(whole.at(start))),
                    );
                }
            } else {
                for (lane, &start) in self.starts[..count].iter().enumerate() {
                    let is_defined = defined >> lane & 1 == 1;
                    visit(done + lane, self.single.mended(whole.at(start), is_defined));
                }
            }
            done += count;
        }
    }

    /// Takes the inputs of one pass, `G` at a time. Returns how many.
    #[inline(always)]
    fn load<const G: usize>(
        &mut self,
        inputs: &mut impl Iterator<Item = impl AsRef<[T]>>,
    ) -> Result<usize, Error> {
        let (length, mut count) = (self.single.code.program.inputs, 0);
        while let Some(&start) = self.starts.get(count) {
            let group: [_; G] = std::array::from_fn(|_| inputs.next());
            let Some(first) = &group[0] else { break };
            let lanes: [_; G] =
                std::array::from_fn(|k| group[k].as_ref().unwrap_or(first).as_ref());
            for x in lanes {
                Error::check_length("inputs", length, x.len())?;
            }
            T::write(&mut self.table, start, lanes);
            count += group.iter().flatten().count();
        }
        Ok(count)
    }

    /// Runs on the first lanes. Returns a bit for each whose inputs are all numbers, and whether all
    /// results are smooth. Both are nearly always so, which whole vectors show at little cost.
    fn run(&mut self, count: usize) -> (u64, bool) {
        let both = self.table.backend.width() * T::PER_PAIR;
        // The lanes of the last vectors that hold no input hold a copy of one, or an earlier one.
        let (lanes, mut defined) = ((count + both - 1) & !(both - 1), u64::MAX);
        let (code, pairs) = (&*self.single.code, lanes / T::PER_PAIR);
        if !Check::Inputs.passes(T::IS_POINT, code, &mut self.table, pairs) {
            for (lane, &start) in self.starts[..lanes].iter().enumerate() {
                let inputs = &mut self.single.slots[..code.program.inputs];
                for (slot, x) in inputs.iter_mut().enumerate() {
                    let input = T::read(self.table.whole().at(start), slot);
                    defined &= !(u64::from(input.is_undefined()) << lane);
                    *x = input.total();
                }
                T::write(&mut self.table, start, [inputs]);
            }
        }
        match &self.tier.native {
            Some(native) => native.run_lanes(&mut self.table, pairs),
            None => T::run(&code.program, &mut self.table, pairs),
        }
        (
            defined,
            defined == u64::MAX
                && Check::Smoothness.passes(T::IS_POINT, code, &mut self.table, pairs),
        )
    }
}

impl<T: Scalar> Evaluator<T> {
    /// The results of one lane. If doubles may have made them NaN at a kink, it computes them again
    /// itself.
    #[inline]
    fn mended<'a>(&'a mut self, column: Column<'a>, defined: bool) -> Evaluation<'a, T> {
        if !Evaluation::<T>::new(&self.code, ResultSource::Lane(column), defined).needs_mending() {
            return Evaluation::new(&self.code, ResultSource::Lane(column), defined);
        }
        for (slot, x) in self.slots[..self.code.program.inputs].iter_mut().enumerate() {
            *x = T::read(column, slot);
        }
        self.run(defined)
    }
}

/// How a [`Scalar`] lies on the lanes.
pub trait OnLanes: Sized {
    #[doc(hidden)]
    const PER_PAIR: usize;

    #[doc(hidden)]
    fn read(column: Column, slot: usize) -> Self;

    #[doc(hidden)]
    fn write<const G: usize>(table: &mut LaneTable, start: usize, inputs: [&[Self]; G]);

    #[doc(hidden)]
    fn run(program: &Program, table: &mut LaneTable, pairs: usize);
}

impl OnLanes for Interval {
    const PER_PAIR: usize = 1;

    #[inline(always)]
    fn read(column: Column, slot: usize) -> Self {
        Self::raw(column.get(slot, 0), column.get(slot, 1))
    }

    #[inline(always)]
    fn write<const G: usize>(table: &mut LaneTable, start: usize, inputs: [&[Self]; G]) {
        table.fill(start, inputs, Self::ends);
    }

    fn run(program: &Program, table: &mut LaneTable, pairs: usize) {
        boxes::run(program, table, pairs, false);
    }
}

impl OnLanes for f64 {
    const PER_PAIR: usize = 2;

    #[inline(always)]
    fn read(column: Column, slot: usize) -> Self {
        column.get(slot, 0)
    }

    #[inline(always)]
    fn write<const G: usize>(table: &mut LaneTable, start: usize, inputs: [&[Self]; G]) {
        table.fill(start, inputs, |x| [x]);
    }

    fn run(program: &Program, table: &mut LaneTable, pairs: usize) {
        struct PointsRun<'a>(&'a Program, &'a mut LaneTable, usize);
        impl Kernel for PointsRun<'_> {
            #[inline(always)]
            fn run<V: Vector>(self) {
                points::forward::<V>(self.0, self.1.rows(self.2));
            }
        }
        table.backend.run(PointsRun(program, table, pairs));
    }
}
