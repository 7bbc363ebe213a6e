//! A parsed model: declarations, and postfix code with every name resolved.
//!
//! Postfix code needs no recursion to run or to drop, however long a sum is.

use std::num::NonZeroU32;
use std::ops::Range;

use infima::Expr;

use super::builtin::Builtin;
use super::finding::{Finding, Span};
use crate::model::Direction;

/// Where a named value or a number is kept. Functions cannot recurse, so one place for each
/// declaration is enough.
pub type Slot = u32;

/// A stretch of [`Syntax::code`].
pub type Code = Range<usize>;

#[derive(Default)]
pub struct Syntax {
    pub code: Vec<Step>,
    pub slots: Slot,
    pub literals: Vec<(Slot, Expr)>,
    pub constants: Vec<Declaration>,
    pub variables: Vec<Declaration>,
    pub functions: Vec<Definition>,
    pub objective: Option<Objective>,
    pub constraints: Code,
    pub warnings: Vec<Finding>,
    /// The last token.
    pub end: Span,
}

/// A constant, a variable or a function's parameter.
pub struct Declaration {
    pub name: Span,
    pub slot: Slot,
    /// The numbers of rows and of columns, where they are written.
    pub sizes: [Option<Code>; 2],
    /// A constant's value or a variable's bounds.
    pub value: Option<Code>,
}

/// A function of the model's own.
pub struct Definition {
    pub parameters: Vec<Declaration>,
    pub body: Code,
}

pub struct Objective {
    pub direction: Direction,
    pub code: Code,
}

/// An action, and the whole of the text whose value it gives.
#[derive(Clone, Copy)]
pub struct Step {
    pub action: Action,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Action {
    Apply(Op),
    /// Calls the function with this index.
    Call(u32),
    Loop(Loop),
}

/// Takes its operands from a stack and leaves its result there.
#[derive(Clone, Copy)]
pub enum Op {
    Whole(u32),
    Pi,
    Infinity,
    Load(Slot),
    Store(Slot),
    Negate,
    Transpose,
    Arithmetic(Operator),
    /// With the number of arguments.
    Builtin(&'static Builtin, u32),
    /// `[a, b]`
    Interval,
    /// `<centre, radius>`
    Ball,
    /// Joins this many values side by side.
    Row(u32),
    /// Joins this many values one above the other.
    Column(u32),
    Index(Subscript),
    Constrain(Relation),
    /// Requires the variables in a value to be whole numbers.
    Integer,
}

impl Op {
    pub fn operands(self) -> usize {
        match self {
            Self::Whole(_) | Self::Pi | Self::Infinity | Self::Load(_) => 0,
            Self::Store(_) | Self::Integer | Self::Negate | Self::Transpose => 1,
            Self::Arithmetic(_) | Self::Interval | Self::Ball | Self::Constrain(_) => 2,
            Self::Builtin(_, count) | Self::Row(count) | Self::Column(count) => count as usize,
            Self::Index(Subscript { first, second, .. }) => {
                1 + first.operands() + second.map_or(0, Pick::operands)
            }
        }
    }
}

#[derive(Clone, Copy)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

/// Runs the steps that follow it once for each whole number between its two operands.
#[derive(Clone, Copy)]
pub struct Loop {
    pub counter: Slot,
    pub steps: u32,
    /// How many steps before it compute the range, if that needs only constants and counters.
    pub fixed_range: Option<NonZeroU32>,
    /// Whether each round leaves a term to add.
    pub is_sum: bool,
}

#[derive(Clone, Copy)]
pub struct Subscript {
    /// The number of the first entry: 1 in `x(i)` and 0 in `x[i]`.
    pub origin: u8,
    pub first: Pick,
    pub second: Option<Pick>,
}

#[derive(Clone, Copy)]
pub enum Pick {
    /// `i`
    One,
    /// `a:b`
    Between,
    /// `:`
    All,
}

impl Pick {
    pub fn operands(self) -> usize {
        match self {
            Self::All => 0,
            Self::One => 1,
            Self::Between => 2,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
    Within,
}
