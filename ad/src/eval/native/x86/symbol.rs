//! Doubles that write what is done with them on a tape.
//!
//! Each operation leaves nodes that compute the bits which the same operation of a vector computes.
//! Only negations move, by identities that IEEE 754 makes exact: a + (−b) = a − b, a sign comes out of
//! a product or quotient if the rounding is mirrored, and min(−a, −b) = −max(a, b). A sum rounded
//! down, when taken as −((−a) + (−b)) rounded up, may get the other zero, which no interval tells apart.

use std::cell::RefCell;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Sub};

use super::tape::{ArithmeticOp, MachineOp, MachineTape, Rounding, ValueId};
use crate::simd::{Doubles, NAN_TO_ZERO};

thread_local! {
    static TAPE: RefCell<MachineTape> = RefCell::default();
}

/// Does `work` while symbols write on `tape`.
pub fn record(tape: MachineTape, work: impl FnOnce() -> Option<()>) -> Option<MachineTape> {
    TAPE.set(tape);
    let done = work();
    let tape = TAPE.take();
    done.map(|()| tape)
}

/// Works on the tape being recorded. The formulas that call it are long and inlined, so it is not.
#[inline(never)]
pub fn with_tape<R>(work: impl FnOnce(&mut MachineTape) -> R) -> R {
    TAPE.with_borrow_mut(work)
}

#[inline(never)]
fn push(kind: MachineOp, operands: &[ValueId]) -> ValueId {
    with_tape(|tape| tape.push(kind, operands))
}

/// The doubles in some register. With `DIRECTED` their bounds are rounded, and else stepped.
#[derive(Clone, Copy, Debug)]
pub enum Symbol<const DIRECTED: bool> {
    Known(f64),
    Node(ValueId),
    /// The negation of a node. It takes an instruction only if no later operation absorbs it.
    Negated(ValueId),
}
use Symbol::{Known, Negated, Node};

impl<const DIRECTED: bool> Symbol<DIRECTED> {
    /// A node that has its value.
    pub fn id(self) -> ValueId {
        match self {
            Known(x) => with_tape(|tape| tape.constant(x)),
            Node(id) => id,
            Negated(id) => with_tape(|tape| tape.negation(id)),
        }
    }

    #[inline(never)]
    fn of<const N: usize>(kind: MachineOp, operands: [Self; N]) -> Self {
        Node(push(kind, &operands.map(Self::id)))
    }

    /// Whether negating both would spare an instruction.
    fn are_negated(self, other: Self) -> bool {
        matches!((self, other), (Negated(_), Negated(_) | Known(_)) | (Known(_), Negated(_)))
    }

    fn sum(self, other: Self, rounding: Rounding) -> Self {
        let of = |op, operands| Self::of(MachineOp::Arithmetic(op, rounding), operands);
        match (self, other) {
            _ if !is_offered(rounding) => -(-self).sum(-other, rounding.mirrored()),
            (_, Negated(_)) => of(ArithmeticOp::Sub, [self, -other]),
            (Negated(_), _) => of(ArithmeticOp::Sub, [other, -self]),
            _ => of(ArithmeticOp::Add, [self, other]),
        }
    }

    /// A product or a quotient.
    fn product(self, op: ArithmeticOp, other: Self, rounding: Rounding) -> Self {
        let of = |rounding, operands| Self::of(MachineOp::Arithmetic(op, rounding), operands);
        let mirrored = rounding.mirrored();
        match (self, other) {
            _ if self.are_negated(other) => (-self).product(op, -other, rounding),
            (Negated(_), _) if is_offered(mirrored) => -of(mirrored, [-self, other]),
            (_, Negated(_)) if is_offered(mirrored) => -of(mirrored, [self, -other]),
            _ if is_offered(rounding) => of(rounding, [self, other]),
            (_, Known(_)) => -of(mirrored, [self, -other]),
            _ => -of(mirrored, [-self, other]),
        }
    }

    #[inline(never)]
    fn extreme(self, other: Self, kind: MachineOp, opposite: MachineOp) -> Self {
        if self.are_negated(other) {
            -Self::of(opposite, [-self, -other])
        } else {
            Self::of(kind, [self, other])
        }
    }

    #[inline(never)]
    fn compare(self, other: Self, kind: MachineOp) -> SymbolMask {
        let operands = if self.are_negated(other) { [-other, -self] } else { [self, other] };
        SymbolMask(push(kind, &operands.map(Self::id)))
    }
}

fn is_offered(rounding: Rounding) -> bool {
    rounding != Rounding::Down || with_tape(|tape| tape.rounds_down)
}

#[derive(Clone, Copy)]
pub struct SymbolMask(ValueId);

impl BitAnd for SymbolMask {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(push(MachineOp::Both, &[self.0, other.0]))
    }
}

impl BitOr for SymbolMask {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(push(MachineOp::Either, &[self.0, other.0]))
    }
}

impl<const DIRECTED: bool> Neg for Symbol<DIRECTED> {
    type Output = Self;
    fn neg(self) -> Self {
        match self {
            Known(x) => Known(-x),
            Node(id) => Negated(id),
            Negated(id) => Node(id),
        }
    }
}

/// Implements an operator, and its two bounds if it has them, from a form with any rounding.
macro_rules! rounded {
    (operator $op:ident $method:ident: |$a:ident, $b:ident, $rounding:ident| $result:expr) => {
        impl<const DIRECTED: bool> $op for Symbol<DIRECTED> {
            type Output = Self;
            fn $method(self, $b: Self) -> Self {
                let ($a, $rounding) = (self, Rounding::Nearest);
                $result
            }
        }
    };
    (bounds $up:ident $down:ident: |$a:ident, $b:ident, $rounding:ident| $result:expr) => {
        fn $up(self, $b: Self) -> Self {
            let ($a, at) = (self, |$a: Self, $rounding| $result);
            if DIRECTED { at($a, Rounding::Up) } else { at($a, Rounding::Nearest).step_up() }
        }

        fn $down(self, $b: Self) -> Self {
            let ($a, at) = (self, |$a: Self, $rounding| $result);
            if DIRECTED { at($a, Rounding::Down) } else { at($a, Rounding::Nearest).step_down() }
        }
    };
}

rounded!(operator Add add: |a, b, rounding| a.sum(b, rounding));
rounded!(operator Sub sub: |a, b, rounding| a.sum(-b, rounding));
rounded!(operator Mul mul: |a, b, rounding| a.product(ArithmeticOp::Mul, b, rounding));
rounded!(operator Div div: |a, b, rounding| a.product(ArithmeticOp::Div, b, rounding));

impl<const DIRECTED: bool> Doubles for Symbol<DIRECTED> {
    type Mask = SymbolMask;
    const DIRECTED: bool = DIRECTED;

    fn splat(x: f64) -> Self {
        Known(x)
    }

    fn times_plus(self, b: Self, c: Self) -> Self {
        Self::of(MachineOp::TimesPlus, [self, c, b])
    }

    fn root(self) -> Self {
        Self::of(MachineOp::Root(Rounding::Nearest), [self])
    }

    fn magnitude(self) -> Self {
        let plain = if let Negated(id) = self { Node(id) } else { self };
        Self::of(MachineOp::BitAnd, [plain, Known(f64::from_bits(u64::MAX >> 1))])
    }

    fn round_down(self) -> Self {
        Self::of(MachineOp::RoundDown, [self])
    }

    fn lesser(self, other: Self) -> Self {
        self.extreme(other, MachineOp::Lesser, MachineOp::Greater)
    }

    fn greater(self, other: Self) -> Self {
        self.extreme(other, MachineOp::Greater, MachineOp::Lesser)
    }

    fn below(self, other: Self) -> SymbolMask {
        self.compare(other, MachineOp::Below)
    }

    fn at_most(self, other: Self) -> SymbolMask {
        self.compare(other, MachineOp::AtMost)
    }

    fn choose(mask: SymbolMask, yes: Self, no: Self) -> Self {
        match (yes, no) {
            (Known(a), Known(b)) if a.to_bits() == b.to_bits() => yes,
            _ if yes.are_negated(no) => -Self::choose(mask, -yes, -no),
            _ => Node(push(MachineOp::Choose, &[mask.0, no.id(), yes.id()])),
        }
    }

    fn or_zero(self) -> Self {
        match self {
            Negated(_) => -(-self).or_zero(),
            _ if with_tape(|tape| tape.fixes_up) => {
                Self::of(MachineOp::FixUp, [self, Known(f64::from_bits(NAN_TO_ZERO))])
            }
            _ => Node(push(MachineOp::BitAnd, &[self.id(), self.at_most(self).0])),
        }
    }

    rounded!(bounds add_up add_down: |a, b, rounding| a.sum(b, rounding));
    rounded!(bounds mul_up mul_down: |a, b, rounding| a.product(ArithmeticOp::Mul, b, rounding));
    rounded!(bounds div_up div_down: |a, b, rounding| a.product(ArithmeticOp::Div, b, rounding));

    fn root_up(self) -> Self {
        if DIRECTED {
            Self::of(MachineOp::Root(Rounding::Up), [self])
        } else {
            self.root().step_up()
        }
    }

    fn root_down(self) -> Self {
        if !DIRECTED {
            self.root().step_down()
        } else if is_offered(Rounding::Down) {
            Self::of(MachineOp::Root(Rounding::Down), [self])
        } else {
            // The upper bound is the root if its square does not exceed x. Otherwise it is a normal
            // number, and the double before it is the lower bound.
            let up = self.root_up();
            Self::choose(self.below(up.mul_up(up)), up.mul_down(Known(1f64.next_down())), up)
        }
    }
}
