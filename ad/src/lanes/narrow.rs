//! Forward and backward narrowing on a program, for many boxes at once (Benhamou, Goualard,
//! Granvilliers and Puget, "Revising hull and box consistency").
//!
//! The forward pass encloses every intermediate value. The backward pass then removes from each
//! operand the numbers that cannot give a value left in the result. No point is lost at which the
//! function is defined and its outputs are in the ranges asked for.

use super::evaluator::forward;
use super::simd::{Backend, Kernel, Vector};
use super::span::Span;
use super::table::{Pair, Rows, Table};
use crate::op::{Binary, Unary};
use crate::real::Primitive;
use crate::tape::program::{Instruction, Op, Program, Slot};
use crate::{Function, Interval, Real, Regularity};

/// A program that keeps all its intermediate values, and the instructions to run backward.
#[derive(Clone, Debug)]
pub struct Propagator {
    program: Program,
    backward: Vec<Instruction>,
    /// The slots that hold the code of a regularity.
    codes: Vec<Slot>,
}

impl Propagator {
    /// Compiles `function`, whose outputs at the places `restricted` will be given ranges.
    pub fn new(function: &Function, restricted: impl IntoIterator<Item = usize>) -> Self {
        let program = Program::compile(function, false);
        // A value read only by a branch need not be defined, so nothing is learned from it.
        let mut strict = vec![false; program.slots];
        restricted.into_iter().for_each(|k| strict[program.outputs[k] as usize] = true);
        let mut backward = Vec::new();
        for mut instruction in program.code.iter().rev().copied() {
            if strict[instruction.out as usize]
                && !matches!(instruction.op, Op::Constant | Op::Branch { .. })
            {
                backward.push(instruction);
                instruction.reads().for_each(|a| strict[*a as usize] = true);
            }
        }
        let mut is_code = vec![false; program.slots];
        for Instruction { op, out, a, b } in program.code.iter().copied() {
            is_code[out as usize] = match op {
                Op::Unary(Unary::Guard(_)) => true,
                Op::Binary(Binary::Min) => is_code[a as usize] && is_code[b as usize],
                _ => false,
            };
        }
        let codes = (0..program.slots as Slot).filter(|&slot| is_code[slot as usize]).collect();
        Self { program, backward, codes }
    }

    /// The program of the forward pass.
    pub fn program(&self) -> &Program {
        &self.program
    }
}

/// Working memory for one [`Propagator`].
#[derive(Clone, Debug)]
pub struct Narrowing {
    /// The slots, and one more row that is positive for boxes proven empty.
    table: Table,
    /// The slots that were narrowed since their instruction last ran backward.
    changed: Vec<bool>,
}

impl Narrowing {
    /// Memory for up to `capacity` boxes.
    pub fn new(propagator: &Propagator, capacity: usize) -> Self {
        let slots = propagator.program.slots;
        Self {
            table: Table::new(slots + 1, capacity, Backend::chosen()),
            changed: vec![false; slots],
        }
    }

    /// How many boxes it holds.
    pub fn capacity(&self) -> usize {
        self.table.capacity
    }

    /// Starts on a box.
    #[inline]
    pub fn load(&mut self, lane: usize, sides: &[Interval]) {
        sides.iter().enumerate().for_each(|(axis, &x)| self.table.set_interval(axis, lane, x));
        self.table.set(self.changed.len(), lane, [0.0; 2]);
    }

    /// Encloses every value on the first `count` boxes. With `again`, what earlier passes learned of
    /// the intermediate values is kept, and the outputs speak only of the points not yet removed.
    pub fn forward(&mut self, propagator: &Propagator, count: usize, again: bool) {
        struct Forward<'a>(&'a Program, &'a mut Table, usize, bool);
        impl Kernel for Forward<'_> {
            #[inline(always)]
            fn run<V: Vector>(self) {
                let rows = self.1.rows::<V>(self.2);
                if self.3 {
                    forward::<V, true>(self.0, rows)
                } else {
                    forward::<V, false>(self.0, rows)
                }
            }
        }
        self.changed.fill(again);
        self.table.backend.run(Forward(&propagator.program, &mut self.table, count, again));
    }

    /// Output k of one box.
    #[inline]
    pub fn output(&self, propagator: &Propagator, lane: usize, k: usize) -> Interval {
        self.table.interval(propagator.program.outputs[k] as usize, lane)
    }

    /// Output k of one box after a first forward pass, read as the code of a regularity.
    #[inline]
    pub fn regularity(&self, propagator: &Propagator, lane: usize, k: usize) -> Regularity {
        Regularity::decode(self.output(propagator, lane, k))
    }

    /// Forgets the regularities, so that the next pass finds those of the points not yet removed.
    pub fn forget_regularities(&mut self, propagator: &Propagator, count: usize) {
        for &slot in &propagator.codes {
            (0..count)
                .for_each(|lane| self.table.set_interval(slot as usize, lane, Interval::ENTIRE));
        }
    }

    /// Asks that output k lie in `range`.
    #[inline]
    pub fn restrict(&mut self, propagator: &Propagator, lane: usize, k: usize, range: Interval) {
        let (slot, old) =
            (propagator.program.outputs[k] as usize, self.output(propagator, lane, k));
        let new = old.intersection(range);
        if new.is_empty() {
            self.table.set(self.changed.len(), lane, [1.0; 2]);
        } else if new != old {
            self.table.set_interval(slot, lane, new);
            self.changed[slot] = true;
        }
    }

    /// Narrows the first `count` boxes to the ranges asked for and to the function's domain.
    pub fn backward(&mut self, propagator: &Propagator, count: usize) {
        struct Backward<'a>(&'a Propagator, &'a mut Narrowing, usize);
        impl Kernel for Backward<'_> {
            #[inline(always)]
            fn run<V: Vector>(self) {
                let Narrowing { table, changed } = self.1;
                let rows = table.rows::<V>(self.2);
                let mut pass = Pass { rows, empty: rows.row(changed.len() as Slot), changed };
                for &instruction in &self.0.backward {
                    pass.reverse(instruction, &self.0.program);
                }
            }
        }
        self.table.backend.run(Backward(propagator, self, count));
    }

    /// Whether no point of a box is left.
    #[inline]
    pub fn is_empty(&self, lane: usize) -> bool {
        self.table.get(self.changed.len(), lane)[0] > 0.0
    }

    /// What is left of one side of a box.
    #[inline]
    pub fn side(&self, lane: usize, axis: usize) -> Interval {
        self.table.interval(axis, lane)
    }
}

struct Pass<'a, V> {
    rows: Rows<'a, V>,
    empty: &'a [Pair<V>],
    changed: &'a mut [bool],
}

/// Narrows the row `$target` to a range computed from other rows. The range may be reversed,
/// which means empty. A box proven empty is marked and keeps its values, which stay well formed.
macro_rules! narrow {
    ($pass:ident, $target:ident, |$($x:ident),*| $range:expr) => {{
        let (slot, target, $($x),*) = ($target, $pass.rows.row($target), $($pass.rows.row($x)),*);
        let mut changed = false;
        for k in 0..$pass.rows.len {
            $(let $x = Span::from($x[k].get());)*
            let (old, range): (Span<V>, Span<V>) = (target[k].get().into(), $range);
            let new = Span::new(range.lo.greater(old.lo), range.hi.lesser(old.hi));
            let (empty, mark) = (new.hi.below(new.lo), $pass.empty[k].get()[0]);
            changed |= V::any(old.lo.below(new.lo) | new.hi.below(old.hi));
            $pass.empty[k].set([V::choose(empty, V::splat(1.0), mark); 2]);
            target[k].set(Span::choose(empty, old, new).into());
        }
        $pass.changed[slot as usize] |= changed;
    }};
}

impl<V: Vector> Pass<'_, V> {
    #[inline(always)]
    fn reverse(&mut self, Instruction { op, out: y, a, b }: Instruction, program: &Program) {
        let limits_domain =
            matches!(op, Op::Unary(Unary::Sqrt | Unary::Ln) | Op::Binary(Binary::Pow));
        if !self.changed[y as usize] && !limits_domain {
            return;
        }
        let constant = || program.constants[b as usize].enclosure;
        let (all, infinity) = (Span::<V>::splat(Interval::ENTIRE), V::splat(f64::INFINITY));
        match op {
            Op::Add => {
                narrow!(self, a, |y, b| y - b);
                narrow!(self, b, |y, a| y - a);
            }
            Op::Sub => {
                narrow!(self, a, |y, b| y + b);
                narrow!(self, b, |y, a| a - y);
            }
            Op::Mul => {
                narrow!(self, a, |y, b| cofactor(y, b));
                narrow!(self, b, |y, a| cofactor(y, a));
            }
            Op::Div => {
                narrow!(self, a, |y, b| y * b);
                narrow!(self, b, |y, a| cofactor(a, y));
            }
            Op::Neg => narrow!(self, a, |y| -y),
            Op::Shift => narrow!(self, a, |y| y - Span::splat(constant())),
            Op::Reflect => narrow!(self, a, |y| Span::splat(constant()) - y),
            Op::Scale => narrow!(self, a, |y| y / Span::splat(constant())),
            Op::Sqr => narrow!(self, a, |y, a| with_either_sign(y.square_root(), a)),
            Op::Unary(op) => narrow!(self, a, |y, a| preimage(op, y, a)),
            Op::Binary(Binary::Pow) => {
                narrow!(self, a, |y, b| cofactor(y.ln(), b).exp());
                narrow!(self, b, |y, a| Span::choose(
                    a.lo.at_most(V::splat(0.0)),
                    all,
                    cofactor(y.ln(), a.ln())
                ));
            }
            Op::Binary(Binary::Min) => {
                narrow!(self, a, |y, b| Span::new(
                    y.lo,
                    V::choose(y.hi.below(b.lo), y.hi, infinity)
                ));
                narrow!(self, b, |y, a| Span::new(
                    y.lo,
                    V::choose(y.hi.below(a.lo), y.hi, infinity)
                ));
            }
            Op::Binary(Binary::Max) => {
                narrow!(self, a, |y, b| Span::new(
                    V::choose(b.hi.below(y.lo), y.lo, -infinity),
                    y.hi
                ));
                narrow!(self, b, |y, a| Span::new(
                    V::choose(a.hi.below(y.lo), y.lo, -infinity),
                    y.hi
                ));
            }
            Op::Binary(Binary::Hypot) => {
                narrow!(self, a, |y, a, b| with_either_sign(
                    (y.squared() - b.squared()).square_root(),
                    a
                ));
                narrow!(self, b, |y, a, b| with_either_sign(
                    (y.squared() - a.squared()).square_root(),
                    b
                ));
            }
            Op::Constant | Op::Binary(_) | Op::Branch { .. } => {}
        }
    }
}

/// The x with x·factor = product.
#[inline(always)]
fn cofactor<V: Vector>(product: Span<V>, factor: Span<V>) -> Span<V> {
    Span::choose(
        product.has_zero() & factor.has_zero(),
        Span::splat(Interval::ENTIRE),
        product / factor,
    )
}

/// The hull of those of ±`size` that `x` reaches.
#[inline(always)]
fn with_either_sign<V: Vector>(size: Span<V>, x: Span<V>) -> Span<V> {
    let lo = V::choose(x.lo.at_most(-size.lo), -size.hi, size.lo);
    Span::new(lo, V::choose(size.lo.at_most(x.hi), size.hi, -size.lo))
}

/// The members of `x` that `op` may take into `y`.
#[inline(always)]
fn preimage<V: Vector>(op: Unary, y: Span<V>, x: Span<V>) -> Span<V> {
    let inverse = match op {
        Unary::Abs => return with_either_sign(y, x),
        Unary::Cosh => return with_either_sign(y.acosh(), x),
        Unary::Tanh => return ((Span::from(1.0) - y).recip() * 2.0 - 1.0).ln() * 0.5,
        Unary::Powi(n) if n != 0 => {
            return root(if n < 0 { y.recip() } else { y }, n.unsigned_abs(), x);
        }
        // Beside a pole the forward pass learns nothing, but sin x = y·cos x can still fail.
        Unary::Tan => {
            let nothing = Span::new(V::splat(1.0), V::splat(-1.0));
            return Span::choose((x.sin() - y * x.cos()).has_zero(), x, nothing);
        }
        Unary::Recip => Unary::Recip,
        Unary::Sqrt => Unary::Sqr,
        Unary::Cbrt => Unary::Powi(3),
        Unary::Exp => Unary::Ln,
        Unary::Ln => Unary::Exp,
        Unary::Exp2 => Unary::Log2,
        Unary::Log2 => Unary::Exp2,
        Unary::Expm1 => Unary::Ln1p,
        Unary::Ln1p => Unary::Expm1,
        Unary::Asin => Unary::Sin,
        Unary::Acos => Unary::Cos,
        Unary::Sinh => Unary::Asinh,
        Unary::Asinh => Unary::Sinh,
        Unary::Acosh => Unary::Cosh,
        Unary::Atanh => Unary::Tanh,
        _ => return x,
    };
    y.unary(inverse)
}

/// The members of `x` whose n-th power may be in `y`.
#[inline(always)]
fn root<V: Vector>(y: Span<V>, n: u32, x: Span<V>) -> Span<V> {
    let (zero, degree) = (V::splat(0.0), Span::from(f64::from(n)));
    // The logarithm leaves out what is negative, so these are the roots of each sign.
    let above = (y.ln() / degree).exp();
    if n.is_multiple_of(2) {
        return with_either_sign(above, x);
    }
    let below = -((-y).ln() / degree).exp();
    Span::new(
        V::choose(y.lo.below(zero), below.lo, above.lo),
        V::choose(zero.below(y.hi), above.hi, below.hi),
    )
}
