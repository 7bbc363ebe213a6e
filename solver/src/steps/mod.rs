//! The steps of the default method, one idea a file, and the order in which it takes them.

pub mod bound;
pub mod branch;
pub mod contract;
mod outer;

use infima_ad::engine;

use self::bound::affine::Affine;
use self::bound::asymptotic::Asymptotic;
use self::bound::centre::Centre;
use self::bound::convexity::Convexity;
use self::bound::gradient::Gradient;
use self::bound::hessian::Hessian;
use self::bound::local_search::LocalSearch;
use self::bound::mean_value::MeanValue;
use self::bound::natural::Natural;
use self::bound::relaxation::Relaxation;
use self::bound::squares::SumOfSquares;
use self::bound::taylor_centre::TaylorCentre;
use self::bound::taylor_models::{LATE_DEPTH, MOST_VARIABLES, TaylorModels};
use self::branch::bisection::Bisection;
use self::branch::faces::Faces;
use self::branch::smear::Smear;
use self::contract::concavity::Concavity;
use self::contract::kkt_newton::KktNewton;
use self::contract::linear_parameters::LinearParameters;
use self::contract::monotonicity::Monotonicity;
use self::contract::newton::Newton;
use self::contract::propagation::Propagation;
use self::contract::shaving::Shaving;
use self::contract::stationarity::Stationarity;
use self::contract::taylor_newton::TaylorNewton;
use self::outer::OuterApproximation;
use self::outer::tuning::MOST_ROWS;
use crate::api::choices::Device;
use crate::api::solver::Solver;
use crate::context::setting::Aim;
use crate::model::{MOST_DENSE, Model};
use crate::search::pass::Step;
use crate::search::portfolio::LATE_TAYLOR_MODELS;
use crate::search::queue::Priority;
use crate::search::recipe::{Recipe, Scheme, Stage};

pub const AUTO: Scheme = Scheme {
    recipe,
    priority: |_, aim| if aim == Aim::Value { Priority::Lowest } else { Priority::Shallowest },
    rival: |model, solver| approximates(model, solver).then_some(LEAN),
};

const LEAN: Scheme = Scheme {
    recipe: |model, solver| recipe(model, &solver.clone().without(Device::OuterApproximation)),
    priority: |_, _| Priority::Lowest,
    rival: |_, _| None,
};

fn approximates(model: &Model, solver: &Solver) -> bool {
    solver.uses(Device::OuterApproximation)
        && model.integers.len() + model.constraints() > 0
        && model.constraints() < MOST_ROWS
}

/// Those of some steps that are wanted.
macro_rules! steps {
    ($($wanted:expr => $step:expr),* $(,)?) => {
        [$($wanted.then(|| Box::new($step) as Box<dyn Step>)),*].into_iter().flatten().collect()
    };
}

fn recipe(model: &Model, solver: &Solver) -> Recipe {
    let (n, uses) = (model.variables(), |device| solver.uses(device));
    // In one variable some steps add nothing to Newton's, and compiling them is most of the time.
    let (several, dense, count) = (n > 1, n <= MOST_DENSE, model.sum().squares());
    let squares =
        uses(Device::Squares) && dense && count >= n.max(2) && 2 * count >= model.sum().terms();
    let quotients =
        squares && uses(Device::Quotients) && 2 * model.sum().squared_fractions() > count;
    // Taylor models take the place of the affine forms, and choose the side to split.
    let (recurrence, few) = (model.recurrence(solver).is_some(), n <= MOST_VARIABLES);
    let taylor = recurrence && few && model.taylor_sum().is_some();
    let late =
        uses(Device::TaylorModels) && few && several && !recurrence && model.depth() >= LATE_DEPTH;
    let relaxation = uses(Device::Relaxation) && model.constraints() > 0;
    let outer = approximates(model, solver);
    let [concavity, newton] = [Device::Concavity, Device::Newton].map(uses);
    let convexity = uses(Device::Convexity) && dense;
    // With this many residuals, no other step can match the one for squares.
    let for_squares = if count > 2 * n { Stage::always } else { Stage::while_it_pays };

    let stages = vec![
        Stage::always(steps![true => Natural::default()]),
        Stage::always(steps![taylor => TaylorModels::default(), taylor => TaylorNewton::default()]),
        Stage::while_it_pays(steps![uses(Device::Propagation) => Propagation::default()]),
        Stage::while_it_pays(steps![
            true => Gradient,
            uses(Device::Monotonicity) => Monotonicity::default(),
            !taylor => Smear,
        ]),
        Stage::while_it_pays(
            steps![uses(Device::Shaving) && model.constraints() > 0 => Shaving::default()],
        ),
        Stage::always(steps![
            true => Centre::default(),
            recurrence => TaylorCentre::default(),
            uses(Device::LocalSearch) && !relaxation && !outer => LocalSearch::default(),
            uses(Device::MeanValue) => MeanValue,
        ]),
        Stage::always(steps![
            uses(Device::Asymptotics) => Asymptotic::default(),
            uses(Device::LinearParameters) && squares => LinearParameters,
        ]),
        for_squares(steps![squares && !quotients && !taylor => SumOfSquares::new(Model::squares)]),
        for_squares(steps![quotients && !taylor => SumOfSquares::new(Model::quotients)]),
        Stage::always(steps![relaxation => Relaxation::default()]),
        Stage::always(steps![outer => OuterApproximation::default()]),
        Stage::always(
            steps![uses(Device::LocalSearch) && (relaxation || outer) => LocalSearch::default()],
        ),
        Stage::while_it_pays(steps![
            uses(Device::Affine) && several && !squares && !relaxation && !taylor => Affine::default(),
        ]),
        Stage::while_it_pays(steps![late => TaylorModels::default()])
            .after(LATE_TAYLOR_MODELS.start),
        Stage::while_it_pays(
            steps![uses(Device::Stationarity) && several => Stationarity::default()],
        ),
        Stage::while_it_pays(steps![
            concavity || convexity || newton => Hessian::default(),
            concavity => Concavity,
            convexity => Convexity::default(),
            newton => Newton::default(),
            concavity => Faces,
        ]),
        Stage::while_it_pays(
            steps![uses(Device::Kkt) && dense && model.constraints() > 0 => KktNewton],
        ),
        Stage::always(steps![true => Bisection]),
    ];
    // A long tape runs on fewer boxes at once, so that its values stay in the cache.
    let batch_size = (100_000 / engine::size(&model.function).max(1)).clamp(8, 64) / 8 * 8;
    // A linear program takes one box at a time, and gains from a fresh cut-off.
    let batch_size = if outer { 8 } else { batch_size };
    Recipe { stages, batch_size, dives: true }
}
