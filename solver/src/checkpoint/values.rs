//! How plain values are stored: bounds, models, options and results. All formats share these.

use crate::api::bounds::{Bounds, VariableKind};
use crate::api::choices::{Device, Extension, Goal, Method, Stopping, Strategy};
use crate::api::problem::Relation;
use crate::api::solution::Candidate;
use crate::api::solver::Solver;
use crate::api::stats::{Progress, Stats};
use crate::api::tolerance::Tolerance;
use crate::model::boxes::Inherited;
use crate::model::formulation::Formulation;
use crate::store::codec::{Reader, Stored, Writer, stored, stored_as};

stored!(Relation: [AtMost, Equal]);
stored!(VariableKind: [Continuous, Integer, Unordered]);
stored!(Bounds { lower, upper, exact, kind });
stored!(Inherited { lower, depth, peeled });
stored!(Formulation { function, bounds, relations } if |read| {
    (read.function.variables(), read.function.outputs()) == (read.variables(), 1 + read.constraints())
});
stored!(Tolerance { absolute, relative });
stored!(Candidate { point, value, violation });
stored!(Progress { minimum, boxes, waiting, elapsed });

macro_rules! by_name {
    ($($type:ty),*) => {
        $(stored_as!($type => String, |choice| choice.name().into(), |name| name.parse().ok());)*
    };
}

by_name!(Goal, Method, Strategy, Extension, Stopping);

/// New ones go at the end of their list, and need no new version of the format.
fn figures(stats: &mut Stats) -> (Vec<&mut u64>, Vec<&mut f64>) {
    let counts = vec![
        &mut stats.boxes,
        &mut stats.splits,
        &mut stats.values,
        &mut stats.gradients,
        &mut stats.hessians,
        &mut stats.newton_steps,
        &mut stats.local_searches,
        &mut stats.most_waiting,
        &mut stats.peels,
        &mut stats.range_components,
        &mut stats.hessian_rows,
        &mut stats.newton_components,
        &mut stats.messages,
        &mut stats.message_bytes,
    ];
    (counts, vec![&mut stats.estimate_seconds, &mut stats.message_seconds])
}

impl Stored for Stats {
    fn put(&self, out: &mut Writer) {
        let mut copy = self.clone();
        let (counts, times) = figures(&mut copy);
        out.put(&Vec::from_iter(counts.into_iter().map(|count| *count)));
        out.put(&Vec::from_iter(times.into_iter().map(|time| *time)));
    }

    fn get(from: &mut Reader) -> Option<Self> {
        let mut stats = Self::default();
        let (counts, times) = figures(&mut stats);
        counts.into_iter().zip(from.get::<Vec<u64>>()?).for_each(|(own, count)| *own = count);
        times.into_iter().zip(from.get::<Vec<f64>>()?).for_each(|(own, time)| *own = time);
        Some(stats)
    }
}

/// The options that decide what becomes of a box. The devices are those that are on, so that a later
/// release uses none that the earlier did not reckon with.
impl Stored for Solver {
    fn put(&self, out: &mut Writer) {
        let devices = Device::ALL.iter().filter(|&&device| self.uses(device));
        out.put(&(self.goal, self.method)).put(&(self.strategy, self.extension, self.stopping));
        out.put(&(self.tolerance, self.x_tol, self.feas_tol));
        out.put(&Vec::from_iter(devices.map(Device::to_string)));
    }

    fn get(from: &mut Reader) -> Option<Self> {
        let mut solver = Self::new();
        (solver.goal, solver.method) = from.get()?;
        (solver.strategy, solver.extension, solver.stopping) = from.get()?;
        (solver.tolerance, solver.x_tol, solver.feas_tol) = from.get()?;
        let names: Vec<String> = from.get()?;
        let off = Device::ALL.iter().filter(|device| !names.contains(&device.to_string()));
        Some(off.copied().fold(solver, Self::without))
    }
}
