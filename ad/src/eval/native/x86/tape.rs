//! Operations on doubles, each of which is about one instruction.

use rustc_hash::FxHashMap;

use super::calls::Callback;

/// The place of a node on its tape, which names its value.
pub type ValueId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Nearest,
    Down,
    Up,
}

impl Rounding {
    /// How −x is rounded when x is rounded this way.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Nearest => Self::Nearest,
            Self::Down => Self::Up,
            Self::Up => Self::Down,
        }
    }
}

/// An operation of two doubles that rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArithmeticOp {
    Add,
    Sub,
    Mul,
    Div,
}

/// What a node does with its operands. Most are named as in [`Doubles`](crate::simd::Doubles).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MachineOp {
    /// What this cell holds at the start.
    Input(u32),
    /// The constant at this index.
    Constant(u32),
    /// Stores its operand in this cell.
    Output(u32),
    /// The call at this index, with the operands as its first cells.
    Call(u32),
    /// This cell of the call just made.
    Returned(u32),
    Arithmetic(ArithmeticOp, Rounding),
    Root(Rounding),
    /// The first operand times the third, plus the second.
    TimesPlus,
    RoundDown,
    Lesser,
    Greater,
    BitAnd,
    BitXor,
    /// The first operand, fixed up by the table in the second.
    FixUp,
    Below,
    AtMost,
    /// Where both masks hold.
    Both,
    /// Where either mask holds.
    Either,
    /// The third operand where the mask in the first holds, and the second elsewhere.
    Choose,
}

impl MachineOp {
    pub fn is_mask(self) -> bool {
        matches!(self, Self::Below | Self::AtMost | Self::Both | Self::Either)
    }

    pub fn commutes(self) -> bool {
        matches!(self, Self::Arithmetic(ArithmeticOp::Add | ArithmeticOp::Mul, _))
    }
}

/// The most operands of a node: those of a call on two intervals.
pub const MOST_OPERANDS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TapeNode {
    pub kind: MachineOp,
    operands: [ValueId; MOST_OPERANDS],
    count: u8,
}

impl TapeNode {
    pub fn operands(&self) -> &[ValueId] {
        &self.operands[..self.count.into()]
    }
}

/// Nodes in the order in which they run.
#[derive(Debug, Default)]
pub struct MachineTape {
    pub nodes: Vec<TapeNode>,
    pub constants: Vec<f64>,
    pub calls: Vec<Callback>,
    /// Whether a node may round down. Otherwise that is rounding up between negations, so that the
    /// processor can stay in one mode.
    pub rounds_down: bool,
    /// Whether a node may be [`MachineOp::FixUp`].
    pub fixes_up: bool,
    known: FxHashMap<u64, ValueId>,
}

/// How far back a node is sought before it is made again. A longer life would cost it a register.
const RECENT: usize = 12;

impl MachineTape {
    #[inline]
    pub fn push(&mut self, kind: MachineOp, ids: &[ValueId]) -> ValueId {
        let mut operands = [0; MOST_OPERANDS];
        operands.iter_mut().zip(ids).for_each(|(operand, &id)| *operand = id);
        self.nodes.push(TapeNode { kind, operands, count: ids.len() as u8 });
        (self.nodes.len() - 1) as ValueId
    }

    pub fn constant(&mut self, x: f64) -> ValueId {
        let next = self.nodes.len() as ValueId;
        let id = *self.known.entry(x.to_bits()).or_insert(next);
        if id == next {
            self.push(MachineOp::Constant(self.constants.len() as u32), &[]);
            self.constants.push(x);
        }
        id
    }

    pub fn negation(&mut self, x: ValueId) -> ValueId {
        let operands = [x, self.constant(-0.0)];
        let is_it = |node: &TapeNode| node.kind == MachineOp::BitXor && node.operands[0] == x;
        match self.nodes.iter().rev().take(RECENT).position(is_it) {
            Some(back) => (self.nodes.len() - 1 - back) as ValueId,
            None => self.push(MachineOp::BitXor, &operands),
        }
    }
}
