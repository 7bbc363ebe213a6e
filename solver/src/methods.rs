//! Each method as a list of steps for the search loop.

use crate::ad::engine;
use crate::model::Model;
use crate::steps::{self, Aim, Step};
use crate::tree::queue::Priority;
use crate::{Device, Solver, papers};

/// The most variables for the steps that factor a dense matrix for each box.
pub const MOST_DENSE: usize = 64;

pub struct Recipe {
    /// The last of them must leave no box live.
    pub steps: Vec<Box<dyn Step>>,
    pub batch_size: usize,
    /// Whether a long search may depart from the queue's order.
    pub dives: bool,
}

impl Recipe {
    pub fn new(model: &Model, solver: &Solver) -> Self {
        papers::recipe(model, solver).unwrap_or_else(|| Self::auto(model, solver))
    }

    fn auto(model: &Model, solver: &Solver) -> Self {
        let mut steps: Vec<Box<dyn Step>> =
            vec![Box::new(steps::Propagation::new(solver.uses(Device::Propagation)))];
        let mut add = |wanted: bool, step: Box<dyn Step>| steps.extend(wanted.then_some(step));
        let (constrained, dense) = (model.constraints() > 0, model.variables() <= MOST_DENSE);
        // In one variable some steps add nothing to Newton's, and compiling them is most of the time.
        let several = model.variables() > 1;
        let count = model.sum().squares();
        let squares = solver.uses(Device::Squares)
            && dense
            && count >= model.variables().max(2)
            && 2 * count >= model.sum().terms();
        let relaxation = solver.uses(Device::Relaxation) && constrained;
        let curvature = steps::SecondOrder::new(solver, dense);

        add(true, Box::new(steps::FirstOrder::new(solver)));
        add(true, Box::new(steps::Candidates::new(solver.uses(Device::LocalSearch))));
        add(squares, Box::new(steps::SumOfSquares::new(model)));
        add(relaxation, Box::<steps::Relaxation>::default());
        add(
            solver.uses(Device::Affine) && several && !squares && !relaxation,
            Box::<steps::Affine>::default(),
        );
        add(solver.uses(Device::Stationarity) && several, Box::<steps::Stationarity>::default());
        add(curvature.has_work(), Box::new(curvature));
        add(true, Box::new(steps::Bisection));

        // A long tape runs on fewer boxes at once, so that its values stay in the cache.
        let batch_size = (100_000 / engine::size(&model.function).max(1)).clamp(8, 64) / 8 * 8;
        Self { steps, batch_size, dives: true }
    }

    pub fn priority(solver: &Solver, aim: Aim) -> Priority {
        let auto = if aim == Aim::Value { Priority::Lowest } else { Priority::Shallowest };
        papers::priority(solver, aim).unwrap_or(auto)
    }
}
