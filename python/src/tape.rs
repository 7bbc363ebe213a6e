//! The operations of one call of the user's function, as Python did them.
//!
//! They do not go straight into a [`Function`], for two reasons. NumPy does each operation for all
//! rows of the data before the next, and code in that order would hold every row's value at once.
//! And a value that the result does not depend on, such as a branch that a mask drops, may be no number.

use std::mem::take;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use infima::ad::Error as AdError;
use infima::ad::engine::{Budget, Charge};
use infima::{Expr, Function, Interval, Real};
use pyo3::Python;

use crate::error::Error;
use crate::rounding::{or_anything, plausible};
use crate::rules::{self, Operation, Rule};

/// The steps between two charges to the budget, and between two looks for Ctrl-C.
const PERIOD: usize = 1 << 13;
/// What a step costs: its place in a vector that doubles, and the Python object of its result.
const STEP_BYTES: usize = 128;

/// Clones share the record.
#[derive(Clone)]
pub struct Tape(Arc<Mutex<Record>>);

struct Record {
    steps: Vec<Step>,
    /// The steps whose results NumPy keeps as integers, each with the range of its type.
    integers: Vec<(usize, Interval)>,
    /// The steps whose results the code has tested for NaN.
    tested: Vec<usize>,
    budget: Budget,
    charge: Charge,
    is_closed: bool,
}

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
    /// The letter of the dtype that it would have on plain floats.
    pub code: char,
}

impl Value {
    pub const REAL: char = 'd';
    pub const TRUTH: char = '?';

    /// The same number in another dtype. If that has `limits`, the function must keep within them.
    pub fn retyped(&self, code: char, limits: Option<Interval>) -> Self {
        self.tape.lock().integers.extend(limits.map(|limits| (self.place, limits)));
        Self { code, ..self.clone() }
    }

    /// Notes that the code has asked whether it is NaN, and has gone on as if it never were.
    pub fn note_nan_test(&self) {
        self.tape.lock().tested.push(self.place);
    }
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
        matches!(self, Self::Truth(_) | Self::Traced(Value { code: Value::TRUTH, .. }))
    }
}

impl Record {
    /// Makes room for so many more steps, if the budget and the machine have it.
    fn reserve(&mut self, steps: usize) -> Result<(), Error> {
        if self.is_closed {
            return Err(Error::ForeignValue);
        }
        let bytes = (self.steps.len() + steps) * STEP_BYTES;
        if bytes >= self.charge.bytes() + PERIOD * STEP_BYTES {
            self.budget.during(|| self.charge.set(bytes));
        }
        if self.budget.is_overdrawn() {
            return Err(Error::TraceTooLarge);
        }
        self.steps.try_reserve(steps).map_err(|_| Error::TraceTooLarge)
    }
}

impl Tape {
    /// A tape with this many variables, and their values.
    pub fn new(variables: usize, budget: Budget) -> (Self, Vec<Value>) {
        let steps = vec![Step::Variable; variables];
        let (integers, tested, charge) = (Vec::new(), Vec::new(), Charge::default());
        let record = Record { steps, integers, tested, budget, charge, is_closed: false };
        let tape = Self(Arc::new(Mutex::new(record)));
        let value = |place| Value { tape: tape.clone(), place, code: Value::REAL };
        let values = (0..variables).map(value).collect();
        (tape, values)
    }

    fn lock(&self) -> MutexGuard<'_, Record> {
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
        let (mut record, mut places) = (self.lock(), [0; 3]);
        record.reserve(operands.len() + 1)?;
        let steps = &mut record.steps;
        for (place, operand) in places.iter_mut().zip(operands) {
            *place = self.place(steps, operand)?;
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
        let place = steps.len() - 1;
        // `y != y` is a test for NaN.
        if matches!(operation.rule(), Rule::Comparison(_)) && places[0] == places[1] {
            record.tested.push(places[0]);
        }
        let code = if is_truth { Value::TRUTH } else { Value::REAL };
        Ok(Value { tape: self.clone(), place, code })
    }

    /// Ends the recording. Values that the user's function has kept are of no more use.
    pub fn formula(&self, outputs: &[Operand]) -> Result<Formula, Error> {
        let mut record = self.lock();
        record.reserve(outputs.len())?;
        let outputs: Vec<usize> =
            outputs.iter().map(|y| self.place(&mut record.steps, y)).collect::<Result<_, _>>()?;
        let (steps, integers) = (take(&mut record.steps), take(&mut record.integers));
        record.is_closed = true;
        let order = depth_first(&steps, &outputs);
        for &place in &order {
            if let Step::Number(x) = steps[place]
                && !x.is_finite()
            {
                return Err(Error::NotReal(x));
            }
        }
        record.charge.set(size_of_val(&steps[..]));
        let (tested, budget) = (take(&mut record.tested), record.budget.clone());
        Ok(Formula { steps, order, outputs, integers, tested, budget })
    }
}

/// A finished recording.
pub struct Formula {
    steps: Vec<Step>,
    /// The steps that the outputs need.
    order: Vec<usize>,
    outputs: Vec<usize>,
    integers: Vec<(usize, Interval)>,
    tested: Vec<usize>,
    budget: Budget,
}

impl Formula {
    /// How many steps one evaluation takes.
    pub fn size(&self) -> usize {
        self.order.len()
    }

    /// The function that is the recorded one on `domain`, which has a side for each variable. It may be
    /// undefined at more points outside.
    pub fn function(&self, domain: &[Interval]) -> Result<Function, Error> {
        let ranges = self.ranges(&self.order, domain)?;
        self.check_integers(&ranges)?;
        let apply = |operation: Operation, x, [a, b, _]: [usize; 3]| {
            operation.apply(x, [ranges[a], ranges[b]])
        };
        let mut interruption = None;
        let outputs = |x: &[Expr]| match self.replay(&self.order, x, apply) {
            Ok(values) => self.outputs.iter().map(|&place| values[place]).collect(),
            Err(cause) => {
                interruption = Some(cause);
                x.to_vec()
            }
        };
        let function = self.budget.during(|| Function::trace_vector(domain.len(), outputs));
        match (interruption, function) {
            (Some(cause), _) => Err(cause),
            (None, Err(AdError::TooLarge(_))) => Err(Error::TraceTooLarge),
            (None, function) => Ok(function?),
        }
    }

    /// Fails if an integer may leave its type, given the range of each step.
    fn check_integers(&self, ranges: &[Interval]) -> Result<(), Error> {
        match self.integers.iter().find(|&&(place, limits)| !ranges[place].subset(limits)) {
            Some(&(place, limits)) => Err(Error::Refused(format!(
                "an integer that depends on the variables may range over {}, and NumPy's wraps \
                 around outside {limits}: multiply the conditions that it is made of by 1.0",
                ranges[place]
            ))),
            None => Ok(()),
        }
    }

    /// For each output, what floating-point code for this formula may give at the point.
    pub fn plausible(&self, point: &[Interval]) -> Result<Vec<Interval>, Error> {
        let values = self.replay(&self.order, point, |operation, x, _| plausible(operation, x))?;
        Ok(self.outputs.iter().map(|&place| or_anything(values[place])).collect())
    }

    /// The operation that leaves an output undefined on the whole region, if one does.
    pub fn undefined_output(&self, region: &[Interval]) -> Result<Option<&'static str>, Error> {
        Ok(self.cause_of_undefined(&self.outputs, &self.ranges(&self.order, region)?))
    }

    /// Likewise for the values that the code has tested for NaN.
    pub fn undefined_tested(&self, region: &[Interval]) -> Result<Option<&'static str>, Error> {
        let order = depth_first(&self.steps, &self.tested);
        Ok(self.cause_of_undefined(&self.tested, &self.ranges(&order, region)?))
    }

    /// Follows the first empty range among `places` back to the operation whose operands have values.
    fn cause_of_undefined(&self, places: &[usize], ranges: &[Interval]) -> Option<&'static str> {
        let first_empty = |places: &[usize]| places.iter().copied().find(|&a| ranges[a].is_empty());
        let (mut place, mut cause) = (Some(first_empty(places)?), "a constant");
        while let Some(Step::Operation(operation, operands)) = place.map(|a| self.steps[a]) {
            cause = operation.name();
            place = match (operation.rule(), operands) {
                (Rule::Where, [truth, _, otherwise]) if ranges[truth] == Interval::ZERO => {
                    Some(otherwise)
                }
                _ => first_empty(&operands[..operation.arity()]),
            };
        }
        Some(cause)
    }

    /// The variables of the first value that may be NaN in the region, among those whose NaN the code
    /// would turn into a number: the ones that it tests for NaN, or compares.
    pub fn variables_of_lost_nan(&self, region: &[Interval]) -> Result<Vec<usize>, Error> {
        let is_comparison = |&place: &usize| match self.steps[place] {
            Step::Operation(operation, _) => matches!(operation.rule(), Rule::Comparison(_)),
            _ => false,
        };
        let mut watched = self.tested.clone();
        watched.extend(self.order.iter().copied().filter(is_comparison));
        if watched.is_empty() {
            return Ok(Vec::new());
        }
        let order = depth_first(&self.steps, &watched);
        let values = self.replay(&order, region, |operation, x, _| plausible(operation, x))?;
        let suspect = watched.into_iter().find(|&place| values[place] == Interval::ENTIRE);
        let mut needed = depth_first(&self.steps, suspect.as_slice());
        needed.retain(|&place| matches!(self.steps[place], Step::Variable));
        Ok(needed)
    }

    fn ranges(&self, order: &[usize], region: &[Interval]) -> Result<Vec<Interval>, Error> {
        self.replay(order, region, |operation, x, _| operation.on_intervals(x))
    }

    /// The value of each step in `order`, and zero for the others. Only Ctrl-C fails it.
    fn replay<T: Real>(
        &self,
        order: &[usize],
        variables: &[T],
        apply: impl Fn(Operation, [T; 3], [usize; 3]) -> T,
    ) -> Result<Vec<T>, Error> {
        let mut values = vec![T::zero(); self.steps.len()];
        for (done, &place) in order.iter().enumerate() {
            if done % PERIOD == PERIOD - 1 {
                Python::attach(|py| py.check_signals())?;
            }
            values[place] = match self.steps[place] {
                Step::Variable => variables[place],
                Step::Number(x) => x.into(),
                Step::Within(x) => T::within(x),
                Step::Undefined => rules::undefined(),
                Step::Operation(operation, places) => {
                    apply(operation, places.map(|a| values[a]), places)
                }
            };
        }
        Ok(values)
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
