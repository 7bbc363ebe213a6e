//! `infima.Interval`.

use infima::Interval;
use infima::ad::check_environment;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use super::base::Number;
use super::dispatch::Object;
use crate::error::Error;

/// A closed set of real numbers between two doubles. It may be unbounded or empty.
///
/// `Interval(1, 2)` has those ends, `Interval(0.1)` holds that double alone, and `Interval("0.1")` or
/// `Interval("[0.1, 0.3]")` holds the decimals written. Operators and NumPy's functions give an
/// interval that holds every defined result. `==` compares the sets, and there is no order.
#[pyclass(frozen, extends = Number, name = "Interval", module = "infima")]
pub struct PyInterval(pub Interval);

impl<'py> IntoPyObject<'py> for PyInterval {
    type Target = Self;
    type Output = Bound<'py, Self>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Bound::new(py, PyClassInitializer::from(Number).add_subclass(self))
    }
}

impl PyInterval {
    /// An interval, or the one that holds just this number.
    pub fn around(object: &Object<'_>) -> Result<Interval, Error> {
        match object.cast::<Self>() {
            Ok(interval) => interval.get().checked(),
            Err(_) => {
                let x = object.extract()?;
                Self(Interval::new(x, x)?).checked()
            }
        }
    }

    /// The interval, if this thread can be trusted to compute with it.
    fn checked(&self) -> Result<Interval, Error> {
        check_environment()?;
        Ok(self.0)
    }
}

#[pymethods]
impl PyInterval {
    #[new]
    #[pyo3(signature = (inf, sup = None))]
    fn new(inf: &Object<'_>, sup: Option<f64>) -> Result<PyClassInitializer<Self>, Error> {
        check_environment()?;
        let interval = match (inf.cast::<PyString>(), sup) {
            (_, Some(sup)) => Interval::new(inf.extract()?, sup)?,
            (Ok(text), None) => text.to_str()?.parse()?,
            (Err(_), None) => Self::around(inf)?,
        };
        Ok(PyClassInitializer::from(Number).add_subclass(Self(interval)))
    }

    /// The lower end; +inf if it is empty.
    #[getter]
    fn inf(&self) -> Result<f64, Error> {
        self.checked().map(Interval::inf)
    }

    /// The upper end; -inf if it is empty.
    #[getter]
    fn sup(&self) -> Result<f64, Error> {
        self.checked().map(Interval::sup)
    }

    /// A finite member nearest the middle; NaN if it is empty.
    #[getter]
    fn mid(&self) -> Result<f64, Error> {
        self.checked().map(Interval::mid)
    }

    /// The width, rounded up.
    #[getter]
    fn wid(&self) -> Result<f64, Error> {
        self.checked().map(Interval::wid)
    }

    /// The largest magnitude of a member.
    #[getter]
    fn mag(&self) -> Result<f64, Error> {
        self.checked().map(Interval::mag)
    }

    /// The smallest magnitude of a member.
    #[getter]
    fn mig(&self) -> Result<f64, Error> {
        self.checked().map(Interval::mig)
    }

    /// Whether it has no member.
    #[getter]
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The smallest interval that holds both.
    fn hull(&self, other: &Object<'_>) -> Result<Self, Error> {
        Ok(Self(self.0.hull(Self::around(other)?)))
    }

    /// The members of both.
    fn intersection(&self, other: &Object<'_>) -> Result<Self, Error> {
        Ok(Self(self.0.intersection(Self::around(other)?)))
    }

    fn __contains__(&self, other: &Object<'_>) -> Result<bool, Error> {
        Ok(match other.cast::<Self>() {
            Ok(inner) => inner.get().0.subset(self.checked()?),
            Err(_) => self.checked()?.contains(other.extract()?),
        })
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    fn __hash__(&self) -> u64 {
        self.0.inf().to_bits() ^ self.0.sup().to_bits().rotate_left(32)
    }

    fn __reduce__<'py>(
        slf: &Bound<'py, Self>,
    ) -> Result<(Object<'py>, Bound<'py, PyTuple>), Error> {
        let (py, x) = (slf.py(), slf.get().checked()?);
        let arguments = match x.is_empty() {
            true => PyTuple::new(py, [x.to_string()])?,
            false => PyTuple::new(py, [x.inf(), x.sup()])?,
        };
        Ok((slf.get_type().into_any(), arguments))
    }

    fn __repr__(&self) -> String {
        match self.0.is_empty() {
            true => format!("Interval('{}')", self.0),
            false => format!("Interval({:?}, {:?})", self.0.inf(), self.0.sup()),
        }
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    /// `.8` or `.8g` rounds outward to eight significant digits.
    fn __format__(&self, specification: &str) -> PyResult<String> {
        let digits = specification.strip_prefix('.').map(|rest| rest.trim_end_matches('g').parse());
        match digits {
            None if specification.is_empty() => Ok(self.__str__()),
            Some(Ok::<u8, _>(digits)) => Ok(format!("{:.*}", digits.into(), self.0)),
            _ => Err(PyValueError::new_err("an Interval is formatted by its digits, as in '.8'")),
        }
    }
}
