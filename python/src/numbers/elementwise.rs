//! What a ufunc does to one element of each of its arrays.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::dispatch::{self, Object, operand};
use crate::error::Error;
use crate::rules::Operation;
use crate::tape::Operand;

/// The operation of this name on traced values and intervals. Plain numbers go to `on_doubles`.
#[pyclass(frozen, module = "infima._native")]
pub struct Elementwise {
    operation: Operation,
    on_doubles: Py<PyAny>,
}

#[pymethods]
impl Elementwise {
    #[new]
    fn new(name: &str, on_doubles: Py<PyAny>) -> Result<Self, Error> {
        Ok(Self { operation: dispatch::operation(name)?, on_doubles })
    }

    #[pyo3(signature = (*arguments))]
    fn __call__<'py>(&self, arguments: &Bound<'py, PyTuple>) -> Result<Object<'py>, Error> {
        let (py, name, arity) = (arguments.py(), self.operation.name(), self.operation.arity());
        if arguments.len() != arity {
            return Err(Error::Refused(format!("{name} takes {arity} operands")));
        }
        let real = |x: Object| {
            operand(&x)?
                .ok_or_else(|| Error::Refused(format!("{name} takes real numbers, not {x:?}")))
        };
        let operands = arguments.iter().map(real).collect::<Result<Vec<_>, _>>()?;
        // An array of objects may hold whole numbers where one of doubles would not.
        let doubles = operands.iter().map(|operand| match *operand {
            Operand::Number(x) => x.into_bound_py_any(py).ok(),
            Operand::Truth(holds) => holds.into_bound_py_any(py).ok(),
            Operand::Interval(_) | Operand::Traced(_) => None,
        });
        match doubles.collect::<Option<Vec<_>>>() {
            Some(doubles) => Ok(self.on_doubles.bind(py).call1(PyTuple::new(py, doubles)?)?),
            None => dispatch::apply(py, self.operation, &operands),
        }
    }
}
