//! The numbers that the user's function is called on.

use infima::Interval;
use pyo3::basic::CompareOp;
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::base::Number;
use super::dispatch::{Object, operand, operator, ufunc};
use crate::error::Error;
use crate::tape::Value;

const NO_BRANCH: &str = "\
a traced value is neither true nor false, since it stands for every point at once. In place of `if` \
write infima.where(condition, a, b) or np.where; of `and`, `or` and `not`, write &, | and ~; of min and \
max, np.minimum and np.maximum. These need the array that infima passed, or np.stack([...]), and not \
np.array or np.asarray of it. Nothing can sort traced values or index by them";

const NO_DOUBLE: &str = "\
a traced value cannot become a float, since it stands for every point at once. In place of math.sin(x) \
write np.sin(x), and so on; leave out float(x) and dtype=float; and to store it in an array, make that \
with np.zeros_like(x) or np.stack([...])";

const NO_INTEGER: &str = "\
a traced value cannot become an int, since it stands for every point at once. In place of int(x) \
write np.trunc(x), or make the variable whole with integrality=";

/// A number or a condition that depends on the variables. Its operations are recorded.
#[pyclass(frozen, extends = Number, module = "infima._native")]
pub struct Traced(pub Value);

impl<'py> IntoPyObject<'py> for Traced {
    type Target = Self;
    type Output = Bound<'py, Self>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Bound::new(py, PyClassInitializer::from(Number).add_subclass(self))
    }
}

#[pymethods]
impl Traced {
    /// Whether it is a truth value.
    #[getter]
    fn is_condition(&self) -> bool {
        self.0.code == Value::TRUTH
    }

    /// The letter of the dtype that it would have on plain floats.
    #[getter]
    fn code(&self) -> char {
        self.0.code
    }

    /// The same number in a dtype that holds it. That of an integer type must keep within `limits`.
    fn retyped(&self, code: char, limits: Option<[f64; 2]>) -> Result<Self, Error> {
        let limits = limits.map(|[least, most]| Interval::new(least, most)).transpose()?;
        Ok(Self(self.0.retyped(code, limits)))
    }

    /// Notes that the code has asked whether it is NaN.
    fn note_nan_test(&self) {
        self.0.note_nan_test();
    }

    fn __richcmp__<'py>(
        slf: &Bound<'py, Self>,
        other: &Object<'py>,
        comparison: CompareOp,
    ) -> Result<Object<'py>, Error> {
        let name = match comparison {
            CompareOp::Lt => "less",
            CompareOp::Le => "less_equal",
            CompareOp::Eq => "equal",
            CompareOp::Ne => "not_equal",
            CompareOp::Gt => "greater",
            CompareOp::Ge => "greater_equal",
        };
        // Python takes what is not implemented for unequal, which is right only of what is no number.
        let may_decline = other.is_none() || other.is_instance_of::<PyString>();
        if may_decline || operand(other)?.is_some() {
            operator(name, &[slf, other])
        } else {
            ufunc(name, &[slf, other])
        }
    }

    fn __and__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Result<Object<'py>, Error> {
        operator("bitwise_and", &[slf, other])
    }

    fn __rand__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Result<Object<'py>, Error> {
        operator("bitwise_and", &[other, slf])
    }

    fn __or__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Result<Object<'py>, Error> {
        operator("bitwise_or", &[slf, other])
    }

    fn __ror__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Result<Object<'py>, Error> {
        operator("bitwise_or", &[other, slf])
    }

    fn __xor__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Result<Object<'py>, Error> {
        operator("bitwise_xor", &[slf, other])
    }

    fn __rxor__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Result<Object<'py>, Error> {
        operator("bitwise_xor", &[other, slf])
    }

    fn __invert__<'py>(slf: &Bound<'py, Self>) -> Result<Object<'py>, Error> {
        operator("invert", &[slf])
    }

    fn __bool__(&self) -> Result<bool, Error> {
        Err(Error::Refused(NO_BRANCH.into()))
    }

    fn __float__(&self) -> Result<f64, Error> {
        Err(Error::Refused(NO_DOUBLE.into()))
    }

    fn __int__(&self) -> Result<i64, Error> {
        Err(Error::Refused(NO_INTEGER.into()))
    }

    fn __copy__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    fn __deepcopy__(slf: Py<Self>, _memo: &Object) -> Py<Self> {
        slf
    }

    fn __repr__(&self) -> &'static str {
        if self.is_condition() { "<traced condition>" } else { "<traced number>" }
    }

    /// Lets a function that prints its argument run.
    fn __format__(&self, _specification: &str) -> &'static str {
        self.__repr__()
    }
}
