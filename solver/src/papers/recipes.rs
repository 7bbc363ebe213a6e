//! Each paper's method as a list of steps for the search loop.

use crate::methods::Recipe;
use crate::model::Model;
use crate::steps::hansen::{Deletion, Ends};
use crate::steps::kearfott::{PointEstimate, ReducedGradient, ReducedNewton};
use crate::steps::list::{Halving, Insertion, Monotone, Natural, OnTaken, Peeling, Retirement};
use crate::steps::{Aim, Candidates, Enclosure, FirstOrder, Pruning, Step};
use crate::tree::queue::Priority;
use crate::{Method, Solver, Stopping};

type Steps = Vec<Box<dyn Step>>;

/// The steps of the solver's method, if it is from a paper.
pub fn recipe(model: &Model, solver: &Solver) -> Option<Recipe> {
    // The first steps cut the box taken from the list into pieces, and the second bound the pieces.
    let (cutting, bounding) = match solver.method {
        Method::Auto => return None,
        Method::Hansen => hansen(model, solver),
        Method::Pruning | Method::Bisection => pruning(solver),
        Method::Kearfott => kearfott(model, solver),
        Method::Midpoint => midpoint(model, solver),
    };
    let mut steps: Steps = Vec::new();
    cutting.into_iter().for_each(|step| steps.push(Box::new(OnTaken(step))));
    steps.extend(bounding);
    steps.push(Box::new(Insertion));
    Some(Recipe { steps, batch_size: 1, dives: false })
}

/// The order of the list, if the method is from a paper.
pub fn priority(solver: &Solver, aim: Aim) -> Option<Priority> {
    match (solver.method, aim) {
        (Method::Auto, _) => None,
        (Method::Hansen, _) => Some(Priority::Widest),
        // The cluster papers count their boxes when all have the same width.
        (Method::Midpoint, Aim::Width(_)) => Some(Priority::Shallowest),
        _ => Some(Priority::Lowest),
    }
}

fn retirement() -> Box<dyn Step> {
    Box::new(Retirement { by_width: true })
}

fn natural() -> Box<dyn Step> {
    Box::new(Natural::new())
}

/// Tells the steps after it whether a constraint may be active.
fn feasibility(model: &Model) -> Option<Box<dyn Step>> {
    (model.constraints() > 0).then(natural)
}

fn hansen(model: &Model, solver: &Solver) -> (Steps, Steps) {
    // A piece is evaluated only when it is taken. The goal needs that even of a narrow one.
    let by_width = solver.stopping != Stopping::Goal;
    let mut cutting: Steps = vec![Box::new(Retirement { by_width }), Box::new(Peeling)];
    cutting.extend(feasibility(model));
    cutting.push(Box::new(Deletion));
    let where_it_stands_aside: [Box<dyn Step>; _] = [
        natural(),
        Box::new(FirstOrder::new(solver)),
        Box::new(Monotone::new()),
        Box::new(Candidates::new(false)),
        retirement(),
        Box::new(Halving::Widest),
    ];
    cutting.extend(where_it_stands_aside);
    (cutting, vec![Box::new(Ends::new())])
}

fn pruning(solver: &Solver) -> (Steps, Steps) {
    // By relative widths, the pruning step settles its intervals itself.
    let retirement =
        || Box::new(Retirement { by_width: solver.stopping != Stopping::RelativeWidth });
    (vec![retirement(), Box::new(Pruning::new(solver))], vec![retirement()])
}

fn kearfott(model: &Model, solver: &Solver) -> (Steps, Steps) {
    let gradient = || Box::new(ReducedGradient::new(solver));
    let mut cutting: Steps = vec![retirement(), Box::new(Peeling)];
    cutting.extend(feasibility(model));
    cutting.extend([
        gradient() as _,
        Box::new(ReducedNewton) as _,
        Box::new(Halving::MaximalSmear) as _,
    ]);
    (cutting, vec![natural(), gradient(), Box::new(PointEstimate), retirement()])
}

fn midpoint(model: &Model, solver: &Solver) -> (Steps, Steps) {
    let cutting: Steps = vec![
        retirement(),
        Box::new(Candidates::new(false)),
        retirement(),
        Box::new(Halving::Widest),
    ];
    (cutting, vec![Box::new(Enclosure::new(model, solver.extension))])
}
