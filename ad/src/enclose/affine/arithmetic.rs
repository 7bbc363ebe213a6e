//! Affine arithmetic on many boxes at once (Stolfi and de Figueiredo, "Self-validated numerical
//! methods and applications"), with one error term as in Messine's first form.
//!
//! A box is written x = mid + rad·d with d in [−1, 1]ⁿ. Each value is then enclosed by
//! centre + Σ coefficient·d ± error, and by a range, at every point where it is defined. Every
//! operation is one or two linear steps and an offset, so rounding is accounted for in one place.
//!
//! Each coefficient is stored with its *share*: an estimate of how much of the error comes from
//! that variable's width, by which a search chooses the side to split. It proves nothing. It is
//! computed here because memory holds doubles in pairs, so it costs almost nothing.

use std::sync::Arc;

use super::chord::{Chord, SLACK};
use super::program::{AffineOperand, AffineProgram, AffineRule, AffineStep, FormRows, HEADER};
use crate::eval::lanes::table::{LaneTable, Pair};
use crate::graph::node::LastCall;
use crate::number::real::Primitive;
use crate::number::span::Span;
use crate::simd::{Kernel, Vector};
use crate::{Error, Function, Interval};

/// Covers every underflow of one operation.
const UNDERFLOW: f64 = 1e-290;
/// A share is cut off here, so that it stays finite.
const LARGEST_SHARE: f64 = 1e100;

/// A function compiled for affine arithmetic, and the forms of its outputs on a batch of boxes.
/// Clones share the code.
#[derive(Clone, Debug)]
pub struct AffineForms {
    pub(super) program: Arc<AffineProgram>,
    pub(super) table: LaneTable,
    cost: usize,
}

/// The form of one output on one box.
#[derive(Clone, Copy)]
pub struct AffineForm<'a> {
    /// Holds every value.
    pub range: Interval,
    /// The value of the linear part at the midpoint. It is finite.
    pub centre: f64,
    /// The most by which a value differs from the linear part. It may be infinite.
    pub error: f64,
    table: &'a LaneTable,
    row: usize,
    lane: usize,
    support: &'a [usize],
}

impl AffineForm<'_> {
    /// Each variable that it depends on, its finite coefficient, and its share.
    #[inline]
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        self.support.iter().zip(self.row..).map(|(&axis, row)| {
            let [coefficient, share] = self.table.get(row, self.lane);
            (axis, coefficient, share)
        })
    }
}

impl AffineForms {
    /// Compiles a function without parameters, unless it needs more than `limit` coefficients.
    pub fn new(function: &Function, limit: usize) -> Result<Self, Error> {
        let program = AffineProgram::new(function, limit)?;
        LaneTable::ask(program.rows)?;
        Ok(Self { cost: program.cost(), program: program.into(), table: LaneTable::empty() })
    }

    #[inline]
    fn load(&mut self, lane: usize, sides: &[Interval]) {
        for (axis, x) in sides.iter().enumerate() {
            let (row, mid, rad) = (AffineProgram::input(axis).row as usize, x.mid(), x.rad());
            self.table.set(row, lane, [x.inf(), x.sup()]);
            self.table.set(row + 1, lane, [mid, 0.0]);
            self.table.set(row + 2, lane, [mid.abs() + rad, rad + UNDERFLOW]);
            self.table.set(row + HEADER as usize, lane, [rad, 0.0]);
        }
    }

    /// Finds the forms on `boxes`, which must be bounded and take the lanes in order. The `mid` and
    /// `rad` of their sides define the coordinates d. Returns the cost.
    pub fn enclose<'a>(&mut self, boxes: impl ExactSizeIterator<Item = &'a [Interval]>) -> usize {
        let count = boxes.len();
        self.table.reserve(self.program.rows, count, LaneTable::by_columns);
        boxes.enumerate().for_each(|(lane, sides)| self.load(lane, sides));
        self.run(count)
    }

    /// It is not generic, or each crate that calls it would compile the vector code again.
    fn run(&mut self, count: usize) -> usize {
        struct AffineRun<'a>(&'a AffineProgram, &'a mut LaneTable, usize);
        impl Kernel for AffineRun<'_> {
            #[inline(always)]
            fn run<V: Vector>(self) {
                for cells in self.1.columns::<V>(self.2) {
                    let mut last_call = LastCall::NONE;
                    for step in &self.0.steps {
                        FormColumn { program: self.0, cells }.step(step, &mut last_call);
                    }
                }
            }
        }
        self.table.backend.run(AffineRun(&self.program, &mut self.table, count));
        count * self.cost
    }

    /// The form of output k on one box.
    #[inline]
    pub fn get(&self, lane: usize, k: usize) -> AffineForm<'_> {
        let (FormRows { row, .. }, support) = &self.program.outputs[k];
        let (table, row) = (&self.table, *row as usize);
        let ([lo, hi], [centre, error]) = (table.get(row, lane), table.get(row + 1, lane));
        AffineForm {
            range: Interval::raw(lo, hi),
            centre,
            error,
            table,
            row: row + HEADER as usize,
            lane,
            support,
        }
    }
}

/// The rows of one form: its range; its centre and error; a bound on the size of its linear part and
/// the sum of its coefficients' sizes and shares; and each coefficient with its share.
#[derive(Clone, Copy)]
pub(super) struct FormView<'a, V> {
    pub range: &'a Pair<V>,
    pub line: &'a Pair<V>,
    pub sizes: &'a Pair<V>,
    pub terms: &'a [Pair<V>],
}

impl<'a, V: Vector> FormView<'a, V> {
    #[inline(always)]
    pub fn new(cells: &'a [Pair<V>], block: FormRows) -> Self {
        let (header, terms) = cells[block.row as usize..][..HEADER as usize + block.len as usize]
            .split_at(HEADER as usize);
        Self { range: &header[0], line: &header[1], sizes: &header[2], terms }
    }

    #[inline(always)]
    fn range(self) -> Span<V> {
        self.range.get().into()
    }

    /// The error that `slope` times the form brings along, with 0·∞ = 0.
    #[inline(always)]
    fn carried(self, slope: V) -> V {
        (slope.magnitude() * self.line.get()[1]).greater(V::splat(0.0))
    }
}

/// A form being summed. `size` bounds the magnitudes that have been rounded.
struct FormSum<'a, V> {
    out: FormView<'a, V>,
    centre: V,
    error: V,
    size: V,
}

/// One vector of boxes.
#[derive(Clone, Copy)]
struct FormColumn<'a, V> {
    program: &'a AffineProgram,
    cells: &'a [Pair<V>],
}

#[inline(always)]
fn radius<V: Vector>(x: Span<V>) -> V {
    (x.hi - x.lo) * V::splat(0.5)
}

/// A finite point, and a radius about it that covers `x` up to rounding.
#[inline(always)]
fn centred<V: Vector>(x: Span<V>) -> (V, V) {
    let (rad, infinity) = (radius(x), V::splat(f64::INFINITY));
    let mid = V::choose(rad.below(infinity), x.lo + rad, V::splat(0.0));
    (mid, (x.hi - mid).greater(mid - x.lo))
}

impl<'a, V: Vector> FormSum<'a, V> {
    #[inline(always)]
    fn start(out: FormView<'a, V>, offset: Span<V>) -> Self {
        let (centre, error) = centred(offset);
        Self { out, centre, error, size: centre.magnitude() }
    }

    /// Charges the rounding of `terms` steps, and stores the form. Each coefficient and the centre
    /// err by at most (terms + 1)·u of the sizes summed into them. The error, the reach and the
    /// size are sums of terms that are not negative, so they err by a relative (terms + len + 4)·u.
    #[inline(always)]
    fn finish(self, terms: usize, range: Span<V>) {
        let Self { out, mut centre, error, size } = self;
        let rounding = V::splat(f64::from((terms + out.terms.len() + 8) as u32) * f64::EPSILON);
        let (mut reach, mut weight) = (V::splat(0.0), V::splat(UNDERFLOW));
        for term in out.terms {
            let [coefficient, share] = term.get();
            (reach, weight) = (reach + coefficient.magnitude(), weight + share);
        }
        let mut error = rounding.times_plus(size + error, error + V::splat(UNDERFLOW));
        // Near overflow a form gives way to "no information", so that the next step meets no NaN.
        let (zero, infinity, most) =
            (V::splat(0.0), V::splat(f64::INFINITY), V::splat(LARGEST_SHARE));
        if V::any(most.at_most((size + error + weight).lesser(most))) {
            let sound = size.below(V::splat(1e300)) & error.at_most(error);
            (centre, reach) = (V::choose(sound, centre, zero), V::choose(sound, reach, zero));
            (error, weight) = (V::choose(sound, error, infinity), weight.lesser(most));
            for term in out.terms {
                let [coefficient, share] = term.get();
                term.set([V::choose(sound, coefficient, zero), share.lesser(most)]);
            }
        }
        let spread = rounding.times_plus(reach + error, reach + error);
        out.range
            .set(range.clamped(Span::new(centre.add_down(-spread), centre.add_up(spread))).into());
        out.line.set([centre, error]);
        out.sizes.set([centre.magnitude() + reach, weight + reach]);
    }
}

impl<'a, V: Vector> FormColumn<'a, V> {
    #[inline(always)]
    fn view(self, x: &AffineOperand) -> FormView<'a, V> {
        FormView::new(self.cells, x.block)
    }

    /// Adds `slope` times a form. If there is a `fresh` error, its variables share it.
    #[inline(always)]
    fn add(self, total: &mut FormSum<V>, operand: &AffineOperand, slope: V, fresh: Option<V>) {
        let (x, steepness) = (self.view(operand), slope.magnitude());
        let ([centre, _], [size, weight]) = (x.line.get(), x.sizes.get());
        total.centre = slope.times_plus(centre, total.centre);
        total.error = total.error + x.carried(slope);
        total.size = steepness.times_plus(size, total.size);
        let fraction = match fresh {
            Some(fresh) => (fresh / weight).lesser(V::splat(LARGEST_SHARE)),
            None => V::splat(0.0),
        };
        for (term, place) in x.terms.iter().zip(&self.program.places[operand.places as usize..]) {
            let (to, [coefficient, share]) = (&total.out.terms[place.index as usize], term.get());
            let [sum, mut shared] = if place.is_first { [V::splat(0.0); 2] } else { to.get() };
            if fresh.is_some() {
                shared = fraction.times_plus(coefficient.magnitude() + share, shared);
            }
            to.set([slope.times_plus(coefficient, sum), steepness.times_plus(share, shared)]);
        }
    }

    #[inline(always)]
    fn step(self, step: &AffineStep, last_call: &mut LastCall<Span<V>>) {
        let (out, operands) =
            (FormView::new(self.cells, step.out), &self.program.operands[step.operands.clone()]);
        let (total, range) = match step.rule {
            AffineRule::Sum(constant) => self.sum(out, constant, operands),
            AffineRule::Product => self.product(out, &operands[0], &operands[1]),
            AffineRule::Unary(op) => {
                let x = &operands[0];
                let Chord { range, slope, offset } = Chord::new(op, self.view(x).range());
                let useful = (radius(offset) + self.view(x).carried(slope)).below(radius(range));
                let offset = Span::choose(useful, offset, range);
                let mut total = FormSum::start(out, offset);
                self.add(
                    &mut total,
                    x,
                    V::choose(useful, slope, V::splat(0.0)),
                    Some(offset.hi - offset.lo),
                );
                (total, range)
            }
            AffineRule::Binary(op) => {
                let (a, b) = (self.view(&operands[0]).range(), self.view(&operands[1]).range());
                self.level(out, a.binary(op, b), operands)
            }
            AffineRule::Branch(blend) => {
                let [by, low, high] = [0, 1, 2].map(|k| self.view(&operands[k]));
                self.level(out, by.range().branch(blend, low.range(), high.range()), operands)
            }
            AffineRule::Call(site, k) => {
                let results = last_call.results(site, || {
                    let ranges: Vec<_> = operands.iter().map(|x| self.view(x).range()).collect();
                    Span::results_of(&self.program.calls[site as usize], &ranges)
                });
                self.level(out, results[k as usize], operands)
            }
        };
        total.finish(operands.len(), range);
    }

    /// A form with no slope, for a value that is known by its range alone.
    #[inline(always)]
    fn level(
        self,
        out: FormView<'a, V>,
        range: Span<V>,
        operands: &[AffineOperand],
    ) -> (FormSum<'a, V>, Span<V>) {
        let mut total = FormSum::start(out, range);
        for x in operands {
            self.add(&mut total, x, V::splat(0.0), Some(radius(range)));
        }
        (total, range)
    }

    #[inline(always)]
    fn sum(
        self,
        out: FormView<'a, V>,
        constant: Interval,
        operands: &[AffineOperand],
    ) -> (FormSum<'a, V>, Span<V>) {
        let mut range = Span::splat(constant);
        let mut total = FormSum::start(out, range);
        for x in operands {
            let (term, lo, hi) = (self.view(x).range(), x.factor.inf(), x.factor.sup());
            range += match (lo, hi) {
                (1.0, 1.0) => term,
                (-1.0, -1.0) => -term,
                _ if lo > 0.0 && hi < f64::INFINITY => term.scaled(Span::splat(x.factor)),
                _ if hi < 0.0 && lo > f64::NEG_INFINITY => -term.scaled(Span::splat(-x.factor)),
                _ => term * Span::splat(x.factor),
            };
            // The lower end of the factor stands for it, and its width becomes error.
            if lo < hi {
                total.error = total.error + V::splat(hi - lo) * term.mag();
            }
            self.add(&mut total, x, V::splat(lo), None);
        }
        (total, range)
    }

    /// a·b = m·b + n·a − m·n + (a − m)(b − n), where m and n are the midpoints of their ranges.
    #[inline(always)]
    fn product(
        self,
        out: FormView<'a, V>,
        first: &AffineOperand,
        second: &AffineOperand,
    ) -> (FormSum<'a, V>, Span<V>) {
        let (a, b) = (self.view(first), self.view(second));
        let ((m, reach_a), (n, reach_b)) = (centred(a.range()), centred(b.range()));
        let (range, corner, zero) = (a.range() * b.range(), -(m * n), V::splat(0.0));
        let twist = (reach_a * reach_b)
            .times_plus(V::splat(1.0 + SLACK), corner.magnitude() * V::splat(SLACK));
        let useful = (twist + a.carried(n) + b.carried(m)).below(radius(range));
        let mut total = FormSum::start(
            out,
            Span::choose(useful, Span::new(corner - twist, corner + twist), range),
        );
        // Without a line, each factor gets the part of the range that it causes.
        self.add(
            &mut total,
            first,
            V::choose(useful, n, zero),
            Some(V::choose(useful, twist, reach_a * b.range().mag())),
        );
        self.add(
            &mut total,
            second,
            V::choose(useful, m, zero),
            Some(V::choose(useful, twist, reach_b * a.range().mag())),
        );
        (total, range)
    }
}
