//! Turns a program into a tape, by interpreting it on symbols.
//!
//! The arithmetic is that of the lanes, so there is no second rounding analysis. One box takes it
//! with directed rounding, where it gives the tightest bounds, as [`Interval`] does.

use rustc_hash::FxHashMap;

use super::Target;
use super::calls::{Callback, CallbackTask};
use super::symbol::{Symbol, record, with_tape};
use super::tape::{MachineOp, MachineTape, ValueId};
use crate::Interval;
use crate::eval::native::CodeShape;
use crate::eval::program::{Instruction, Op, Program, ScaleFactor};
use crate::number::constant::Constant;
use crate::number::span::Span;
use crate::ops::{Binary, Unary, points};
use crate::simd::Doubles;

/// The longest tape. It keeps generating under 30 ms or so, which a time limit can overlook, and the
/// code under 3 MB, beyond which fetching it takes as long as interpreting.
const MOST_NODES: usize = 300_000;

/// What a slot holds.
trait SlotValue: Copy {
    /// From one node for each of its cells.
    fn from_cells(cell: impl FnMut() -> ValueId) -> Self;
    fn cells(self) -> impl Iterator<Item = ValueId>;
    fn constant(constant: Constant) -> Self;
    fn scaled(self, constant: Constant) -> Self;
    fn branch(self, blend: bool, low: Self, high: Self) -> Self;
    /// What is left of it within an earlier result.
    fn narrowed(self, _to: Self) -> Self {
        self
    }
    /// `None` if it takes a call.
    fn unary(self, op: Unary) -> Option<Self>;
    /// `None` if it takes a call.
    fn binary(self, op: Binary, other: Self) -> Option<Self>;
}

impl SlotValue for Symbol<false> {
    fn from_cells(mut cell: impl FnMut() -> ValueId) -> Self {
        Self::Node(cell())
    }

    fn cells(self) -> impl Iterator<Item = ValueId> {
        [self.id()].into_iter()
    }

    fn constant(constant: Constant) -> Self {
        Self::splat(constant.nearest)
    }

    fn scaled(self, constant: Constant) -> Self {
        self * Self::constant(constant)
    }

    fn branch(self, _blend: bool, low: Self, high: Self) -> Self {
        points::branch(self, low, high)
    }

    fn unary(self, op: Unary) -> Option<Self> {
        points::basic_unary(op, self)
    }

    fn binary(self, op: Binary, other: Self) -> Option<Self> {
        points::basic_binary(op, self, other)
    }
}

/// Boxes as the lanes take them or, with `ALONE`, as [`Interval`] takes one.
#[derive(Clone, Copy)]
struct SymbolSpan<const DIRECTED: bool, const ALONE: bool>(Span<Symbol<DIRECTED>>);

impl<const DIRECTED: bool, const ALONE: bool> SymbolSpan<DIRECTED, ALONE> {
    /// Where an operation is undefined on all of a box, the lanes go on with any interval, and one
    /// box goes on with the whole line.
    fn entire_where(self, is_undefined: <Symbol<DIRECTED> as Doubles>::Mask) -> Self {
        Self(Span::choose(is_undefined, Span::splat(Interval::ENTIRE), self.0))
    }

    fn after_dividing_by(self, divisor: Self) -> Self {
        self.entire_where(divisor.0.mag().at_most(Symbol::splat(0.0)))
    }
}

impl<const DIRECTED: bool, const ALONE: bool> SlotValue for SymbolSpan<DIRECTED, ALONE> {
    fn from_cells(mut cell: impl FnMut() -> ValueId) -> Self {
        Self(Span::new(Symbol::Node(cell()), Symbol::Node(cell())))
    }

    fn cells(self) -> impl Iterator<Item = ValueId> {
        [self.0.lo.id(), self.0.hi.id()].into_iter()
    }

    fn constant(constant: Constant) -> Self {
        Self(Span::splat(constant.enclosure))
    }

    fn scaled(self, constant: Constant) -> Self {
        let (is_negative, y) = match constant.enclosure.into() {
            ScaleFactor::Whole(is_negative, c) => {
                (is_negative, self.0.multiplied(Symbol::splat(c)))
            }
            ScaleFactor::Other(is_negative, c) => (is_negative, self.0.scaled(Span::splat(c))),
        };
        Self(if is_negative { y.negated() } else { y })
    }

    fn narrowed(self, to: Self) -> Self {
        Self(self.0.clamped(to.0))
    }

    fn branch(self, blend: bool, low: Self, high: Self) -> Self {
        Self(self.0.either(blend, low.0, high.0))
    }

    fn unary(self, op: Unary) -> Option<Self> {
        let y = || self.0.basic_unary(op).map(Self);
        match op {
            // `Interval` tries harder where the power overflows.
            Unary::Powi(..0) if ALONE => None,
            Unary::Recip if ALONE => Some(y()?.after_dividing_by(self)),
            Unary::Sqrt if ALONE => Some(y()?.entire_where(self.0.hi.below(Symbol::splat(0.0)))),
            _ => y(),
        }
    }

    fn binary(self, op: Binary, other: Self) -> Option<Self> {
        let y = Self(self.0.basic_binary(op, other.0)?);
        Some(if ALONE && op == Binary::Div { y.after_dividing_by(other) } else { y })
    }
}

/// `None` if it would be too long, if a constant is empty, which only `Interval` can carry, or if the
/// program calls a routine, whose panic could not unwind through machine code.
pub fn lower(program: &Program, target: Target) -> Option<MachineTape> {
    let is_empty = |constant: &Constant| constant.enclosure.is_empty();
    if program.slots.max(program.code.len()) > MOST_NODES || program.constants.iter().any(is_empty)
    {
        return None;
    }
    let mut tape = MachineTape::default();
    (tape.rounds_down, tape.fixes_up) = (target.embeds_rounding, target.is_wide());
    record(tape, || match target.shape {
        CodeShape::Point | CodeShape::Points => interpret::<Symbol<false>>(program, target),
        CodeShape::Box => interpret::<SymbolSpan<true, true>>(program, target),
        _ if target.embeds_rounding => interpret::<SymbolSpan<true, false>>(program, target),
        CodeShape::Boxes | CodeShape::Narrowed => {
            interpret::<SymbolSpan<false, false>>(program, target)
        }
    })
}

fn interpret<T: SlotValue>(program: &Program, target: Target) -> Option<()> {
    let mut inputs = numbered(MachineOp::Input, 0);
    let mut slots: Vec<T> = (0..program.inputs).map(|_| T::from_cells(&mut inputs)).collect();
    slots.resize(program.slots, T::constant(0.0.into()));
    let mut calls = Callbacks { target, waves: FxHashMap::default() };
    // The instruction that gave each slot its value, counted from 1, or else its input's place negated.
    let mut origins: Vec<_> = (0..program.slots as i32).map(|slot| -slot).collect();
    for (place, (&Instruction { op, out, a, b }, is_output)) in
        program.code.iter().zip(outputs(program)).enumerate()
    {
        let (x, y) = (slots[a as usize], || slots[b as usize]);
        let constant = || program.constants[b as usize];
        let mut unary = |op| x.unary(op).unwrap_or_else(|| calls.unary(op, x, origins[a as usize]));
        let binary = |op, x: T, y| {
            x.binary(op, y).unwrap_or_else(|| call(target, CallbackTask::Binary(op), &[x, y]).1[0])
        };
        let mut value = match op {
            Op::Constant => T::constant(constant()),
            Op::Add => binary(Binary::Add, x, y()),
            Op::Sub => binary(Binary::Sub, x, y()),
            Op::Mul => binary(Binary::Mul, x, y()),
            Op::Div => binary(Binary::Div, x, y()),
            Op::Neg => unary(Unary::Neg),
            Op::Sqr => unary(Unary::Sqr),
            Op::Shift => binary(Binary::Add, x, T::constant(constant())),
            Op::Reflect => binary(Binary::Sub, T::constant(constant()), x),
            Op::Scale => x.scaled(constant()),
            Op::Unary(op) => unary(op),
            Op::Binary(op) => binary(op, x, y()),
            Op::Branch { blend, by } => slots[by as usize].branch(blend, x, y()),
            Op::Call => return None,
        };
        let first_cell = out * target.cells_per_slot() as u32;
        if target.shape == CodeShape::Narrowed && op != Op::Constant {
            value = value.narrowed(T::from_cells(numbered(MachineOp::Input, first_cell)));
        }
        if is_output || program.keeps_values {
            value = stored(value, first_cell);
        }
        (slots[out as usize], origins[out as usize]) = (value, place as i32 + 1);
        with_tape(|tape| (tape.nodes.len() <= MOST_NODES).then_some(()))?;
    }
    Some(())
}

/// Whether each instruction gives an output: it is the last to write such a slot.
fn outputs(program: &Program) -> impl Iterator<Item = bool> {
    let mut wanted = vec![false; program.slots];
    program.outputs.iter().for_each(|&slot| wanted[slot as usize] = true);
    let backward = program.code.iter().rev().map(|x| std::mem::take(&mut wanted[x.out as usize]));
    backward.collect::<Vec<_>>().into_iter().rev()
}

/// Stores a value. Returns the nodes that were stored, which need never be stored again.
fn stored<T: SlotValue>(value: T, mut cell: u32) -> T {
    let mut ids = value.cells();
    T::from_cells(|| {
        let id = ids.next().unwrap_or_default();
        with_tape(|tape| tape.push(MachineOp::Output(cell), &[id]));
        cell += 1;
        id
    })
}

/// Makes nodes of one kind, numbered from `next` on.
fn numbered(kind: fn(u32) -> MachineOp, mut next: u32) -> impl FnMut() -> ValueId {
    move || {
        next += 1;
        with_tape(|tape| tape.push(kind(next - 1), &[]))
    }
}

/// Records a call. Returns its index, and the two values that it may leave.
fn call<T: SlotValue>(target: Target, task: CallbackTask, arguments: &[T]) -> (usize, [T; 2]) {
    let cells: Vec<ValueId> = arguments.iter().flat_map(|x| x.cells()).collect();
    let index = with_tape(|tape| {
        tape.push(MachineOp::Call(tape.calls.len() as u32), &cells);
        tape.calls.push(Callback { task, backend: target.backend });
        tape.calls.len() - 1
    });
    let mut returned = numbered(MachineOp::Returned, 0);
    (index, [T::from_cells(&mut returned), T::from_cells(&mut returned)])
}

/// Makes the calls of one argument. Derivatives need the sine and the cosine of the same value, and
/// one call gives both.
struct Callbacks<T> {
    target: Target,
    /// For the origin of a value and whether its cosine was taken, or else its sine: that call, and
    /// the call's second result.
    waves: FxHashMap<(i32, bool), (usize, T)>,
}

impl<T: SlotValue> Callbacks<T> {
    fn unary(&mut self, op: Unary, x: T, origin: i32) -> T {
        let is_wave = matches!(op, Unary::Sin | Unary::Cos);
        let cosine_first = op == Unary::Sin;
        if is_wave && let Some((index, second)) = self.waves.remove(&(origin, cosine_first)) {
            with_tape(|tape| tape.calls[index].task = CallbackTask::Waves { cosine_first });
            return second;
        }
        let (index, [first, second]) = call(self.target, CallbackTask::Unary(op), &[x]);
        if is_wave {
            self.waves.insert((origin, op == Unary::Cos), (index, second));
        }
        first
    }
}
