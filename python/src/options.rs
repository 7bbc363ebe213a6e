//! Keyword arguments, as the options of a solver.

use std::path::PathBuf;
use std::time::Duration;

use infima::ad::engine::Budget;
use infima::{Checkpoint, Solver};
use pyo3::exceptions::PyRuntimeWarning;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::Error;

/// An option that is `None` keeps its default.
pub fn solver(options: &Bound<'_, PyDict>) -> Result<Solver, Error> {
    let mut given = options.iter().filter(|(_, value)| !value.is_none());
    given.try_fold(Solver::new(), |solver, (name, value)| {
        Given { name: name.extract()?, value }.apply(solver)
    })
}

/// A checkpoint that fails does not stop the search, so a warning that is set to raise is only printed.
fn warn(event: &Checkpoint) {
    let Checkpoint::Failed(cause) = event else { return };
    Python::attach(|py| {
        let warning = PyRuntimeWarning::new_err(cause.to_string()).into_value(py);
        let warned =
            py.import("warnings").and_then(|module| module.call_method1("warn", (warning,)));
        _ = warned.map_err(|raised| raised.write_unraisable(py, None));
    });
}

/// The longest duration stands for no limit.
pub fn time_limit(options: &Bound<'_, PyDict>) -> Result<Duration, Error> {
    let value = options.get_item("time_limit")?.filter(|value| !value.is_none());
    value.map_or(Ok(Duration::MAX), |value| Given { name: "time_limit".into(), value }.duration())
}

/// Tracing heeds `memory_limit`. The time limit begins after it.
pub fn tracing_budget(options: &Bound<'_, PyDict>) -> Result<Budget, Error> {
    let value = options.get_item("memory_limit")?.filter(|value| !value.is_none());
    let bytes = value.map(|value| Given { name: "memory_limit".into(), value }.bytes());
    Ok(infima::engine::tracing_budget(bytes.transpose()?))
}

struct Given<'py> {
    name: String,
    value: Bound<'py, PyAny>,
}

impl Given<'_> {
    fn apply(&self, solver: Solver) -> Result<Solver, Error> {
        Ok(match self.name.as_str() {
            "goal" => solver.goal(self.value.str()?.to_str()?.parse()?),
            "abs_tol" => solver.abs_tol(self.amount()?),
            "rel_tol" => solver.rel_tol(self.amount()?),
            "x_tol" => solver.x_tol(self.amount()?),
            "feas_tol" => solver.feas_tol(self.amount()?),
            "time_limit" => solver.time_limit(self.duration()?),
            "checkpoint" => {
                solver.checkpoint(self.value.extract::<PathBuf>()?).checkpoint_observer(warn)
            }
            "checkpoint_every" => solver.checkpoint_every(self.duration()?),
            // These casts saturate, so infinity is no limit.
            "box_limit" => solver.box_limit(self.amount()? as u64),
            "memory_limit" => solver.memory_limit(self.bytes()?),
            "threads" => solver.threads(self.amount()? as usize),
            _ => return Err(Error::UnknownOption(self.name.clone())),
        })
    }

    /// The value is in MiB.
    fn bytes(&self) -> Result<usize, Error> {
        Ok((self.amount()? * f64::from(1 << 20)) as usize)
    }

    fn duration(&self) -> Result<Duration, Error> {
        Ok(Duration::try_from_secs_f64(self.amount()?).unwrap_or(Duration::MAX))
    }

    fn amount(&self) -> Result<f64, Error> {
        self.value.extract().ok().filter(|&x| x >= 0.0).ok_or_else(|| Error::Option {
            name: self.name.clone(),
            found: format!("{:?}", self.value),
        })
    }
}
