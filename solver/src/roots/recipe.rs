//! The steps of a search for roots, and the order in which it takes them.

use infima_ad::engine;

use crate::api::solver::Solver;
use crate::model::Model;
use crate::search::queue::Priority;
use crate::search::recipe::{Recipe, Scheme, Stage};
use crate::steps::branch::blockwise::Blockwise;
use crate::steps::branch::repetition::Repetition;
use crate::steps::contract::gauss_jordan::GaussJordan;
use crate::steps::contract::polytope_hull::PolytopeHull;
use crate::steps::contract::propagation::Propagation;
use crate::steps::contract::shaving::Shaving;
use crate::steps::contract::sparse_newton::SparseNewton;

/// Every box has to be searched, so the order only matters for memory, and for early results.
pub const DEPTH_FIRST: Scheme =
    Scheme { recipe, priority: |_, _| Priority::Deepest, rival: |_, _| None };
/// Keeps the cover of a continuum even, wherever the search stops.
pub const BREADTH_FIRST: Scheme =
    Scheme { recipe, priority: |_, _| Priority::Shallowest, rival: |_, _| None };

/// A box skips the dear steps if the cheap ones leave no more than this part of its volume, and is
/// not split if all of them leave no more than that.
const CONVERGING: f64 = 0.02;
const WELL_SHRUNK: f64 = 0.05;

fn recipe(model: &Model, _: &Solver) -> Recipe {
    let stages = vec![
        Stage::always(vec![Box::new(Propagation::default())]),
        Stage::while_it_pays(vec![Box::new(SparseNewton::default())]),
        Stage::always(vec![Box::new(GaussJordan::default()), Box::new(Repetition(CONVERGING))]),
        Stage::while_it_pays(vec![Box::new(Shaving::default())]),
        Stage::while_it_pays(vec![Box::new(PolytopeHull::default())]),
        Stage::always(vec![Box::new(Repetition(WELL_SHRUNK)), Box::new(Blockwise)]),
    ];
    // A long tape runs on fewer boxes at once, so that its values stay in the cache.
    let batch_size = (100_000 / engine::size(&model.function).max(1)).clamp(8, 32) / 8 * 8;
    Recipe { stages, batch_size, dives: true }
}
