//! Each paper's method as a list of steps for the search loop.

use super::extension::Enclosure;
use super::hansen::{Deletion, EndValues};
use super::kearfott::point_estimate::PointEstimate;
use super::kearfott::reduced_gradient::ReducedGradient;
use super::kearfott::reduced_newton::ReducedNewton;
use super::list::halving::Halving;
use super::list::monotone::Monotone;
use super::list::peeling::Peeling;
use super::list::range_test::RangeTest;
use super::list::{Insertion, OnTaken, Retirement};
use super::pruning::Pruning;
use crate::api::choices::{Method, Stopping};
use crate::api::solver::Solver;
use crate::context::setting::Aim;
use crate::model::Model;
use crate::search::pass::Step;
use crate::search::queue::Priority;
use crate::search::recipe::{Recipe, Scheme, Stage};
use crate::steps::bound::centre::Centre;
use crate::steps::bound::gradient::Gradient;

type StepList = Vec<Box<dyn Step>>;

pub const PAPERS: Scheme = Scheme { recipe, priority, rival: |_, _| None };

fn recipe(model: &Model, solver: &Solver) -> Recipe {
    // The first steps cut the box taken from the list into pieces, and the second bound the pieces.
    let (cutting, bounding) = match solver.method {
        Method::Hansen => hansen(model, solver),
        Method::Pruning | Method::Bisection => pruning(solver),
        Method::Kearfott => kearfott(model),
        Method::Midpoint | Method::Auto => midpoint(model, solver),
    };
    let cutting = cutting.into_iter().map(|step| Box::new(OnTaken(step)) as _);
    let steps = cutting.chain(bounding).chain([Box::new(Insertion) as _]);
    Recipe {
        stages: steps.map(|step| Stage::always(vec![step])).collect(),
        batch_size: 1,
        dives: false,
    }
}

fn priority(solver: &Solver, aim: Aim) -> Priority {
    match (solver.method, aim) {
        (Method::Hansen, _) => Priority::Widest,
        // The cluster papers count their boxes when all have the same width.
        (Method::Midpoint, Aim::Width(_)) => Priority::Shallowest,
        _ => Priority::Lowest,
    }
}

fn retirement() -> Box<dyn Step> {
    Box::new(Retirement { by_width: true })
}

fn natural() -> Box<dyn Step> {
    Box::new(RangeTest::default())
}

/// Tells the steps after it whether a constraint may be active.
fn feasibility(model: &Model) -> Option<Box<dyn Step>> {
    (model.constraints() > 0).then(natural)
}

fn hansen(model: &Model, solver: &Solver) -> (StepList, StepList) {
    // A piece is evaluated only when it is taken. The goal needs that even of a narrow one.
    let by_width = solver.stopping != Stopping::Goal;
    let mut cutting: StepList = vec![Box::new(Retirement { by_width }), Box::new(Peeling)];
    cutting.extend(feasibility(model));
    cutting.push(Box::new(Deletion));
    let where_it_stands_aside: [Box<dyn Step>; _] = [
        natural(),
        Box::new(Gradient),
        Box::new(Monotone::default()),
        Box::new(Centre::default()),
        retirement(),
        Box::new(Halving::Widest),
    ];
    cutting.extend(where_it_stands_aside);
    (cutting, vec![Box::new(EndValues::default())])
}

fn pruning(solver: &Solver) -> (StepList, StepList) {
    // By relative widths, the pruning step settles its intervals itself.
    let retirement =
        || Box::new(Retirement { by_width: solver.stopping != Stopping::RelativeWidth });
    (vec![retirement(), Box::new(Pruning::new(solver))], vec![retirement()])
}

fn kearfott(model: &Model) -> (StepList, StepList) {
    let gradient = || Box::new(ReducedGradient::default());
    let mut cutting: StepList = vec![retirement(), Box::new(Peeling)];
    cutting.extend(feasibility(model));
    cutting.extend([
        gradient() as _,
        Box::new(ReducedNewton) as _,
        Box::new(Halving::MaximalSmear) as _,
    ]);
    (cutting, vec![natural(), gradient(), Box::new(PointEstimate), retirement()])
}

fn midpoint(model: &Model, solver: &Solver) -> (StepList, StepList) {
    let cutting: StepList =
        vec![retirement(), Box::new(Centre::default()), retirement(), Box::new(Halving::Widest)];
    (cutting, vec![Box::new(Enclosure::new(model, solver.extension))])
}
