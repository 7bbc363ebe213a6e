//! The Taylor models of a problem that steps a recurrence, on which intervals wrap.

use std::sync::OnceLock;

use infima_ad::engine::{self, TaylorModels, TaylorSum};
use infima_ad::{Interval, Regularity};

use super::{Lazy, MOST_PRODUCTS, Model, expansion};
use crate::api::choices::Device;
use crate::api::solver::Solver;

/// With fewer steps than this, the cheaper enclosures hardly wrap.
const LEAST_DEPTH: usize = 12;

#[derive(Default)]
pub(super) struct RecurrencePrograms {
    depth: OnceLock<usize>,
    on_boxes: Lazy<TaylorSum>,
    at_points: Lazy<TaylorSum>,
    gradient: Lazy<(TaylorModels, Vec<usize>)>,
}

/// A model that is to be bounded by Taylor models.
#[derive(Clone, Copy)]
pub struct Recurrence<'a>(&'a Model);

impl Model {
    /// The most values on one path that are each read more than once. At each, intervals may wrap.
    pub fn depth(&self) -> usize {
        *self
            .programs
            .recurrence
            .depth
            .get_or_init(|| engine::structure::recurrence_depth(&self.function))
    }

    pub fn recurrence(&self, solver: &Solver) -> Option<Recurrence<'_>> {
        (solver.uses(Device::TaylorModels) && self.depth() >= LEAST_DEPTH)
            .then_some(Recurrence(self))
    }

    /// The Taylor models of the objective's terms and of the constraints.
    pub fn taylor_sum(&self) -> Option<&TaylorSum> {
        self.programs
            .recurrence
            .on_boxes
            .get(self, || TaylorSum::new(self.sum(), &self.domain(), true))
    }

    /// The better of an upper bound from intervals on an admitted box, and one that does not wrap.
    pub fn unwrapped(
        &self,
        solver: &Solver,
        upper: Option<f64>,
        sides: &[Interval],
        is_solved: impl Fn(usize) -> bool,
    ) -> Option<f64> {
        let other = self.recurrence(solver).and_then(|models| models.certify(sides, is_solved));
        upper.into_iter().chain(other).reduce(f64::min)
    }
}

impl<'a> Recurrence<'a> {
    fn programs(self) -> &'a RecurrencePrograms {
        &self.0.programs.recurrence
    }

    /// As [`Model::taylor_sum`], without polynomials.
    pub fn at_points(self) -> Option<&'a TaylorSum> {
        self.programs()
            .at_points
            .get(self.0, || TaylorSum::new(self.0.sum(), &self.0.domain(), false))
    }

    /// The objective and its derivatives, with the variable of each.
    pub fn gradient(self) -> Option<&'a (TaylorModels, Vec<usize>)> {
        self.programs()
            .gradient
            .get(self.0, || TaylorModels::of_gradient(&self.0.function, MOST_PRODUCTS[1]))
    }

    /// Whether the objective is proven smooth and strictly convex on a tiny box.
    pub fn is_strictly_convex(self, sides: &[Interval]) -> bool {
        let hessian = TaylorModels::hessian(&self.0.function, sides, MOST_PRODUCTS[1]);
        hessian.is_some_and(|mut hessian| {
            hessian.fill_upper_triangle_with_lower_triangle();
            expansion::is_strictly_convex(&hessian)
        })
    }

    /// As [`Model::judge_but`], for one lane of a run on admitted boxes.
    pub fn judge(
        self,
        run: &TaylorSum,
        lane: usize,
        is_solved: impl Fn(usize) -> bool,
    ) -> Option<f64> {
        let holds = |k| {
            run.output(lane, k).is_some_and(|g| {
                g.regularity() >= Regularity::Defined && g.range().subset(self.0.allowed(k, 0.0))
            })
        };
        let is_feasible = (1..=self.0.constraints()).all(|k| is_solved(k) || holds(k));
        (self.0.is_admissible && is_feasible && run.regularity(lane) >= Regularity::Defined)
            .then(|| run.range(lane).sup())
    }

    /// The same for one admitted box.
    fn certify(self, sides: &[Interval], is_solved: impl Fn(usize) -> bool) -> Option<f64> {
        let mut run = self.at_points()?.clone();
        run.start([sides].into_iter());
        while !run.is_finished() {
            run.advance();
        }
        self.judge(&run, 0, is_solved)
    }
}
