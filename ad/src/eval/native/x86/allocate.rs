//! Gives the values of a tape their registers, in one pass.
//!
//! When all are taken, the value whose next use is farthest gives way, which is Belady's rule. It is
//! stored only if memory has no copy of it yet.

use super::Target;
use super::emit::Emitter;
use super::encode::{Address, Base, RegOrMem, Register};
use super::tape::{MOST_OPERANDS, MachineOp, MachineTape, TapeNode, ValueId};
use crate::eval::program::Program;

/// The next use of a value that has none.
const NEVER: ValueId = ValueId::MAX;
/// A value in memory that is used again within so many nodes is worth a register.
const SOON: ValueId = 12;

/// Registers are numbered as the processor numbers its vector registers, with the masks after them.
const FIRST_MASK: Register = 32;
/// A set of registers.
type RegisterSet = u64;
/// k1 to k7, since k0 cannot mask an instruction.
const MASKS: RegisterSet = 0xfe << FIRST_MASK;

fn members(mut set: RegisterSet) -> impl Iterator<Item = Register> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as Register);
        set &= set.wrapping_sub(1);
        first
    })
}

#[derive(Clone, Copy)]
struct Placement {
    next_use: ValueId,
    register: Option<Register>,
    /// Where memory has a copy.
    home: Option<Address>,
    /// Whether that is a spare cell, to be given back.
    is_spilled: bool,
}

struct Allocator {
    emitter: Emitter,
    target: Target,
    values: Vec<Placement>,
    /// The value in each register that is taken.
    holders: [ValueId; RegisterSet::BITS as usize],
    taken: RegisterSet,
    /// The registers that the node at hand reads.
    locked: RegisterSet,
    spare: Vec<Address>,
    cells: u32,
}

/// The machine code of a tape, and the cells that it needs. `None` if it runs out of mask registers.
pub fn assemble(tape: &MachineTape, program: &Program, target: Target) -> Option<(Vec<u8>, usize)> {
    let unused = Placement { next_use: NEVER, register: None, home: None, is_spilled: false };
    let mut values = vec![unused; tape.nodes.len()];
    // For each node that matters, the use of each operand that follows it.
    let mut later_uses = vec![None; tape.nodes.len()];
    for (id, node) in tape.nodes.iter().enumerate().rev() {
        if values[id].next_use != NEVER
            || matches!(node.kind, MachineOp::Output(_) | MachineOp::Call(_))
        {
            let later = later_uses[id].insert([NEVER; MOST_OPERANDS]);
            later
                .iter_mut()
                .zip(node.operands())
                .for_each(|(k, &a)| *k = values[a as usize].next_use);
            node.operands().iter().for_each(|&a| values[a as usize].next_use = id as ValueId);
        }
    }
    let mut allocator = Allocator::new(program, target, values);
    for ((node, later), id) in tape.nodes.iter().zip(later_uses).zip(0..) {
        if let Some(later) = later {
            allocator.place(tape, id, node, later)?;
        }
    }
    Some((allocator.emitter.finish(), allocator.cells as usize))
}

impl Allocator {
    fn new(program: &Program, target: Target, values: Vec<Placement>) -> Self {
        let per_slot = target.cells_per_slot();
        // Narrowing has a row of its own after the slots.
        let slots = program.slots + usize::from(program.keeps_values);
        let is_free = |slot| slot >= program.inputs && !program.keeps_values;
        let mut is_spare: Vec<_> = (0..slots).map(is_free).collect();
        program.outputs.iter().for_each(|&slot| is_spare[slot as usize] = false);
        let mut allocator = Self {
            emitter: Emitter::new(target),
            target,
            values,
            holders: [0; RegisterSet::BITS as usize],
            taken: 0,
            locked: 0,
            spare: Vec::new(),
            cells: (slots * per_slot) as u32,
        };
        let spare = (0..allocator.cells).rev().filter(|&cell| is_spare[cell as usize / per_slot]);
        allocator.spare = spare.map(|cell| allocator.cell(cell)).collect();
        allocator
    }

    fn cell(&self, index: u32) -> Address {
        address(Base::Cells, index, self.target.pitch())
    }

    fn value(&mut self, id: ValueId) -> &mut Placement {
        &mut self.values[id as usize]
    }

    /// Emits one node. `later` holds the use of each operand that follows it.
    fn place(
        &mut self,
        tape: &MachineTape,
        id: ValueId,
        node: &TapeNode,
        later: [ValueId; MOST_OPERANDS],
    ) -> Option<()> {
        let (operands, width) = (node.operands(), self.target.width);
        match node.kind {
            MachineOp::Input(cell) => self.value(id).home = Some(self.cell(cell)),
            MachineOp::Constant(index) => {
                let home = address(Base::Constants, index, self.target.constant_width());
                self.value(id).home = Some(home);
            }
            MachineOp::Output(cell) => {
                let (home, register) = (self.cell(cell), self.fetch(operands[0])?);
                self.emitter.store(home, register);
                self.value(operands[0]).home.get_or_insert(home);
                self.retire(operands, later);
            }
            MachineOp::Call(index) => {
                for (&operand, cell) in operands.iter().zip(0..) {
                    let register = self.fetch(operand)?;
                    self.emitter.store(address(Base::Stack, cell, width), register);
                }
                self.retire(operands, later);
                members(self.taken).try_for_each(|register| self.evict(register))?;
                self.emitter.call(&tape.calls[index as usize]);
            }
            MachineOp::Returned(cell) => {
                let register = self.claim(id, false)?;
                self.emitter.load(register, address(Base::Stack, cell, width));
            }
            _ => self.compute(id, node, later)?,
        }
        Some(())
    }

    fn compute(
        &mut self,
        id: ValueId,
        node: &TapeNode,
        later: [ValueId; MOST_OPERANDS],
    ) -> Option<()> {
        let (kind, operands) = (node.kind, node.operands());
        // Only the last operand can come from memory.
        let swaps = kind.commutes() && self.value(operands[0]).register.is_none();
        let order = |k: usize| if swaps { 1 - k } else { k };
        for &operand in operands {
            self.locked |= self.value(operand).register.map_or(0, |register| 1 << register);
        }
        let (mut first, count) = ([0; 2], operands.len() - 1);
        for (k, register) in first[..count].iter_mut().enumerate() {
            *register = self.fetch(operands[order(k)])? % FIRST_MASK;
        }
        let (last, is_used_soon) = (operands[order(count)], later[order(count)] <= id + SOON);
        let last = match self.values[last as usize] {
            Placement { register: None, home: Some(home), .. }
                if !is_used_soon && self.emitter.reads_memory(kind, home) =>
            {
                RegOrMem::Memory(home)
            }
            _ => RegOrMem::Register(self.fetch(last)? % FIRST_MASK),
        };
        let out = if kind != MachineOp::TimesPlus {
            self.release_registers(operands, later);
            self.claim(id, kind.is_mask())?
        } else if later[0] == NEVER {
            // It overwrites its first operand, or else a copy in a register that no other has.
            self.free(operands[0]);
            self.assign(id, first[0])
        } else {
            let out = self.claim(id, false)?;
            self.emitter.copy(out, first[0]);
            out
        };
        // Making room may store a value, so a cell is given back only after that.
        self.retire(operands, later);
        self.emitter.compute(kind, out % FIRST_MASK, first, last);
        Some(())
    }

    /// The register of a value, which is loaded if need be and stays until the node is done.
    fn fetch(&mut self, id: ValueId) -> Option<Register> {
        let register = match *self.value(id) {
            Placement { register: Some(register), .. } => register,
            Placement { home, .. } => {
                let register = self.claim(id, false)?;
                self.emitter.load(register, home?);
                register
            }
        };
        self.locked |= 1 << register;
        Some(register)
    }

    /// Finds a register for a value.
    fn claim(&mut self, id: ValueId, is_mask: bool) -> Option<Register> {
        let class: RegisterSet = match (self.target.is_wide(), is_mask) {
            (true, true) => MASKS,
            (true, false) => (1 << 32) - 1,
            (false, _) => (1 << 16) - 1,
        };
        if class & !self.taken == 0 {
            let next_use = |&k: &Register| self.values[self.holders[k as usize] as usize].next_use;
            self.evict(members(class & !self.locked).max_by_key(next_use)?)?;
        }
        Some(self.assign(id, members(class & !self.taken).next()?))
    }

    fn assign(&mut self, id: ValueId, register: Register) -> Register {
        self.taken |= 1 << register;
        (self.holders[register as usize], self.value(id).register) = (id, Some(register));
        register
    }

    /// Frees a register, and keeps its value in memory. A mask register cannot be stored.
    fn evict(&mut self, register: Register) -> Option<()> {
        (register < FIRST_MASK).then_some(())?;
        let id = self.holders[register as usize];
        if self.value(id).home.is_none() {
            let home = self.spare.pop().unwrap_or_else(|| {
                self.cells += 1;
                self.cell(self.cells - 1)
            });
            self.emitter.store(home, register);
            (self.value(id).home, self.value(id).is_spilled) = (Some(home), true);
        }
        self.free(id);
        Some(())
    }

    fn free(&mut self, id: ValueId) {
        self.taken &= !self.value(id).register.take().map_or(0, |register| 1 << register);
    }

    /// Frees the registers of the operands that have no later use.
    fn release_registers(&mut self, operands: &[ValueId], later: [ValueId; MOST_OPERANDS]) {
        for (&operand, next_use) in operands.iter().zip(later) {
            self.value(operand).next_use = next_use;
            if next_use == NEVER {
                self.free(operand);
            }
        }
    }

    /// Ends a node: its operands may move again, and those with no later use give up their places.
    fn retire(&mut self, operands: &[ValueId], later: [ValueId; MOST_OPERANDS]) {
        self.release_registers(operands, later);
        self.locked = 0;
        for &operand in operands {
            let value = &mut self.values[operand as usize];
            if value.next_use == NEVER && std::mem::take(&mut value.is_spilled) {
                self.spare.extend(value.home);
            }
        }
    }
}

/// The address of one of several items, each so many doubles after the last.
fn address(base: Base, index: u32, doubles: usize) -> Address {
    Address(base, index * (doubles * size_of::<f64>()) as u32)
}
