//! An operation on Python objects: recorded if one is traced, and computed if they are intervals.

use infima::Interval;
use infima::ad::check_environment;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyFloat, PyList, PyTuple, PyType};

use super::interval::PyInterval;
use super::traced::Traced;
use crate::error::Error;
use crate::rules::{Operation, Rule};
use crate::tape::{Operand, Value};

pub type Object<'py> = Bound<'py, PyAny>;

/// What an object stands for, if it is one real number or truth value. Having `__float__` is not
/// enough, since NumPy's complex numbers have it.
pub fn operand(object: &Object<'_>) -> PyResult<Option<Operand>> {
    static REAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    Ok(Some(if let Ok(traced) = object.cast_exact::<Traced>() {
        Operand::Traced(traced.get().0.clone())
    } else if let Ok(x) = object.cast::<PyFloat>() {
        Operand::Number(x.value())
    } else if let Ok(interval) = object.cast_exact::<PyInterval>() {
        Operand::Interval(interval.get().0)
    } else if let Ok(holds) = object.extract() {
        Operand::Truth(holds)
    } else if object.is_instance(REAL.import(object.py(), "numbers", "Real")?)? {
        Operand::Number(object.extract()?)
    } else {
        return Ok(None);
    }))
}

pub fn operation(name: &str) -> Result<Operation, Error> {
    Operation::named(name).ok_or_else(|| {
        Error::Refused(format!(
            "{name} has no interval version, so infima cannot take it of a traced value or an Interval"
        ))
    })
}

/// A Python operator, by the name of its ufunc.
pub fn operator<'py>(name: &str, arguments: &[&Object<'py>]) -> Result<Object<'py>, Error> {
    let py = arguments[0].py();
    let operands = arguments.iter().map(|x| operand(x)).collect::<PyResult<Option<Vec<_>>>>()?;
    let is_sequence = |x: &&Object| x.is_instance_of::<PyList>() || x.is_instance_of::<PyTuple>();
    match operands {
        Some(operands) if is_of_integers(arguments, &operands) => ufunc(name, arguments),
        Some(operands) => apply(py, operation(name)?, &operands),
        None if arguments.iter().any(is_sequence) => ufunc(name, arguments),
        None => Ok(py.NotImplemented().into_bound(py)),
    }
}

/// Whether the result may be an integer, whose dtype NumPy has to tell.
fn is_of_integers(arguments: &[&Object<'_>], operands: &[Operand]) -> bool {
    let is_real = |x: &Operand| {
        matches!(x, Operand::Interval(_) | Operand::Traced(Value { code: Value::REAL, .. }))
    };
    !operands.iter().any(is_real)
        && !operands.iter().all(Operand::is_truth)
        && !arguments.iter().any(|x| x.is_instance_of::<PyFloat>())
}

pub fn ufunc<'py>(name: &str, arguments: &[&Object<'py>]) -> Result<Object<'py>, Error> {
    let py = arguments[0].py();
    Ok(py.import("numpy")?.call_method1(name, PyTuple::new(py, arguments)?)?)
}

/// There must be as many operands as the operation takes.
pub fn apply<'py>(
    py: Python<'py>,
    operation: Operation,
    operands: &[Operand],
) -> Result<Object<'py>, Error> {
    use Operand::Number;
    // NumPy's loops over objects never look for Ctrl-C.
    py.check_signals()?;
    let is_idle = |x: f64| match operation.name() {
        "minimum" => x == f64::INFINITY,
        "maximum" => x == f64::NEG_INFINITY,
        _ => false,
    };
    // An infinite limit of `clip` is no limit.
    if let [Number(x), other] | [other, Number(x)] = operands
        && is_idle(*x)
    {
        return apply(py, self::operation("add")?, &[other.clone(), Number(0.0)]);
    }
    let is_truth = gives_truth(operation, operands)?;
    let tape = operands.iter().find_map(|operand| match operand {
        Operand::Traced(value) => Some(&value.tape),
        _ => None,
    });
    match tape {
        Some(tape) => {
            Ok(Traced(tape.record(operation, operands, is_truth)?).into_bound_py_any(py)?)
        }
        None => compute(py, operation, operands),
    }
}

/// Whether the result is a truth value. Fails where NumPy would not take truth values for 0 and 1,
/// as in True + True, or would take numbers for truth values.
fn gives_truth(operation: Operation, operands: &[Operand]) -> Result<bool, Error> {
    let (name, all_truths) = (operation.name(), operands.iter().all(Operand::is_truth));
    let advice = match operation.rule() {
        Rule::Comparison(_) => return Ok(true),
        Rule::Connective(_) | Rule::Not if all_truths => return Ok(true),
        Rule::Connective(_) | Rule::Not => "takes conditions: write a comparison, such as x != 0",
        Rule::Where if !operands[0].is_truth() => "takes a condition: write one such as x != 0",
        Rule::Where => return Ok(all_truths),
        _ if !all_truths || name == "multiply" => return Ok(all_truths),
        _ => "of conditions is not arithmetic in NumPy: write & or |, or multiply them by 1.0",
    };
    Err(Error::Refused(format!("{name} {advice}")))
}

fn compute<'py>(
    py: Python<'py>,
    operation: Operation,
    operands: &[Operand],
) -> Result<Object<'py>, Error> {
    check_environment()?;
    let mut intervals = [Interval::ZERO; 3];
    for (interval, operand) in intervals.iter_mut().zip(operands) {
        *interval = match *operand {
            Operand::Interval(x) => x,
            Operand::Number(x) => Interval::new(x, x)?,
            Operand::Truth(holds) => f64::from(holds).into(),
            Operand::Traced(_) => return Err(Error::ForeignValue),
        };
    }
    Ok(match (operation.rule(), operation.name()) {
        (_, "equal") => (intervals[0] == intervals[1]).into_bound_py_any(py)?,
        (_, "not_equal") => (intervals[0] != intervals[1]).into_bound_py_any(py)?,
        (Rule::Comparison(_), _) => {
            return Err(Error::Refused("intervals have no order: compare .inf or .sup".into()));
        }
        _ => PyInterval(operation.on_intervals(intervals)).into_bound_py_any(py)?,
    })
}
