//! Taylor models of degree 2 whose remainders keep their dependence, on a vector of boxes at once.
//!
//! A Taylor model is a quadratic polynomial in the variables plus a remainder. In a recurrence,
//! remainders that are intervals would grow exponentially, as each step puts a box around a rotated
//! box (the *wrapping effect*). So between the steps, the remainders of the states are gathered
//! into one ellipsoid, which a linear map does not enlarge.
//!
//! A run is divided into *legs*, so that a caller can stop early on boxes that the first outputs
//! rule out.

mod ellipsoid;
mod model;
mod program;
mod rules;
pub(crate) mod schedule;
pub(crate) mod sum;
mod tuning;

use std::ops::Range;
use std::sync::Arc;

use nalgebra::DMatrix;

use self::model::{LARGEST, LaneModel, ModelRow, UNDERFLOW, row, triangle};
use self::program::{ModelSlot, TaylorProgram, TaylorRule};
use self::rules::RuleResult;
use self::tuning::MOST_ROWS;
use crate::budget::Budget;
use crate::enclose::quadratic::Quadratic;
use crate::graph::differentiate::differentiate;
use crate::graph::node::LastCall;
use crate::simd::{Backend, Kernel, Memory, Vector};
use crate::{Error, Function, Interval, Order, Regularity};

/// A function compiled for Taylor models, and a run of it on a few boxes. Clones share the code.
#[derive(Clone, Debug)]
pub struct TaylorModels {
    program: Arc<TaylorProgram>,
    /// Those of the polynomials: all inputs, or none.
    variables: usize,
    backend: Backend,
    /// The slots, and then a triangle of scratch.
    memory: Memory,
    /// The steps that the run has taken.
    done: usize,
}

/// The model of one output on one box. A box is x = mid + rad·d, with d in [−1, 1]ⁿ.
#[derive(Clone, Copy)]
pub struct TaylorModel<'a> {
    rows: &'a [f64],
    stride: usize,
    variables: usize,
}

impl TaylorModel<'_> {
    fn at(&self, row: usize) -> f64 {
        self.rows[row * self.stride]
    }

    /// Holds every value.
    pub fn range(&self) -> Interval {
        Interval::between(self.at(row::LO), self.at(row::HI))
    }

    /// What is proven on the box. It is never `Nowhere`.
    pub fn regularity(&self) -> Regularity {
        let code = self.at(row::REGULARITY);
        Regularity::decode(Interval::between(code, code.max(1.0)))
    }

    /// The coefficient of dᵢ.
    pub fn linear(&self, i: usize) -> f64 {
        self.at(row::HEADER + i)
    }

    /// The coefficient of dᵢ·dⱼ, for j ≤ i.
    pub fn quadratic(&self, i: usize, j: usize) -> f64 {
        self.at(row::HEADER + self.variables + triangle(i, j))
    }

    /// How far a value can be from the polynomial.
    pub fn error(&self) -> f64 {
        (self.at(row::SHARED) + self.at(row::REST)).next_up().min(f64::INFINITY)
    }

    /// About how far the polynomial can be from its value at the midpoint.
    pub fn variation(&self) -> f64 {
        self.at(row::LINEAR) + self.at(row::CURVED)
    }

    /// Holds each value less the linear and quadratic terms.
    pub fn remainder(&self) -> Interval {
        Interval::between(-self.error(), self.error()) + self.at(row::CENTRE)
    }

    /// Holds each value less the linear terms.
    pub fn offset(&self) -> Interval {
        self.remainder() + Interval::between(-self.at(row::CURVED), self.at(row::CURVED))
    }

    /// Like [`range`](Self::range), but tighter, as it minimizes and maximizes the polynomial.
    pub fn tight_range(&self) -> Interval {
        let mut quadratic = Quadratic::default();
        let [lower, negated] = [1.0, -1.0].map(|sign| {
            let entry = |i, j| self.quadratic(i, j) * if i == j { sign } else { 0.5 * sign };
            let constant = (self.remainder() * sign).inf();
            quadratic.fill(self.variables, constant, |i| sign * self.linear(i), entry);
            quadratic.minimize(None)
        });
        self.range().intersection(Interval::between(lower, -negated))
    }
}

impl TaylorModels {
    /// Compiles a function, whose parameters count as variables. Without `polynomials` a model is a
    /// number and a remainder, which serves points, in any dimension.
    pub fn new(function: &Function, polynomials: bool) -> Result<Self, Error> {
        let models = Self {
            program: TaylorProgram::new(function)?.into(),
            variables: if polynomials { function.inputs() } else { 0 },
            backend: Backend::chosen(),
            memory: Memory::default(),
            done: 0,
        };
        if models.rows() > MOST_ROWS {
            return Err(Error::TooLarge(MOST_ROWS));
        }
        // A search runs a copy for boxes and one for points.
        Budget::ask(2 * models.rows() * models.lanes() * size_of::<f64>()).map(|()| models)
    }

    /// Compiles the value of output 0, and then its derivative by each of the variables returned.
    /// Those by the others are zero. Fails if that takes more than `limit` products.
    pub fn of_gradient(function: &Function, limit: usize) -> Result<(Self, Vec<usize>), Error> {
        let (derived, mut layouts) =
            differentiate(&function.first_output()?, Order::Gradient, limit)?;
        let layout = layouts.swap_remove(0);
        let slopes = &derived.outputs[layout.first_slope()..];
        let outputs = [&[derived.outputs[layout.value]], slopes].concat();
        Ok((Self::new(&derived.with_outputs(outputs), true)?, layout.gradient))
    }

    /// The lower triangle of the Hessian of output 0 on a tiny box, if it is proven smooth there and
    /// takes no more than `limit` products.
    pub fn hessian(
        function: &Function,
        sides: &[Interval],
        limit: usize,
    ) -> Option<DMatrix<Interval>> {
        let (derived, layouts) =
            differentiate(&function.first_output().ok()?, Order::Hessian, limit).ok()?;
        let (layout, n) = (&layouts[0], function.variables());
        let entries = &derived.outputs[layout.first_slope() + layout.gradient.len()..];
        let outputs = [&[derived.outputs[layout.value]], entries].concat();
        let mut models = Self::new(&derived.with_outputs(outputs), false).ok()?;
        models.enclose([sides].into_iter());
        let mut hessian = DMatrix::zeros(n, n);
        for (&place, k) in layout.hessian.iter().zip(1..) {
            hessian[place] = models.get(0, k)?.range();
        }
        (models.get(0, 0)?.regularity() == Regularity::Smooth).then_some(hessian)
    }

    /// The same code on other lanes, so that tests can reach each instruction set.
    pub fn with_backend(self, backend: Backend) -> Self {
        Self { backend, memory: Memory::default(), ..self }
    }

    /// The most boxes in one run.
    pub fn lanes(&self) -> usize {
        self.backend.width()
    }

    /// The rows of one slot.
    fn stride(&self) -> usize {
        row::HEADER + 2 * self.variables + triangle(self.variables, 0) + self.program.symbols
    }

    fn rows(&self) -> usize {
        self.program
            .slots
            .saturating_mul(self.stride())
            .saturating_add(triangle(self.program.symbols, 0))
    }

    /// Begins a run on some `boxes`, which take the lanes in order.
    pub fn start<'a>(&mut self, boxes: impl Iterator<Item = &'a [Interval]>) {
        let (width, stride, variables) = (self.lanes(), self.stride(), self.variables);
        if self.memory.doubles().is_empty() {
            self.memory = Memory::new(self.rows() * width);
        }
        self.done = 0;
        let (doubles, mut last) = (self.memory.doubles_mut(), &[][..]);
        let mut boxes = boxes.fuse();
        for lane in 0..width {
            // A spare lane repeats a box, so that it takes no slower path than the others.
            last = boxes.next().unwrap_or(last);
            let mut set = |slot: usize, row, x| doubles[(slot * stride + row) * width + lane] = x;
            set(0, row::REGULARITY, Regularity::Smooth.code());
            for (axis, side) in last.iter().map(|side| side.or_entire()).enumerate() {
                let (centre, slope, rest) = match side.mag() < LARGEST {
                    true if variables > 0 => (side.mid(), side.rad(), UNDERFLOW),
                    true => (side.mid(), 0.0, side.rad().max(UNDERFLOW)),
                    false => (0.0, 0.0, f64::INFINITY),
                };
                let head = [
                    side.inf(),
                    side.sup(),
                    centre,
                    rest,
                    slope,
                    0.0,
                    0.0,
                    Regularity::Smooth.code(),
                ];
                head.into_iter().enumerate().for_each(|(row, x)| set(1 + axis, row, x));
                if variables > 0 {
                    set(1 + axis, row::HEADER + axis, slope);
                }
            }
        }
    }

    /// Whether every output is known.
    pub fn is_finished(&self) -> bool {
        self.done == self.program.steps.len()
    }

    /// Takes the next leg of the run, after which more outputs are known. Returns the cost.
    pub fn advance(&mut self) -> usize {
        let end = self.program.legs.iter().copied().find(|&end| end > self.done);
        let steps = self.done..end.unwrap_or(self.done);
        let cost = steps.len() * (10 + self.stride()) * self.lanes();
        self.done = steps.end;
        self.backend.run(TaylorRun { models: self, steps });
        cost
    }

    /// A whole run. Returns the cost.
    pub fn enclose<'a>(&mut self, boxes: impl Iterator<Item = &'a [Interval]>) -> usize {
        self.start(boxes);
        std::iter::from_fn(|| (!self.is_finished()).then(|| self.advance())).sum()
    }

    /// The model of output k on one box, once the run has got so far.
    pub fn get(&self, lane: usize, k: usize) -> Option<TaylorModel<'_>> {
        let (&(slot, needed), width) = (self.program.outputs.get(k)?, self.lanes());
        let rows = self.memory.doubles().get(slot as usize * self.stride() * width + lane..)?;
        (needed <= self.done).then_some(TaylorModel {
            rows,
            stride: width,
            variables: self.variables,
        })
    }

    #[inline(always)]
    fn slots<V: Vector>(&mut self) -> (ModelSlots<'_, V>, &TaylorProgram) {
        let (stride, variables) = (self.stride(), self.variables);
        (ModelSlots { rows: self.memory.groups(), stride, variables }, &self.program)
    }
}

#[derive(Clone, Copy)]
struct ModelSlots<'a, V> {
    rows: &'a [ModelRow<V>],
    stride: usize,
    variables: usize,
}

impl<'a, V: Vector> ModelSlots<'a, V> {
    #[inline(always)]
    fn model(self, slot: ModelSlot) -> LaneModel<'a, V> {
        LaneModel::new(&self.rows[slot as usize * self.stride..][..self.stride], self.variables)
    }
}

struct TaylorRun<'a> {
    models: &'a mut TaylorModels,
    steps: Range<usize>,
}

impl Kernel for TaylorRun<'_> {
    #[inline(always)]
    fn run<V: Vector>(self) {
        let ((slots, program), mut alive) = (self.models.slots::<V>(), Vec::new());
        let mut last_call = LastCall::NONE;
        for step in &program.steps[self.steps] {
            let [first, second] = step.operands;
            let operands = [slots.model(first), slots.model(second)];
            let outcome = match step.rule {
                TaylorRule::Linear(ref constants) => rules::linear(operands, constants),
                TaylorRule::Product => rules::product(operands, first == second),
                TaylorRule::Unary(op) => V::enabled(
                    #[inline(always)]
                    || rules::unary(operands[0], op),
                ),
                TaylorRule::Binary(op) => V::enabled(
                    #[inline(always)]
                    || rules::binary(operands, op),
                ),
                TaylorRule::Extremum(is_max) => rules::extremum(operands, is_max),
                TaylorRule::Call(site, k) => {
                    let call = &program.calls[site as usize];
                    let results =
                        last_call.results(site, || call.results(&|a| slots.model(a).range()));
                    rules::call(results, k as usize, call.arguments.iter().map(|&a| slots.model(a)))
                }
                TaylorRule::Branch(blend, by) => rules::branch(operands, slots.model(by), blend),
                TaylorRule::Cut { ref states, ref others } => {
                    for &slot in others {
                        ellipsoid::release(slots.model(slot));
                    }
                    alive.clear();
                    alive.extend(states.iter().map(|&slot| slots.model(slot)));
                    ellipsoid::gather(&alive, &slots.rows[program.slots * slots.stride..]);
                    continue;
                }
            };
            let (out, RuleResult { expansion, range, regularity }) =
                (slots.model(step.out), outcome);
            if matches!(step.rule, TaylorRule::Product | TaylorRule::Unary(_)) {
                out.assign::<true>(expansion, operands, range);
            } else {
                out.assign::<false>(expansion, operands, range);
            }
            out.set(row::REGULARITY, regularity);
        }
    }
}
