//! A trace, and the function that it ends in.

use infima::Interval;
use infima::ad::{Error as AdError, Order};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use crate::derivatives::evaluate;
use crate::error::{Error, contained};
use crate::numbers::{PyInterval, Traced, operand};
use crate::options;
use crate::tape::{Formula, Tape, Value};

/// Variables in these bounds, and a record of what is done with them.
#[pyclass(frozen, module = "infima._native")]
pub struct Trace {
    tape: Tape,
    variables: Vec<Value>,
    bounds: Vec<[f64; 2]>,
    domain: Vec<Interval>,
}

#[pymethods]
impl Trace {
    #[new]
    fn new(bounds: Vec<[f64; 2]>, options: &Bound<'_, PyDict>) -> Result<Self, Error> {
        let side = |(variable, &[lower, upper]): (usize, &[f64; 2])| {
            Interval::new(lower, upper).map_err(|cause| Error::Bounds { variable, cause })
        };
        let domain = bounds.iter().enumerate().map(side).collect::<Result<_, _>>()?;
        if bounds.is_empty() {
            return Err(AdError::Length { what: "variable or more", expected: 1, found: 0 }.into());
        }
        let (tape, variables) = Tape::new(bounds.len(), options::tracing_budget(options)?);
        Ok(Self { tape, variables, bounds, domain })
    }

    /// A new list of them.
    fn variables(&self) -> Vec<Traced> {
        self.variables.iter().cloned().map(Traced).collect()
    }

    /// Ends the trace with these outputs.
    fn finish(
        &self,
        py: Python<'_>,
        outputs: Vec<Bound<'_, PyAny>>,
    ) -> Result<(Function, Recorded), Error> {
        let real = |y| {
            let refused = || Error::Refused(format!("a function must return numbers, not {y:?}"));
            operand(y)?.ok_or_else(refused)
        };
        let outputs = outputs.iter().map(real).collect::<Result<Vec<_>, _>>()?;
        let formula = self.tape.formula(&outputs)?;
        let function = py.detach(|| contained(|| formula.function(&self.domain)))?;
        Ok((Function { function, bounds: self.bounds.clone() }, Recorded(formula)))
    }
}

/// The operations of a finished trace, to be compared with the user's function.
#[pyclass(frozen, module = "infima._native")]
pub struct Recorded(Formula);

#[pymethods]
impl Recorded {
    fn __len__(&self) -> usize {
        self.0.size()
    }

    /// For each output, the least and the most that floating-point code may give at the point. They are
    /// infinite if it may give anything.
    fn plausible(&self, point: Vec<f64>) -> Result<Vec<[f64; 2]>, Error> {
        let point = point.iter().map(|&x| Interval::new(x, x)).collect::<Result<Vec<_>, _>>()?;
        let values = contained(|| self.0.plausible(&point))?;
        Ok(values.iter().map(|y| [y.inf(), y.sup()]).collect())
    }

    /// The operation that leaves an output undefined on the whole region, if one does.
    fn undefined_output(&self, region: Vec<[f64; 2]>) -> Result<Option<&'static str>, Error> {
        contained(|| self.0.undefined_output(&intervals(&region)?))
    }

    /// Likewise for the values that the code has tested for NaN.
    fn undefined_tested(&self, region: Vec<[f64; 2]>) -> Result<Option<&'static str>, Error> {
        contained(|| self.0.undefined_tested(&intervals(&region)?))
    }

    /// The variables of a value that is tested or compared, and may be NaN in the region.
    fn variables_of_lost_nan(&self, region: Vec<[f64; 2]>) -> Result<Vec<usize>, Error> {
        contained(|| self.0.variables_of_lost_nan(&intervals(&region)?))
    }
}

fn intervals(region: &[[f64; 2]]) -> Result<Vec<Interval>, Error> {
    region.iter().map(|&[lower, upper]| Ok(Interval::new(lower, upper)?)).collect()
}

/// A traced function, with the bounds in which it is the user's.
#[pyclass(frozen, module = "infima._native")]
pub struct Function {
    pub function: infima::Function,
    pub bounds: Vec<[f64; 2]>,
}

fn order(with_hessian: bool) -> Order {
    if with_hessian { Order::Hessian } else { Order::Gradient }
}

#[pymethods]
impl Function {
    /// The derivatives at one point after another, as the bytes of doubles, and the regularities.
    fn at_points<'py>(
        &self,
        py: Python<'py>,
        points: PyBuffer<f64>,
        with_hessian: bool,
    ) -> Result<(Bound<'py, PyByteArray>, Vec<&'static str>), Error> {
        let points = points.to_vec(py)?;
        let rows = py.detach(|| evaluate(&self.function, order(with_hessian), &points))?;
        let bytes = PyByteArray::new_with(py, size_of_val(&rows.entries[..]), |bytes| {
            for (slot, x) in bytes.as_chunks_mut().0.iter_mut().zip(&rows.entries) {
                *slot = x.to_ne_bytes();
            }
            Ok(())
        })?;
        Ok((bytes, rows.regularities))
    }

    /// Likewise on one box after another, whose sides are intervals or numbers.
    fn on_boxes(
        &self,
        py: Python<'_>,
        sides: Vec<Bound<'_, PyAny>>,
        with_hessian: bool,
    ) -> Result<(Vec<PyInterval>, Vec<&'static str>), Error> {
        let sides = sides.iter().map(PyInterval::around).collect::<Result<Vec<_>, _>>()?;
        let rows = py.detach(|| evaluate(&self.function, order(with_hessian), &sides))?;
        Ok((rows.entries.into_iter().map(PyInterval).collect(), rows.regularities))
    }
}
