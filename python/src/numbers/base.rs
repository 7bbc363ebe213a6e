//! The operators of traced values and of intervals, and their way into NumPy.

use pyo3::exceptions::PyAttributeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::dispatch::{Object, operator};
use crate::error::Error;

type Computed<'py> = Result<Object<'py>, Error>;

/// A real number that has no one value: a traced one, or an interval.
#[pyclass(frozen, subclass, module = "infima._native")]
pub struct Number;

fn arrays(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import("infima._arrays")
}

#[pymethods]
impl Number {
    fn __add__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Computed<'py> {
        operator("add", &[slf, other])
    }

    fn __radd__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Computed<'py> {
        operator("add", &[other, slf])
    }

    fn __sub__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Computed<'py> {
        operator("subtract", &[slf, other])
    }

    fn __rsub__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Computed<'py> {
        operator("subtract", &[other, slf])
    }

    fn __mul__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Computed<'py> {
        operator("multiply", &[slf, other])
    }

    fn __rmul__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Computed<'py> {
        operator("multiply", &[other, slf])
    }

    fn __truediv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Computed<'py> {
        operator("divide", &[slf, other])
    }

    fn __rtruediv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Computed<'py> {
        operator("divide", &[other, slf])
    }

    fn __floordiv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Computed<'py> {
        operator("floor_divide", &[slf, other])
    }

    fn __rfloordiv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Computed<'py> {
        operator("floor_divide", &[other, slf])
    }

    fn __mod__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Computed<'py> {
        operator("remainder", &[slf, other])
    }

    fn __rmod__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Computed<'py> {
        operator("remainder", &[other, slf])
    }

    fn __pow__<'py>(slf: &Bound<'py, Self>, y: &Object<'py>, modulus: &Object) -> Computed<'py> {
        power(slf, y, modulus)
    }

    fn __rpow__<'py>(slf: &Bound<'py, Self>, x: &Object<'py>, modulus: &Object) -> Computed<'py> {
        power(x, slf, modulus)
    }

    fn __neg__<'py>(slf: &Bound<'py, Self>) -> Computed<'py> {
        operator("negative", &[slf])
    }

    fn __pos__<'py>(slf: &Bound<'py, Self>) -> Computed<'py> {
        operator("positive", &[slf])
    }

    fn __abs__<'py>(slf: &Bound<'py, Self>) -> Computed<'py> {
        operator("absolute", &[slf])
    }

    fn __floor__<'py>(slf: &Bound<'py, Self>) -> Computed<'py> {
        operator("floor", &[slf])
    }

    fn __ceil__<'py>(slf: &Bound<'py, Self>) -> Computed<'py> {
        operator("ceil", &[slf])
    }

    fn __trunc__<'py>(slf: &Bound<'py, Self>) -> Computed<'py> {
        operator("trunc", &[slf])
    }

    #[pyo3(signature = (ndigits = None))]
    fn __round__<'py>(slf: &Bound<'py, Self>, ndigits: Option<i32>) -> PyResult<Object<'py>> {
        arrays(slf.py())?.call_method1("rounded", (slf, ndigits.unwrap_or(0)))
    }

    #[pyo3(signature = (*arguments, **options))]
    fn __array_ufunc__<'py>(
        &self,
        arguments: &Bound<'py, PyTuple>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Object<'py>> {
        arrays(arguments.py())?.call_method("apply_ufunc", arguments, options)
    }

    #[pyo3(signature = (*arguments))]
    fn __array_function__<'py>(&self, arguments: &Bound<'py, PyTuple>) -> PyResult<Object<'py>> {
        arrays(arguments.py())?.call_method1("apply_function", arguments)
    }

    fn __getattr__<'py>(slf: &Bound<'py, Self>, name: &str) -> PyResult<Object<'py>> {
        // NumPy looks for its protocols on every object, so that has to be quick.
        if name.starts_with('_') {
            return Err(PyAttributeError::new_err(name.to_owned()));
        }
        arrays(slf.py())?.call_method1("attribute", (slf, name))
    }
}

fn power<'py>(x: &Object<'py>, y: &Object<'py>, modulus: &Object) -> Computed<'py> {
    if modulus.is_none() {
        operator("power", &[x, y])
    } else {
        Err(Error::Refused("pow takes a modulus only with integers: write x**y % m".into()))
    }
}
