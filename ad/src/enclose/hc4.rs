//! Forward and backward narrowing on a program, for many boxes at once (Benhamou, Goualard,
//! Granvilliers and Puget, "Revising hull and box consistency").
//!
//! The forward pass encloses every intermediate value. The backward pass then removes from each
//! operand the numbers that cannot give a value left in the result. No point is lost at which the
//! function is defined and its outputs are in the ranges asked for.

use std::sync::Arc;

use crate::eval::compiled::CompiledCode;
use crate::eval::lanes::boxes::{self, Enclosures};
use crate::eval::lanes::table::{LaneRow, LaneRows, Pair};
use crate::eval::native::{CodeShape, Generation, NativeCache};
use crate::eval::program::{Instruction, Op, Program, Slot};
use crate::number::real::Primitive;
use crate::number::span::{FastInterval, Span};
use crate::ops::{Binary, Unary};
use crate::simd::{Kernel, TINY, Vector};
use crate::{Compiled, Error, Evaluation, Function, Interval, Order, Real};

/// Narrows the row `$target` to a range computed from other rows. The range may be reversed,
/// which means empty. A box proven empty is marked and keeps its values, which stay well formed.
macro_rules! narrow {
    ($pass:ident, $target:ident, |$($x:ident),*| $range:expr) => {{
        let (slot, target, $($x),*) = ($target, $pass.rows.row($target), $($pass.rows.row($x)),*);
        let mut changed = V::splat(0.0).below(V::splat(0.0));
        for k in 0..$pass.rows.len {
            $(let $x = Span::from($x[k].get());)*
            let old = Span::from(target[k].get());
            let new = intersection(old, $range, &$pass.empty[k]);
            changed = changed | differ(old, new);
            target[k].set(new.into());
        }
        $pass.changed[slot as usize] |= V::any(changed);
    }};
}

/// Narrows both operands of `$y` in one loop. Only the first is tested for becoming empty. Should the
/// second become empty, the box holds no solution, so whatever range it keeps is sound.
macro_rules! narrow_both {
    ($pass:ident, $y:ident, $a:ident => $first:expr, $b:ident => $second:expr) => {{
        let (slots, [results, firsts, seconds]) =
            ([$a, $b], [$y, $a, $b].map(|x| $pass.rows.row(x)));
        let mut changed = [V::splat(0.0).below(V::splat(0.0)); 2];
        for k in 0..$pass.rows.len {
            let ($y, $a, $b) = (
                Span::from(results[k].get()),
                Span::from(firsts[k].get()),
                Span::from(seconds[k].get()),
            );
            let (old, $a) = ($a, intersection($a, $first, &$pass.empty[k]));
            let new = Span::clamped($second, $b);
            changed = [changed[0] | differ(old, $a), changed[1] | differ($b, new)];
            firsts[k].set($a.into());
            seconds[k].set(new.into());
        }
        $pass.changed[slots[0] as usize] |= V::any(changed[0]);
        $pass.changed[slots[1] as usize] |= V::any(changed[1]);
    }};
}

/// A function compiled for narrowing, and its values on a batch of boxes. Clones share the code.
///
/// Each method that works on all boxes returns its cost.
#[derive(Clone, Debug)]
pub struct Hc4 {
    /// Every value has a slot of its own. The last row is positive for boxes proven empty.
    values: Enclosures,
    backward: Arc<[Instruction]>,
    /// The slots that hold the code of a regularity.
    codes: Arc<[Slot]>,
    /// The slots that were narrowed since their instruction last ran backward.
    changed: Vec<bool>,
    count: usize,
    /// The machine code of [`forward`](Self::forward), and its runs since the batch began.
    again: (NativeCache, usize),
}

impl Hc4 {
    /// Compiles the values and, if `order` asks, the gradients, in at most `limit` products.
    pub fn new(function: &Function, order: Order, limit: usize) -> Result<Self, Error> {
        let code = CompiledCode::new(function, order, limit, false)?;
        let program = &code.program;
        // A value read only by a branch need not be defined, so nothing is learned from it.
        let mut strict = vec![false; program.slots];
        for f in &code.layouts {
            let slopes = &program.outputs[f.first_slope()..][..f.gradient.len()];
            slopes
                .iter()
                .chain([&program.outputs[f.value]])
                .for_each(|&y| strict[y as usize] = true);
        }
        let (mut backward, mut calls) = (Vec::new(), program.calls.clone());
        for mut instruction in program.code.iter().rev().copied() {
            if strict[instruction.writes(&calls)].contains(&true)
                && !matches!(instruction.op, Op::Constant | Op::Branch { .. })
            {
                backward.push(instruction);
                instruction.reads(&mut calls).for_each(|a| strict[*a as usize] = true);
            }
        }
        let mut is_code = vec![false; program.slots];
        for &instruction @ Instruction { op, a, b, .. } in &program.code {
            is_code[instruction.writes(&calls).end - 1] = match op {
                Op::Unary(Unary::Guard(_)) | Op::Call => true,
                Op::Binary(Binary::Min) => is_code[a as usize] && is_code[b as usize],
                _ => false,
            };
        }
        let codes = (0..program.slots as Slot).filter(|&slot| is_code[slot as usize]).collect();
        let again = (NativeCache::new(&code, CodeShape::Narrowed, Generation::Earned), 0);
        let values = Enclosures::new(&Compiled(code.into(), Generation::Earned));
        Ok(Self { values, backward: backward.into(), codes, changed: Vec::new(), count: 0, again })
    }

    /// Starts on `boxes`, which take the lanes in order, and encloses every value.
    pub fn enclose<'a>(&mut self, boxes: impl ExactSizeIterator<Item = &'a [Interval]>) -> usize {
        self.count = boxes.len();
        // Machine code changes the table's layout, so it comes in only between batches.
        if let Some(native) =
            self.again.0.earn(&self.values.code, std::mem::take(&mut self.again.1))
        {
            self.values.make_room(native.slots());
        }
        let (cost, slots) = (self.values.enclose(boxes), self.values.code.program.slots);
        self.changed.clear();
        self.changed.resize(slots, false);
        (0..self.count).for_each(|lane| self.values.table.set(slots, lane, [0.0; 2]));
        cost
    }

    /// Encloses every value again, and keeps what earlier passes learned. The results then speak
    /// only of the points not yet removed.
    pub fn forward(&mut self) -> usize {
        let Enclosures { code, table, .. } = &mut self.values;
        self.changed.fill(true);
        self.again.1 += table.vectors(self.count);
        match &self.again.0.native {
            Some(native) => native.run_lanes(table, self.count),
            None => boxes::run(&code.program, table, self.count, true),
        }
        self.count * code.cost
    }

    /// Forgets the regularities, so that the next forward pass finds them anew for the narrowed
    /// boxes. Otherwise it would keep the old ones, which may be lower.
    pub fn forget_regularities(&mut self) {
        for (&slot, lane) in
            self.codes.iter().flat_map(|slot| (0..self.count).map(move |k| (slot, k)))
        {
            self.values.table.set_interval(slot as usize, lane, Interval::ENTIRE);
        }
    }

    /// The results on one box.
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Evaluation<'_, Interval> {
        self.values.get(lane)
    }

    /// Asks that an output lie in `range`.
    #[inline]
    pub fn require(&mut self, lane: usize, output: usize, range: Interval) {
        self.restrict(lane, self.values.code.layouts[output].value, range);
    }

    /// Asks on every box that each output in turn lie in the range given for it, which is not empty.
    pub fn require_all(&mut self, ranges: &[Interval]) {
        struct Require<'a>(&'a mut Hc4, &'a [Interval]);
        impl Kernel for Require<'_> {
            #[inline(always)]
            fn run<V: Vector>(self) {
                let Hc4 { values: Enclosures { code, table, .. }, changed, count, .. } = self.0;
                let rows = table.rows::<V>(*count);
                let pass = BackwardPass { rows, empty: rows.row(changed.len() as Slot), changed };
                for (layout, &range) in code.layouts.iter().zip(self.1) {
                    let (y, Span { lo, hi }) =
                        (code.program.outputs[layout.value], Span::splat(range));
                    narrow!(pass, y, |y| Span::new(y.lo.greater(lo), y.hi.lesser(hi)));
                }
            }
        }
        self.values.table.backend.run(Require(self, ranges));
    }

    /// Asks that each derivative of the first output lie in the range given for its variable and side.
    pub fn require_gradient(&mut self, lane: usize, range: impl Fn(usize, Interval) -> Interval) {
        for entry in 0..self.values.code.layouts[0].gradient.len() {
            let layout = &self.values.code.layouts[0];
            let (axis, place) = (layout.gradient[entry], layout.first_slope() + entry);
            self.restrict(lane, place, range(axis, self.values.table.interval(axis, lane)));
        }
    }

    #[inline]
    fn restrict(&mut self, lane: usize, place: usize, range: Interval) {
        let Enclosures { code, table, .. } = &mut self.values;
        let slot = code.program.outputs[place] as usize;
        let (old, new) =
            (table.interval(slot, lane), table.interval(slot, lane).intersection(range));
        if new.is_empty() {
            table.set(self.changed.len(), lane, [1.0; 2]);
        } else if new != old {
            table.set_interval(slot, lane, new);
            self.changed[slot] = true;
        }
    }

    /// Narrows the boxes to the ranges asked for and to the function's domain.
    pub fn backward(&mut self) -> usize {
        struct Backward<'a>(&'a mut Hc4);
        impl Kernel for Backward<'_> {
            #[inline(always)]
            fn run<V: Vector>(self) {
                let Hc4 {
                    values: Enclosures { code, table, .. }, backward, changed, count, ..
                } = self.0;
                let rows = table.rows::<V>(*count);
                let mut pass =
                    BackwardPass { rows, empty: rows.row(changed.len() as Slot), changed };
                for &instruction in backward.iter() {
                    pass.reverse(instruction, &code.program);
                }
            }
        }
        self.values.table.backend.run(Backward(self));
        2 * self.count * self.values.code.cost
    }

    /// What is left of the sides of one box, unless no point is.
    #[inline]
    pub fn sides(&self, lane: usize) -> Option<impl Iterator<Item = Interval>> {
        let Enclosures { code, table, .. } = &self.values;
        let is_left = table.get(self.changed.len(), lane)[0] <= 0.0;
        is_left.then(|| (0..code.variables).map(move |axis| table.interval(axis, lane)))
    }
}

struct BackwardPass<'a, V> {
    rows: LaneRows<'a, V>,
    empty: LaneRow<'a, V>,
    changed: &'a mut [bool],
}

impl<V: Vector> BackwardPass<'_, V> {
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
                narrow_both!(self, y, a => y - b, b => y - a)
            }
            Op::Sub => {
                narrow_both!(self, y, a => y + b, b => a - y)
            }
            Op::Mul => {
                narrow!(self, a, |y, a, b| cofactor_in(a, y, b));
                narrow!(self, b, |y, a, b| cofactor_in(b, y, a));
            }
            Op::Div => {
                narrow!(self, a, |y, b| y * b);
                narrow!(self, b, |y, a, b| cofactor_in(b, a, y));
            }
            Op::Neg => narrow!(self, a, |y| -y),
            Op::Shift => narrow!(self, a, |y| y - Span::splat(constant())),
            Op::Reflect => narrow!(self, a, |y| Span::splat(constant()) - y),
            Op::Scale => {
                // A product is several times as fast as a quotient.
                let inverse = FastInterval::from(constant()).magnitudes().recip();
                let factor = Span::new(V::splat(inverse.lo), V::splat(inverse.hi));
                if inverse.lo == 0.0 || inverse.hi == f64::INFINITY {
                    narrow!(self, a, |y| y / Span::splat(constant()));
                } else if constant().inf() > 0.0 {
                    narrow!(self, a, |y| y.scaled(factor));
                } else {
                    narrow!(self, a, |y| -y.scaled(factor));
                }
            }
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
            Op::Binary(op @ (Binary::Min | Binary::Max | Binary::Hypot)) => {
                for (a, b) in [(a, b), (b, a)] {
                    narrow!(self, a, |y, a, b| match op {
                        Binary::Min => Span::new(y.lo, V::choose(y.hi.below(b.lo), y.hi, infinity)),
                        Binary::Max =>
                            Span::new(V::choose(b.hi.below(y.lo), y.lo, -infinity), y.hi),
                        _ => with_either_sign((y.squared() - b.squared()).square_root(), a),
                    });
                }
            }
            Op::Constant | Op::Binary(_) | Op::Branch { .. } | Op::Call => {}
        }
    }
}

/// What `range` leaves of `old`. Where that is nothing, it sets the `mark` and gives `old`.
#[inline(always)]
fn intersection<V: Vector>(old: Span<V>, range: Span<V>, mark: &Pair<V>) -> Span<V> {
    let new = Span::new(range.lo.greater(old.lo), range.hi.lesser(old.hi));
    let (empty, [was_empty, spare]) = (new.hi.below(new.lo), mark.get());
    mark.set([V::choose(empty, V::splat(1.0), was_empty), spare]);
    Span::choose(empty, old, new)
}

/// Where a span has become narrower.
#[inline(always)]
fn differ<V: Vector>(old: Span<V>, new: Span<V>) -> V::Mask {
    old.lo.below(new.lo) | new.hi.below(old.hi)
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

/// The same for the members of `x`. A factor of both signs and a product of one leave a gap around
/// zero, in which an end of `x` may lie.
#[inline(always)]
fn cofactor_in<V: Vector>(x: Span<V>, product: Span<V>, factor: Span<V>) -> Span<V> {
    let (zero, hull, least) = (V::splat(0.0), cofactor(product, factor), product.magnitudes().lo);
    let has_gap = factor.lo.below(zero) & zero.below(factor.hi) & zero.below(least);
    if !V::any(has_gap) {
        return hull;
    }
    let factor = Span::choose(zero.below(product.lo), factor, -factor);
    let above = ((least / factor.hi).step_down() - V::splat(TINY)).greater(zero);
    let below = ((least / factor.lo).step_up() + V::splat(TINY)).lesser(zero);
    Span::new(
        V::choose(has_gap & below.below(x.lo), above, hull.lo),
        V::choose(has_gap & x.hi.below(above), below, hull.hi),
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
        _ => op.inverse(),
    };
    match inverse {
        Some(inverse) => y.unary(inverse),
        None => x,
    }
}

/// The members of `x` whose n-th power may be in `y`.
#[inline(always)]
fn root<V: Vector>(y: Span<V>, n: u32, x: Span<V>) -> Span<V> {
    let (zero, degree) = (V::splat(0.0), Span::from(f64::from(n)));
    // The logarithm leaves out what is negative, so these are the roots of each sign.
    let above = if n == 4 { y.square_root().square_root() } else { (y.ln() / degree).exp() };
    if n.is_multiple_of(2) {
        return with_either_sign(above, x);
    }
    if !V::any(y.lo.at_most(zero)) {
        return above;
    }
    let below = -((-y).ln() / degree).exp();
    Span::new(
        V::choose(y.lo.below(zero), below.lo, above.lo),
        V::choose(zero.below(y.hi), above.hi, below.hi),
    )
}
