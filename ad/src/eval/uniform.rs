//! Code for one point in which most instructions have the one form a·b + c.
//!
//! At a point, choosing what an instruction does takes longer than doing it. Sums, products and
//! their forms with constants all fit this form and keep their bits, since a·1 and a + (−0) are a.

use crate::Scalar;
use crate::eval::program::{Instruction, Op, Program, Slot};

/// Indices of one byte need no bounds check.
const SLOTS: usize = 256;

/// The slots of the result, and of a, b and c.
type MulAdd = [u8; 4];

/// A program whose slots and constants together have indices of one byte.
#[derive(Debug)]
pub(super) struct Uniform {
    /// Steps, each run followed by the instructions that have no such form.
    runs: Vec<(Vec<MulAdd>, Vec<Instruction>)>,
    /// What the slots after the program's own hold.
    constants: Vec<f64>,
}

impl Uniform {
    /// `None` if the program is too large.
    pub fn new(program: &Program) -> Option<Self> {
        let mut code = Self { runs: Vec::new(), constants: vec![1.0, -1.0, -0.0] };
        let [one, minus_one, zero] = [0, 1, 2].map(|k| (program.slots + k) as Slot);
        let (mut steps, mut others) = (Vec::new(), Vec::new());
        for &instruction @ Instruction { op, out, a, b } in &program.code {
            let mut constant = || code.slot_of(program.constants[b as usize].nearest, one);
            let operands = match op {
                Op::Constant => [constant(), one, zero],
                Op::Add => [a, one, b],
                Op::Sub => [b, minus_one, a],
                Op::Mul => [a, b, zero],
                Op::Neg => [a, minus_one, zero],
                Op::Sqr => [a, a, zero],
                Op::Shift => [a, one, constant()],
                Op::Reflect => [a, minus_one, constant()],
                Op::Scale => [a, constant(), zero],
                Op::Div | Op::Unary(_) | Op::Binary(_) | Op::Branch { .. } | Op::Call => {
                    others.push(instruction);
                    continue;
                }
            };
            if !others.is_empty() {
                code.runs.push((std::mem::take(&mut steps), std::mem::take(&mut others)));
            }
            let byte = |slot: Slot| u8::try_from(slot).ok();
            steps.push([byte(out)?, byte(operands[0])?, byte(operands[1])?, byte(operands[2])?]);
        }
        code.runs.push((steps, others));
        (program.slots + code.constants.len() <= SLOTS).then_some(code)
    }

    fn slot_of(&mut self, constant: f64, first: Slot) -> Slot {
        let known = self.constants.iter().position(|known| known.to_bits() == constant.to_bits());
        let place = known.unwrap_or_else(|| {
            self.constants.push(constant);
            self.constants.len() - 1
        });
        first + place as Slot
    }

    /// The slots for [`run`](Self::run), with the constants in place.
    pub fn slots<T: Scalar>(&self, program: &Program) -> Vec<T> {
        let mut slots = program.slots();
        slots.extend(self.constants.iter().map(|&c| T::from(c)));
        slots.resize(SLOTS, T::zero());
        slots
    }

    pub fn run<T: Scalar>(&self, program: &Program, slots: &mut [T]) {
        let slots = &mut slots[..SLOTS];
        for (steps, others) in &self.runs {
            for step in steps {
                let [out, a, b, c] = step.map(usize::from);
                slots[out] = slots[a] * slots[b] + slots[c];
            }
            program.interpret::<T, false>(others, slots);
        }
    }
}
