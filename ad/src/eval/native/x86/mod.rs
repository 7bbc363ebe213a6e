//! Machine code for x86-64 with AVX2 or AVX-512.
//!
//! | Stage | Gives |
//! |---|---|
//! | [`lower`] runs the interpreters' own arithmetic on [`symbol`]s | a [`tape`] of operations on doubles |
//! | [`allocate`] keeps their values in registers | instructions, through [`emit`] and [`encode`] |
//! | this module | pages that can be executed, and are never writable then |
//!
//! What needs a library or a branch is one of the [`calls`] back into Rust.
#![allow(unsafe_code)]

mod allocate;
mod calls;
mod emit;
mod encode;
mod lower;
mod symbol;
mod tape;

use memmap2::{Mmap, MmapMut};

use self::calls::Callback;
use super::CodeShape;
use crate::Scalar;
use crate::environment::MaskedTraps;
use crate::eval::lanes::table::LaneTable;
use crate::eval::program::Program;
use crate::simd::{Backend, Memory};

/// The kind of machine code to generate, and how its memory is laid out: in cells, each of which
/// holds one register. A slot of the program is one cell for points, and two for boxes.
#[derive(Clone, Copy, Debug)]
struct Target {
    shape: CodeShape,
    backend: Backend,
    /// The doubles in a cell: 1, 4 or 8.
    width: usize,
    /// Whether an instruction can name its own rounding mode.
    embeds_rounding: bool,
}

impl Target {
    /// `None` for the portable lanes. The others prove that the processor has their instructions.
    fn new(shape: CodeShape, backend: Backend) -> Option<Self> {
        let lanes = backend.width();
        let width = if matches!(shape, CodeShape::Point | CodeShape::Box) { 1 } else { lanes };
        (lanes > 1).then_some(Self { shape, backend, width, embeds_rounding: lanes == 8 })
    }

    /// Whether it computes in the 32 long registers and the mask registers of AVX-512.
    fn is_wide(self) -> bool {
        self.width == 8
    }

    fn cells_per_slot(self) -> usize {
        if matches!(self.shape, CodeShape::Point | CodeShape::Points) { 1 } else { 2 }
    }

    /// The doubles from one cell to the next. Two vectors of points share each row of a table.
    fn pitch(self) -> usize {
        if self.shape == CodeShape::Points { 2 * self.width } else { self.width }
    }

    /// The doubles in a constant. Bitwise instructions read at least two.
    fn constant_width(self) -> usize {
        self.width.max(2)
    }
}

/// A program as machine code. It reads the inputs from their slots, leaves the outputs in theirs,
/// and uses the other slots as it likes, unless the program keeps its values.
#[derive(Debug)]
pub(crate) struct Native {
    text: Mmap,
    constants: Memory,
    /// The text holds the address of each.
    calls: Vec<Callback>,
    target: Target,
    slots: usize,
    /// The doubles of memory that the text may touch.
    extent: usize,
}

impl Native {
    /// `None` if the program is too long, or the processor or the system cannot run machine code.
    pub fn new(program: &Program, shape: CodeShape, backend: Backend) -> Option<Self> {
        // Lowering computes with the constants, and the code outlives this thread's settings.
        let _masked = MaskedTraps::checked().ok()?;
        let target = Target::new(shape, backend)?;
        let tape = lower::lower(program, target)?;
        let (bytes, cells) = allocate::assemble(&tape, program, target)?;
        let mut pages = MmapMut::map_anon(bytes.len()).ok()?;
        pages.copy_from_slice(&bytes);
        let mut constants = Memory::new(tape.constants.len() * target.constant_width());
        let places = constants.doubles_mut().chunks_exact_mut(target.constant_width());
        places.zip(&tape.constants).for_each(|(place, &x)| place.fill(x));
        Some(Self {
            text: pages.make_exec().ok()?,
            constants,
            calls: tape.calls,
            target,
            slots: cells.div_ceil(target.cells_per_slot()),
            extent: (cells - 1) * target.pitch() + target.width,
        })
    }

    /// The slots that it needs, which are at least those of the program.
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// The memory that it takes itself.
    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(self.constants.doubles()) + size_of_val(&self.calls[..])
    }

    /// Runs at one point, or on one box that is not empty.
    #[inline(always)]
    pub fn run<T: Scalar>(&self, slots: &mut [T]) {
        assert!(size_of_val(slots) >= self.extent * size_of::<f64>());
        // SAFETY: the text is a whole function of this signature, in instructions that the backend
        // proves the processor to have. It restores the rounding mode and the registers that the
        // convention asks for. Beside its stack frame it touches the first `extent` doubles of the
        // slots, and reads the constants and calls, which live as long as it does. A `Scalar` is one
        // or two doubles, for which any bits are valid.
        unsafe {
            let function: unsafe extern "sysv64" fn(*mut f64, *const f64) =
                std::mem::transmute(self.text.as_ptr());
            function(slots.as_mut_ptr().cast(), self.constants.doubles().as_ptr());
        }
    }

    /// Runs on the first `pairs` pairs of a table made by columns.
    #[inline]
    pub fn run_lanes(&self, table: &mut LaneTable, pairs: usize) {
        for block in table.blocks(pairs) {
            self.run(block);
            if self.target.shape == CodeShape::Points {
                self.run(&mut block[self.target.width..]);
            }
        }
    }
}
