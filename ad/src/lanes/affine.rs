//! Affine arithmetic on many boxes at once (Stolfi and de Figueiredo, "Self-validated numerical
//! methods and applications"), with one error term as in Messine's first form.
//!
//! A box is written x = mid + rad·d with d in [−1, 1]ⁿ. Each value is then enclosed by
//! centre + Σ coefficient·d ± error, and by a range, at every point where it is defined. Every
//! operation is one or two linear steps and an offset, so rounding is accounted for in one place.
//!
//! Beside each coefficient runs its *blame*: an estimate of how much of the error is owed to that
//! variable's width. It proves nothing, and tells a search which side to split.

use super::chord::{Chord, SLACK};
use super::evaluator::{Rows, Table};
use super::simd::{Backend, Kernel, Vector};
use super::span::Span;
use crate::Interval;
use crate::op::Binary;
use crate::real::Primitive;
use crate::tape::affine::{AffineProgram, Block, HEADER, Operand, Rule, Step};

/// Covers every underflow of one operation.
const UNDERFLOW: f64 = 1e-290;
/// Blame is cut off here, so that it stays finite.
const MOST_BLAME: f64 = 1e100;

/// Working memory for one [`AffineProgram`], and the forms of its outputs after a run.
#[derive(Clone, Debug)]
pub struct Forms {
    pub(crate) table: Table,
}

/// The form of one output on one box.
#[derive(Clone, Copy)]
pub struct Form<'a> {
    /// Holds every value.
    pub range: Interval,
    /// The value of the linear part at the midpoint. It is finite.
    pub centre: f64,
    /// The most by which a value differs from the linear part. It may be infinite.
    pub error: f64,
    table: &'a Table,
    row: usize,
    lane: usize,
    support: &'a [usize],
}

impl Form<'_> {
    /// Each variable that it depends on, its finite coefficient, and its blame.
    #[inline]
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        self.support.iter().zip(self.row..).map(|(&axis, row)| {
            let [coefficient, blame] = self.table.get(row, self.lane);
            (axis, coefficient, blame)
        })
    }
}

impl Forms {
    /// Memory for up to `capacity` boxes.
    pub fn new(program: &AffineProgram, capacity: usize) -> Self {
        Self { table: Table::new(program.rows, capacity, Backend::chosen()) }
    }

    /// Sets one box, which must be bounded. Its `mid` and `rad` define the coordinates d.
    #[inline]
    pub fn load(&mut self, lane: usize, sides: &[Interval]) {
        for (axis, x) in sides.iter().enumerate() {
            let (row, mid, rad) = (AffineProgram::input(axis).row as usize, x.mid(), x.rad());
            self.table.set_interval(row, lane, *x);
            self.table.set(row + 1, lane, [mid, 0.0]);
            self.table.set(row + 2, lane, [mid.abs() + rad, rad + UNDERFLOW]);
            self.table.set(row + HEADER as usize, lane, [rad, 0.0]);
        }
    }

    /// Runs the program on the first `count` boxes.
    pub fn run(&mut self, program: &AffineProgram, count: usize) {
        struct Run<'a>(&'a AffineProgram, &'a mut Table, usize);
        impl Kernel for Run<'_> {
            #[inline(always)]
            fn run<V: Vector>(self) {
                let rows = self.1.rows::<V>(self.2);
                for step in &self.0.steps {
                    for k in 0..rows.len {
                        Column { program: self.0, rows, k }.step(step);
                    }
                }
            }
        }
        self.table.backend.run(Run(program, &mut self.table, count));
    }

    /// The form of output k on one box.
    #[inline]
    pub fn form<'a>(&'a self, program: &'a AffineProgram, lane: usize, k: usize) -> Form<'a> {
        let (Block { row, .. }, support) = &program.outputs[k];
        let (table, row) = (&self.table, *row as usize);
        let [centre, error] = table.get(row + 1, lane);
        Form {
            range: table.interval(row, lane),
            centre,
            error,
            table,
            row: row + HEADER as usize,
            lane,
            support,
        }
    }
}

/// A form being summed. `size` bounds the magnitudes that have been rounded.
struct Total<V> {
    out: Block,
    centre: V,
    error: V,
    size: V,
}

/// One vector of boxes.
#[derive(Clone, Copy)]
struct Column<'a, V> {
    program: &'a AffineProgram,
    rows: Rows<'a, V>,
    k: usize,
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

impl<V: Vector> Column<'_, V> {
    #[inline(always)]
    fn get(self, row: u32) -> [V; 2] {
        self.rows.cell(row, self.k).get()
    }

    #[inline(always)]
    fn set(self, row: u32, pair: [V; 2]) {
        self.rows.cell(row, self.k).set(pair);
    }

    #[inline(always)]
    fn range(self, x: &Operand) -> Span<V> {
        self.get(x.block.row).into()
    }

    /// The error that `slope` times a form brings along, with 0·∞ = 0.
    #[inline(always)]
    fn carried(self, x: &Operand, slope: V) -> V {
        (slope.magnitude() * self.get(x.block.row + 1)[1]).greater(V::splat(0.0))
    }

    #[inline(always)]
    fn start(self, out: Block, offset: Span<V>) -> Total<V> {
        for row in 0..out.len {
            self.set(out.row + HEADER + row, [V::splat(0.0); 2]);
        }
        let (centre, error) = centred(offset);
        Total { out, centre, error, size: centre.magnitude() }
    }

    /// Adds `slope` times a form, and blames its variables for a new error of `fresh`.
    #[inline(always)]
    fn add(self, total: &mut Total<V>, x: &Operand, slope: V, fresh: V) {
        let (Block { row, len }, steepness) = (x.block, slope.magnitude());
        let ([centre, _], [size, weight]) = (self.get(row + 1), self.get(row + 2));
        total.centre = slope.times_plus(centre, total.centre);
        total.error = total.error + self.carried(x, slope);
        total.size = steepness.times_plus(size, total.size);
        let share = (fresh / weight).lesser(V::splat(MOST_BLAME));
        let places = &self.program.places[x.places as usize..][..len as usize];
        for (from, place) in (row + HEADER..).zip(places) {
            let to = total.out.row + HEADER + place;
            let ([coefficient, blame], [sum, blamed]) = (self.get(from), self.get(to));
            let blamed = share
                .times_plus(coefficient.magnitude() + blame, steepness.times_plus(blame, blamed));
            self.set(to, [slope.times_plus(coefficient, sum), blamed]);
        }
    }

    /// Charges the rounding of `terms` steps, and stores the form. Each coefficient and the centre
    /// err by at most (terms + 1)·u of the sizes summed into them. The error, the reach and the
    /// size are sums of terms that are not negative, so they err by a relative (terms + len + 4)·u.
    #[inline(always)]
    fn finish(self, Total { out, centre, error, size }: Total<V>, terms: usize, range: Span<V>) {
        let rounding = V::splat((terms + out.len as usize + 8) as f64 * f64::EPSILON);
        let (mut reach, mut weight) = (V::splat(0.0), V::splat(UNDERFLOW));
        for row in out.row + HEADER..out.row + HEADER + out.len {
            let [coefficient, blame] = self.get(row);
            let blame = blame.lesser(V::splat(MOST_BLAME));
            (reach, weight) = (reach + coefficient.magnitude(), weight + blame);
            self.set(row, [coefficient, blame]);
        }
        let error = rounding.times_plus(size + error, error + V::splat(UNDERFLOW));
        let sound = (size + reach).below(V::splat(1e300)) & error.at_most(error);
        let (zero, infinity) = (V::splat(0.0), V::splat(f64::INFINITY));
        let (centre, error) = (V::choose(sound, centre, zero), V::choose(sound, error, infinity));
        let reach = V::choose(sound, reach, zero);
        if V::any(infinity.at_most(error)) {
            for row in out.row + HEADER..out.row + HEADER + out.len {
                let [coefficient, blame] = self.get(row);
                self.set(row, [V::choose(sound, coefficient, zero), blame]);
            }
        }
        let spread = rounding.times_plus(reach + error, reach + error);
        self.set(
            out.row,
            range.clamped(Span::new(centre.add_down(-spread), centre.add_up(spread))).into(),
        );
        self.set(out.row + 1, [centre, error]);
        self.set(out.row + 2, [centre.magnitude() + reach, weight + reach]);
    }

    #[inline(always)]
    fn step(self, step: &Step) {
        let (operands, zero) = (&self.program.operands[step.operands.clone()], V::splat(0.0));
        let (total, range) = match (step.rule, operands) {
            (Rule::Sum(constant), _) => self.sum(step.out, constant, operands),
            (Rule::Product, [a, b]) => self.product(step.out, a, b),
            (Rule::Unary(op), [x]) => {
                let Chord { range, slope, offset } = Chord::new(op, self.range(x));
                let useful = (radius(offset) + self.carried(x, slope)).below(radius(range));
                let offset = Span::choose(useful, offset, range);
                let mut total = self.start(step.out, offset);
                self.add(&mut total, x, V::choose(useful, slope, zero), offset.hi - offset.lo);
                (total, range)
            }
            _ => {
                let range = match (step.rule, operands) {
                    (Rule::Atan2, [y, x]) => self.range(y).binary(Binary::Atan2, self.range(x)),
                    (Rule::Branch(blend), [by, a, b]) => {
                        self.range(by).branch(blend, self.range(a), self.range(b))
                    }
                    _ => Span::splat(Interval::ENTIRE),
                };
                let mut total = self.start(step.out, range);
                for x in operands {
                    self.add(&mut total, x, zero, radius(range));
                }
                (total, range)
            }
        };
        self.finish(total, operands.len(), range);
    }

    #[inline(always)]
    fn sum(self, out: Block, constant: Interval, operands: &[Operand]) -> (Total<V>, Span<V>) {
        let (mut range, zero) = (Span::splat(constant), V::splat(0.0));
        let mut total = self.start(out, range);
        for x in operands {
            let (term, lo, hi) = (self.range(x), x.factor.inf(), x.factor.sup());
            range += match (lo, hi) {
                (1.0, 1.0) => term,
                (-1.0, -1.0) => -term,
                _ => term * Span::splat(x.factor),
            };
            // The lower end of the factor stands for it, and its width becomes error.
            total.error = total.error + (V::splat(hi - lo) * term.mag()).greater(zero);
            self.add(&mut total, x, V::splat(lo), zero);
        }
        (total, range)
    }

    /// a·b = m·b + n·a − m·n + (a − m)(b − n), where m and n are the midpoints of their ranges.
    #[inline(always)]
    fn product(self, out: Block, a: &Operand, b: &Operand) -> (Total<V>, Span<V>) {
        let ((m, reach_a), (n, reach_b)) = (centred(self.range(a)), centred(self.range(b)));
        let (range, corner, zero) = (self.range(a) * self.range(b), -(m * n), V::splat(0.0));
        let twist = (reach_a * reach_b)
            .times_plus(V::splat(1.0 + SLACK), corner.magnitude() * V::splat(SLACK));
        let useful = (twist + self.carried(a, n) + self.carried(b, m)).below(radius(range));
        let mut total =
            self.start(out, Span::choose(useful, Span::new(corner - twist, corner + twist), range));
        // Without a line, each factor is blamed for the part of the range that it causes.
        self.add(
            &mut total,
            a,
            V::choose(useful, n, zero),
            V::choose(useful, twist, reach_a * self.range(b).mag()),
        );
        self.add(
            &mut total,
            b,
            V::choose(useful, m, zero),
            V::choose(useful, twist, reach_b * self.range(a).mag()),
        );
        (total, range)
    }
}
