//! The operations of one call of the user's function, as Python did them.
//!
//! They do not go straight into a [`Function`], for two reasons. NumPy does each operation for all
//! rows of the data before the next, and code in that order would hold every row's value at once.
//! And a value that the result does not depend on, such as a branch that a mask drops, may be no number.

use std::cell::LazyCell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use infima::{Expr, Function, Interval, Real};

use crate::error::Error;
use crate::rules::{self, Operation, Rule};

/// Clones share the steps.
#[derive(Clone)]
pub struct Tape(Arc<Mutex<Vec<Step>>>);

#[derive(Clone, Copy)]
enum Step {
    /// Variable k is step k.
    Variable,
    Number(f64),
    /// One unknown number in the interval.
    Within(Interval),
    Undefined,
    Operation(Operation, [usize; 3]),
}

/// The result of a step.
#[derive(Clone)]
pub struct Value {
    pub tape: Tape,
    place: usize,
    pub is_truth: bool,
}

/// What an operation can take.
#[derive(Clone)]
pub enum Operand {
    Number(f64),
    Truth(bool),
    Interval(Interval),
    Traced(Value),
}

impl Operand {
    pub fn is_truth(&self) -> bool {
        matches!(self, Self::Truth(_) | Self::Traced(Value { is_truth: true, .. }))
    }
}

impl Tape {
    /// A tape with this many variables, and their values.
    pub fn new(variables: usize) -> (Self, Vec<Value>) {
        let tape = Self(Arc::new(Mutex::new(vec![Step::Variable; variables])));
        let value = |place| Value { tape: tape.clone(), place, is_truth: false };
        let values = (0..variables).map(value).collect();
        (tape, values)
    }

    fn steps(&self) -> MutexGuard<'_, Vec<Step>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn place(&self, steps: &mut Vec<Step>, operand: &Operand) -> Result<usize, Error> {
        steps.push(match *operand {
            Operand::Traced(ref x) if Arc::ptr_eq(&x.tape.0, &self.0) => return Ok(x.place),
            Operand::Traced(_) => return Err(Error::ForeignValue),
            Operand::Number(x) => Step::Number(x),
            Operand::Truth(holds) => Step::Number(holds.into()),
            Operand::Interval(x) => Step::Within(x),
        });
        Ok(steps.len() - 1)
    }

    pub fn record(
        &self,
        operation: Operation,
        operands: &[Operand],
        is_truth: bool,
    ) -> Result<Value, Error> {
        let (mut steps, mut places) = (self.steps(), [0; 3]);
        for (place, operand) in places.iter_mut().zip(operands) {
            *place = self.place(&mut steps, operand)?;
            // As a branch, NaN is how NumPy says that a function has no value.
            if let (Rule::Where, Operand::Number(x)) = (operation.rule(), operand)
                && x.is_nan()
            {
                steps[*place] = Step::Undefined;
            }
        }
        // The zeros of a dense matrix must not couple the variables.
        let step = match (operation.name(), steps[places[0]], steps[places[1]]) {
            ("multiply", Step::Variable, Step::Number(0.0))
            | ("multiply", Step::Number(0.0), Step::Variable) => Step::Number(0.0),
            _ => Step::Operation(operation, places),
        };
        steps.push(step);
        Ok(Value { tape: self.clone(), place: steps.len() - 1, is_truth })
    }

    /// The function with these outputs. It is the recorded one on `domain`, which has a side for each
    /// variable, and may be undefined at more points outside.
    pub fn function(&self, outputs: &[Operand], domain: &[Interval]) -> Result<Function, Error> {
        let mut steps = self.steps();
        let outputs: Vec<usize> =
            outputs.iter().map(|y| self.place(&mut steps, y)).collect::<Result<_, _>>()?;
        let order = depth_first(&steps, &outputs);
        for &place in &order {
            if let Step::Number(x) = steps[place]
                && !x.is_finite()
            {
                return Err(Error::NotReal(x));
            }
        }
        let ranges = LazyCell::new(|| {
            replay(&steps, &order, domain, |operation, operands, _| {
                operation.on_intervals(operands)
            })
        });
        let range = |place: usize| match steps[place] {
            Step::Number(x) => x.into(),
            _ => ranges[place],
        };
        let trace = |x: &[Expr]| {
            let values = replay(&steps, &order, x, |operation, operands, places| {
                operation.apply(operands, &|k| range(places[k]))
            });
            outputs.iter().map(|&place| values[place]).collect::<Vec<_>>()
        };
        Ok(Function::trace_vector(domain.len(), trace)?)
    }
}

/// The steps that the outputs need, each right after its operands.
fn depth_first(steps: &[Step], outputs: &[usize]) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), vec![false; steps.len()]);
    let mut waiting: Vec<_> = outputs.iter().rev().map(|&place| (place, false)).collect();
    while let Some((place, is_ready)) = waiting.pop() {
        if is_ready {
            order.push(place);
        } else if !std::mem::replace(&mut seen[place], true) {
            waiting.push((place, true));
            if let Step::Operation(operation, operands) = steps[place] {
                waiting.extend(operands[..operation.arity()].iter().rev().map(|&a| (a, false)));
            }
        }
    }
    order
}

/// The value of each step in `order`, and zero for the others.
fn replay<T: Real>(
    steps: &[Step],
    order: &[usize],
    variables: &[T],
    apply: impl Fn(Operation, [T; 3], [usize; 3]) -> T,
) -> Vec<T> {
    let mut values = vec![T::zero(); steps.len()];
    for &place in order {
        values[place] = match steps[place] {
            Step::Variable => variables[place],
            Step::Number(x) => x.into(),
            Step::Within(x) => T::within(x),
            Step::Undefined => rules::undefined(),
            Step::Operation(operation, places) => {
                apply(operation, places.map(|a| values[a]), places)
            }
        };
    }
    values
}
