//! Programs as machine code, and the rule for when to generate it.
//!
//! The machine code gives the numbers that the interpreters give, so whether a program has any
//! changes its speed alone. Wherever there is none, the interpreters run.

#[cfg(jit)]
mod x86;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

#[cfg(not(jit))]
pub(crate) use self::absent::Native;
#[cfg(jit)]
pub(crate) use self::x86::Native;
use super::compiled::CompiledCode;
use crate::Scalar;
use crate::budget::Budget;
use crate::simd::MAX_WIDTH;

/// What machine code runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CodeShape {
    Point,
    Box,
    /// One vector of points.
    Points,
    /// One vector of boxes.
    Boxes,
    /// The same, with each result narrowed to what its slot already holds.
    Narrowed,
}

const SHAPES: usize = CodeShape::Narrowed as usize + 1;
/// About what an operation takes while its machine code is generated.
const GENERATING_BYTES: usize = 2048;

impl CodeShape {
    pub fn one<T: Scalar>() -> Self {
        if T::IS_POINT { Self::Point } else { Self::Box }
    }

    pub fn many<T: Scalar>() -> Self {
        if T::IS_POINT { Self::Points } else { Self::Boxes }
    }

    /// The interpreted runs of a program after which its machine code would have paid for itself
    /// about twice. Getting executable pages takes as long as generating a few hundred operations.
    fn price(self, code: &CompiledCode) -> usize {
        let (pages, each) = match self {
            Self::Point | Self::Points => (60_000, 200),
            Self::Box => (20_000, 350),
            _ if code.backend.width() == MAX_WIDTH => (60_000, 1200),
            // Stepping outward takes three times the instructions, beside which dispatch is little.
            Self::Boxes | Self::Narrowed => (200_000, 10_000),
        };
        pages / code.program.operations().max(1) + each
    }
}

/// When a program gets machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Generation {
    Never,
    /// Once it has run often enough, so that a short search never waits for it.
    Earned,
    AtOnce,
}

/// The machine code of one program, for each shape.
#[derive(Debug, Default)]
pub(crate) struct Natives {
    made: [OnceLock<Option<Arc<Native>>>; SHAPES],
    /// The interpreted runs so far, on all threads.
    runs: [AtomicUsize; SHAPES],
}

fn generated(code: &CompiledCode, shape: CodeShape) -> &Option<Arc<Native>> {
    static IS_ON: OnceLock<bool> = OnceLock::new();
    let is_on = *IS_ON.get_or_init(|| std::env::var_os("INFIMA_JIT").is_none_or(|x| x != "off"));
    let generate = || Native::new(&code.program, shape, code.backend).map(Arc::new);
    code.natives.made[shape as usize].get_or_init(|| is_on.then(generate).flatten())
}

/// An evaluator's handle on its machine code, which may not have been generated yet.
#[derive(Clone, Debug)]
pub(crate) struct NativeCache {
    pub native: Option<Arc<Native>>,
    /// The shape of the code that it is waiting for. `None` once it has that, or never will.
    awaited: Option<CodeShape>,
}

impl NativeCache {
    pub fn new(code: &CompiledCode, shape: CodeShape, generation: Generation) -> Self {
        let settled = match generation {
            Generation::Never => Some(&None),
            Generation::Earned => code.natives.made[shape as usize].get(),
            Generation::AtOnce => Some(generated(code, shape)),
        };
        Self { native: settled.cloned().flatten(), awaited: settled.is_none().then_some(shape) }
    }

    /// The memory that its machine code takes.
    pub fn bytes(&self) -> usize {
        self.native.as_ref().map_or(0, |native| native.bytes())
    }

    /// Counts some interpreted runs, and generates the machine code once they have reached its
    /// [price](CodeShape::price). Returns the code if this evaluator has just got it.
    #[inline]
    pub fn earn(&mut self, code: &CompiledCode, runs: usize) -> Option<&Native> {
        let shape = self.awaited.filter(|_| runs > 0)?;
        let price = shape.price(code);
        let before = code.natives.runs[shape as usize].fetch_add(runs, Relaxed);
        // One thread pays the price. The others go on interpreting while it generates.
        let pays = (before..before + runs).contains(&price)
            && !Budget::is_spent_here()
            && Budget::ask(GENERATING_BYTES * code.program.operations()).is_ok();
        *self = Self::new(code, shape, if pays { Generation::AtOnce } else { Generation::Earned });
        self.native.as_deref()
    }
}

#[cfg(not(jit))]
mod absent {
    use super::CodeShape;
    use crate::eval::lanes::table::LaneTable;
    use crate::eval::program::Program;
    use crate::simd::Backend;

    /// This build has no machine code.
    #[derive(Debug)]
    pub(crate) enum Native {}

    impl Native {
        pub fn new(_: &Program, _: CodeShape, _: Backend) -> Option<Self> {
            None
        }

        pub fn slots(&self) -> usize {
            match *self {}
        }

        pub fn bytes(&self) -> usize {
            match *self {}
        }

        pub fn run<T>(&self, _: &mut [T]) {
            match *self {}
        }

        pub fn run_lanes(&self, _: &mut LaneTable, _: usize) {
            match *self {}
        }
    }
}
