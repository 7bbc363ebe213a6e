//! The way back from the variables that presolve leaves to those of the problem.

use infima_ad::engine::Evaluated;
use infima_ad::{Function, Interval, Order, Regularity};

use crate::checkpoint::records::RestorationRecord;
use crate::model::formulation::Formulation;

#[derive(Clone)]
pub struct Restoration {
    /// The place of each variable that is left.
    pub(super) kept: Vec<usize>,
    /// Gives every variable of the problem.
    pub(super) function: Function,
    pub(super) domain: Vec<Interval>,
    /// The variables that an inequality defines, each with the direction in which that has room.
    pub(super) pushed: Vec<(usize, f64)>,
}

impl Restoration {
    pub fn record(&self) -> RestorationRecord {
        let Self { kept, function, domain, pushed } = self.clone();
        RestorationRecord { kept, function, domain, pushed }
    }

    /// `None` unless it leads from the first count of variables to the second.
    pub fn from_record(record: RestorationRecord, counts: [usize; 2]) -> Option<Self> {
        let RestorationRecord { kept, function, domain, pushed } = record;
        let fits = [kept.len(), domain.len()] == counts
            && [function.variables(), function.outputs()] == counts
            && kept.iter().chain(pushed.iter().map(|x| &x.0)).all(|&axis| axis < domain.len());
        fits.then_some(Self { kept, function, domain, pushed })
    }

    /// A point of the problem in the variables that are left.
    pub fn reduced(&self, point: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&axis| point[axis]).collect()
    }

    /// The place in the problem of a variable that is left.
    pub fn place(&self, axis: usize) -> usize {
        self.kept[axis]
    }

    /// A box that holds every feasible point whose remaining variables are in `sides`.
    pub fn restored(&self, sides: &[Interval]) -> Vec<Interval> {
        let values = self.function.eval(sides).unwrap_or_else(|_| self.domain.clone());
        // Without a feasible point, any values will do.
        let clamp = |(x, side): (Interval, &Interval)| match x.intersection(*side) {
            both if !both.is_empty() => both,
            _ => x.mid().max(side.inf().max(f64::MIN)).min(side.sup()).into(),
        };
        values.into_iter().zip(&self.domain).map(clamp).collect()
    }

    /// Whether local minimizers correspond one to one on a box. A jump in a definition could add some.
    pub fn is_continuous(&self) -> impl Fn(&[Interval]) -> bool {
        let compiled = std::cell::LazyCell::new(|| self.function.compile(Order::Value).ok());
        move |sides| {
            let has_no_jump = |compiled| {
                let on_box = Evaluated::new(compiled, sides);
                on_box.get().outputs().all(|x| x.regularity() >= Regularity::Lipschitz)
            };
            sides.iter().all(|side| side.is_singleton())
                || compiled.as_ref().is_some_and(has_no_jump)
        }
    }

    /// A feasible point of doubles beside the restored box of one, and an upper bound there. Each
    /// variable that an inequality defines moves into its room.
    pub fn off_the_inequalities(
        &self,
        problem: &Formulation,
        sides: &[Interval],
    ) -> Option<(f64, Vec<Interval>)> {
        (!self.pushed.is_empty() && problem.equalities().next().is_none()).then_some(())?;
        let values = problem.function.compile(Order::Value).ok()?;
        [0.0, 1.0, 8.0, 1024.0].into_iter().find_map(|steps| {
            let mut point = sides.to_vec();
            // A variable that was removed earlier may read one that was removed later.
            for (&(axis, room), depth) in self.pushed.iter().rev().zip(1..) {
                let side = sides[axis] * room;
                let margin = steps * f64::from(depth) * (side.wid() + f64::EPSILON * side.mag());
                point[axis] = problem.bounds[axis].admit(room * (side.sup() + margin));
            }
            let at_point = Evaluated::new(&values, &point);
            let outputs = || at_point.get().outputs();
            let is_feasible = outputs().all(|f| f.regularity() >= Regularity::Defined)
                && outputs().skip(1).all(|g| g.value().sup() <= 0.0);
            is_feasible.then(|| (at_point.get().value().sup(), point.clone()))
        })
    }
}
