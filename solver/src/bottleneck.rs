//! A lower bound for f(x) = φ(u(x)), where all variables act through one inner value.
//!
//! The minimizers of such a function form a whole level set of u, which boxes would have to tile.
//! But f is nowhere below the infimum of φ on an enclosure of u, and that is a search in one variable.

use crate::ad::engine;
use crate::model::Model;
use crate::solver::Tolerance;
use crate::tree::{Slice, Tree};
use crate::{Function, Interval, Real, Stats, steps};

/// The most work on the outer function, in the units of a program's cost.
const BUDGET: u64 = 2_000_000;

pub struct Finding {
    pub lower: f64,
    /// A point at which the inner value may be the best one.
    pub point: Option<Vec<f64>>,
    pub stats: Stats,
}

/// `None` if the objective has no bottleneck.
pub fn search(model: &Model, slice: Slice) -> Option<Finding> {
    let (outer, inner) = engine::bottleneck(&model.function).filter(|_| model.variables() > 1)?;
    let range: Interval =
        Some(inner.eval(&model.domain()).ok()?[0]).filter(|range| !range.is_empty())?;
    let mut tree = Tree::new(Model::new(outer, vec![range.into()]).ok()?);
    let Tolerance { absolute, relative } = slice.tolerance;
    let tolerance = Tolerance { absolute: absolute / 4.0, relative: relative / 4.0 };
    tree.close_gap(Slice {
        tolerance,
        work: BUDGET,
        memory: slice.control.solver.memory_limit,
        ..slice
    });
    let point = tree.incumbent.point().and_then(|best| reach(model, &inner, best[0], slice));
    Some(Finding { lower: tree.minimum().inf(), point, stats: tree.stats() })
}

/// Descends to a point at which `inner` is near `target`. It starts off the middle of the box, where
/// a symmetric function would have no slope.
fn reach(model: &Model, inner: &Function, target: f64, slice: Slice) -> Option<Vec<f64>> {
    let miss = Function::trace_vector(model.variables(), |x| {
        inner.eval(x).into_iter().flatten().map(|u| (u - target).sqr())
    });
    let tree = Tree::new(Model::new(miss.ok()?, model.bounds.clone()).ok()?);
    let start: Vec<f64> =
        model.domain().into_iter().map(|side| steps::cut(side).unwrap_or(side.mid())).collect();
    tree.start_from(&start, slice.control);
    tree.incumbent.point()
}
