//! A graph lowered to straight-line code over numbered slots.

use std::ops::Range;

use crate::graph::node::{CallSite, Graph, Id, Node};
use crate::number::constant::Constant;
use crate::ops::{Binary, Unary};
use crate::{Function, Interval, Real, Scalar};

pub(crate) type Slot = u32;

/// What an instruction does with its operands a and b.
#[derive(Clone, Copy, Debug, PartialEq)]
// A plain tag is quicker to dispatch on than one folded into `Unary`.
#[repr(u8)]
pub(crate) enum Op {
    /// Constant b.
    Constant,
    Add,
    Sub,
    Mul,
    Div,
    Neg,
    Sqr,
    /// a plus constant b.
    Shift,
    /// Constant b minus a.
    Reflect,
    /// a times constant b, whose bounds are finite and of one sign.
    Scale,
    Unary(Unary),
    Binary(Binary),
    /// a where slot `by` is at most zero, and b elsewhere.
    Branch {
        blend: bool,
        by: Slot,
    },
    /// Call b. Its results and the code of their regularity go to the slots from `out` on.
    Call,
}

/// The constant of [`Op::Scale`] as spans take it: whether it is negative, and its magnitude.
pub(crate) enum ScaleFactor {
    Whole(bool, f64),
    Other(bool, Interval),
}

impl From<Interval> for ScaleFactor {
    #[inline(always)]
    fn from(constant: Interval) -> Self {
        let is_negative = constant.inf() < 0.0;
        let size = if is_negative { -constant } else { constant };
        if size.is_singleton() && size.inf().fract() == 0.0 {
            Self::Whole(is_negative, size.inf())
        } else {
            Self::Other(is_negative, size)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub op: Op,
    pub out: Slot,
    pub a: Slot,
    pub b: u32,
}

impl Instruction {
    /// The slots that it reads, given the calls of its program.
    pub fn reads<'a>(
        &'a mut self,
        calls: &'a mut [CallSite],
    ) -> impl Iterator<Item = &'a mut Slot> {
        let (a, b, more): (_, _, &mut [Slot]) = match &mut self.op {
            Op::Constant => (false, false, &mut []),
            Op::Neg | Op::Sqr | Op::Shift | Op::Reflect | Op::Scale | Op::Unary(_) => {
                (true, false, &mut [])
            }
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Binary(_) => (true, true, &mut []),
            Op::Branch { by, .. } => (true, true, std::slice::from_mut(by)),
            Op::Call => (false, false, &mut calls[self.b as usize].arguments),
        };
        a.then_some(&mut self.a).into_iter().chain(b.then_some(&mut self.b)).chain(more)
    }

    /// The slots that it writes.
    pub fn writes(self, calls: &[CallSite]) -> Range<usize> {
        let further = if self.op == Op::Call { calls[self.b as usize].call.results } else { 0 };
        self.out as usize..self.out as usize + 1 + further
    }
}

/// Straight-line code. The inputs are the first slots, and no instruction writes them.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) code: Vec<Instruction>,
    pub(crate) constants: Vec<Constant>,
    /// Their arguments are slots.
    pub(crate) calls: Vec<CallSite>,
    pub(crate) inputs: usize,
    pub(crate) outputs: Vec<Slot>,
    pub(crate) slots: usize,
    /// Whether each value has a slot of its own, and is to be left there.
    #[cfg_attr(not(jit), expect(dead_code))]
    pub(crate) keeps_values: bool,
}

impl Program {
    /// Compiles a function. Slots are used again as soon as they are free.
    pub fn new(function: &Function) -> Self {
        Self::compile(function, true)
    }

    pub(crate) fn compile(function: &Function, reuse_slots: bool) -> Self {
        let (graph, inputs) = (&*function.graph, function.inputs());
        let (mut reads, mut code, mut constants) =
            (vec![0u32; graph.nodes.len()], Vec::new(), Vec::new());
        function.outputs.iter().for_each(|&id| reads[id as usize] += 1);
        let mut calls = graph.calls.clone();
        for id in (inputs..graph.nodes.len()).rev() {
            // One instruction, at the first result, stands for all of a call.
            let is_read = match graph.nodes[id] {
                Node::Call(site, k) => {
                    k == 0
                        && reads[id..=id + calls[site as usize].call.results].iter().any(|&n| n > 0)
                }
                _ => reads[id] > 0,
            };
            if is_read {
                let mut instruction = lower(graph, id as Id, &mut constants);
                instruction.reads(&mut calls).for_each(|a| reads[*a as usize] += 1);
                code.push(instruction);
            }
        }
        code.reverse();
        if reuse_slots {
            hoist_sums(&mut code, &mut calls, reads.len());
        }
        let constants = in_order_of_use(&mut code, &constants);

        let (mut slot_of, mut free): (Vec<Slot>, _) =
            ((0..reads.len() as Slot).collect(), Vec::new());
        let mut slots = inputs;
        for instruction in &mut code {
            for operand in instruction.reads(&mut calls) {
                let id = *operand as usize;
                *operand = slot_of[id];
                reads[id] -= 1;
                if reuse_slots && reads[id] == 0 && id >= inputs {
                    free.push(*operand);
                }
            }
            let written = instruction.writes(&calls);
            instruction.out = free.pop_if(|_| written.len() == 1).unwrap_or(slots as Slot);
            slots = slots.max(instruction.out as usize + written.len());
            written.zip(instruction.out..).for_each(|(id, slot)| slot_of[id] = slot);
        }
        let outputs = function.outputs.iter().map(|&id| slot_of[id as usize]).collect();
        Self { code, constants, calls, inputs, outputs, slots, keeps_values: !reuse_slots }
    }

    /// The number of instructions.
    pub(crate) fn operations(&self) -> usize {
        self.code.len()
    }

    /// A rough cost of one run for one box on the lanes, in units of one addition.
    pub(crate) fn cost(&self) -> usize {
        let cost = |&Instruction { op, b, .. }| match op {
            Op::Constant
            | Op::Add
            | Op::Sub
            | Op::Neg
            | Op::Shift
            | Op::Reflect
            | Op::Branch { .. } => 1,
            Op::Sqr | Op::Scale | Op::Binary(Binary::Min | Binary::Max) => 2,
            Op::Unary(Unary::Abs | Unary::Slope | Unary::Guard(_)) => 2,
            Op::Mul | Op::Div | Op::Unary(Unary::Recip | Unary::Sqrt | Unary::Powi(_)) => 4,
            Op::Unary(
                Unary::Exp | Unary::Ln | Unary::Sin | Unary::Cos | Unary::Tanh | Unary::Logistic,
            ) => 14,
            Op::Binary(Binary::Pow) => 32,
            Op::Unary(_) | Op::Binary(_) => 120,
            Op::Call => self.calls[b as usize].call.routine.cost(),
        };
        self.code.iter().map(cost).sum::<usize>() + self.inputs + self.outputs.len()
    }

    /// Slots for [`run`](Self::run). The caller writes the inputs to the first of them.
    pub(crate) fn slots<T: Real>(&self) -> Vec<T> {
        vec![T::zero(); self.slots]
    }

    /// Runs once, at a point or on a box.
    pub(crate) fn run<T: Scalar>(&self, slots: &mut [T]) {
        self.interpret::<T, false>(&self.code, slots);
    }

    /// Like [`run`](Self::run), but 0·∞ and 0/0 are zero for doubles.
    #[cold]
    pub(crate) fn run_mending<T: Scalar>(&self, slots: &mut [T]) {
        self.interpret::<T, true>(&self.code, slots);
    }

    /// Runs some of its instructions.
    #[inline(always)]
    pub(crate) fn interpret<T: Scalar, const MEND: bool>(
        &self,
        code: &[Instruction],
        slots: &mut [T],
    ) {
        for instruction in code {
            let read = |slot: Slot| slots[slot as usize];
            let (a, b) = (|| read(instruction.a), || read(instruction.b));
            let constant = || T::constant(self.constants[instruction.b as usize]);
            slots[instruction.out as usize] = match instruction.op {
                Op::Constant => constant(),
                Op::Add => a().value_of_binary(Binary::Add, b()),
                Op::Sub => a().value_of_binary(Binary::Sub, b()),
                Op::Mul if MEND => a().product_with(b()),
                Op::Div if MEND && a().is_zero() => a(),
                Op::Mul => a().value_of_binary(Binary::Mul, b()),
                Op::Div => (a() / b()).total(),
                Op::Neg => -a(),
                Op::Sqr => a().value_of_unary(Unary::Sqr),
                Op::Shift => a().value_of_binary(Binary::Add, constant()),
                Op::Reflect => constant().value_of_binary(Binary::Sub, a()),
                Op::Scale => a().value_of_binary(Binary::Mul, constant()),
                Op::Unary(op) => a().unary(op).total(),
                Op::Binary(op) => a().binary(op, b()).total(),
                Op::Branch { blend, by } => read(by).branch(blend, a(), b()),
                Op::Call => {
                    self.call(instruction, slots);
                    continue;
                }
            };
        }
    }

    #[cold]
    fn call<T: Scalar>(&self, &Instruction { out, b, .. }: &Instruction, slots: &mut [T]) {
        let results = self.calls[b as usize].results(&|slot| slots[slot as usize]);
        slots[out as usize..].iter_mut().zip(results).for_each(|(slot, y)| *slot = y.total());
    }
}

/// The instruction for a node, with node numbers in place of slots.
fn lower(graph: &Graph, out: Id, constants: &mut Vec<Constant>) -> Instruction {
    let mut immediate = |op, a, constant| {
        constants.push(constant);
        (op, a, constants.len() as u32 - 1)
    };
    let (op, a, b) = match graph.node(out) {
        Node::Input | Node::Constant(_) => {
            immediate(Op::Constant, 0, graph.constant(out).unwrap_or(0.0.into()))
        }
        Node::Unary(Unary::Neg, a) => (Op::Neg, a, 0),
        Node::Unary(Unary::Sqr, a) => (Op::Sqr, a, 0),
        Node::Unary(op, a) => (Op::Unary(op), a, 0),
        Node::Binary(op, a, b) => match (op, graph.constant(a), graph.constant(b)) {
            (Binary::Add, _, Some(c)) => immediate(Op::Shift, a, c),
            (Binary::Sub, _, Some(c)) => immediate(Op::Shift, a, -c),
            (Binary::Sub, Some(c), _) => immediate(Op::Reflect, b, c),
            (Binary::Mul, _, Some(c)) if c.enclosure.is_bounded() && !c.enclosure.contains(0.0) => {
                immediate(Op::Scale, a, c)
            }
            (Binary::Add, ..) => (Op::Add, a, b),
            (Binary::Sub, ..) => (Op::Sub, a, b),
            (Binary::Mul, ..) => (Op::Mul, a, b),
            (Binary::Div, ..) => (Op::Div, a, b),
            _ => (Op::Binary(op), a, b),
        },
        Node::Branch(blend, [by, a, b]) => (Op::Branch { blend, by }, a, b),
        Node::Call(site, _) => (Op::Call, 0, site),
    };
    Instruction { op, out, a, b }
}

/// The constants in the order in which the code reads them. Out of order, those of a long program would
/// each miss the cache.
fn in_order_of_use(code: &mut [Instruction], constants: &[Constant]) -> Vec<Constant> {
    let has_constant = |op| matches!(op, Op::Constant | Op::Shift | Op::Reflect | Op::Scale);
    let readers = code.iter_mut().filter(|instruction| has_constant(instruction.op));
    let renumber = |(instruction, place): (&mut Instruction, u32)| {
        constants[std::mem::replace(&mut instruction.b, place) as usize]
    };
    readers.zip(0..).map(renumber).collect()
}

/// Moves each addition, and each scaling that feeds one, up to its last operand. The derivatives of
/// a long sum are then added term by term, and need not all wait in slots for its end.
fn hoist_sums(code: &mut [Instruction], calls: &mut [CallSite], nodes: usize) {
    let mut place = vec![0; nodes];
    for instruction in code.iter_mut() {
        let out = instruction.out;
        let movable = matches!(instruction.op, Op::Add | Op::Sub | Op::Neg | Op::Scale);
        let ready = instruction.reads(calls).map(|a| place[*a as usize]).max().unwrap_or(0);
        place[instruction.writes(calls)].fill(if movable && ready > 0 { ready } else { out });
    }
    code.sort_by_key(|instruction| place[instruction.out as usize]);
}
