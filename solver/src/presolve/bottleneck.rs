//! A lower bound for f(x) = φ(u(x)), where all variables act through one inner value.
//!
//! The minimizers of such a function form a whole level set of u, which boxes would have to tile.
//! But f is nowhere below the infimum of φ on an enclosure of u, and that is a search in one variable.

use infima_ad::{Function, Real, engine};

use super::{probe, tails};
use crate::api::tolerance::Tolerance;
use crate::local;
use crate::model::formulation::Formulation;
use crate::model::{Model, sides};
use crate::search::portfolio::BOTTLENECK;
use crate::search::tree::{Slice, Tree};

/// Raises the tree's lower bound if its objective has a bottleneck, and tries a point at which the
/// inner value may be the best one.
pub fn search(tree: &mut Tree, slice: Slice) -> Option<()> {
    let model = &tree.model;
    let (outer, inner) =
        engine::structure::bottleneck(&model.function).filter(|_| model.variables() > 1)?;
    let range = Some(inner.eval(&model.domain()).ok()?[0]).filter(|range| !range.is_empty())?;
    let Tolerance { absolute, relative } = slice.tolerance;
    let tolerance = Tolerance { absolute: absolute / 4.0, relative: relative / 4.0 };
    let mut line =
        Tree::new(Model::new(Formulation::of_inequalities(outer, vec![range.into()])).ok()?);
    let (own, mut root) =
        (Slice { tolerance, work: BOTTLENECK.grace, memory: usize::MAX, ..slice }, vec![range]);
    line.state.lower = probe::first_bounds(line.setting(own));
    tails::cut(&line.model, &line.state.incumbent, &mut root);
    line.restart(&[root]);
    line.close_gap(own);
    tree.state.lower = tree.state.lower.max(line.minimum().inf());
    tree.state.stats += &line.state.stats;
    let point = reach(model, &inner, line.state.incumbent.point()?[0], slice)?;
    local::start_from(tree.setting(slice), &point);
    Some(())
}

/// Descends to a point at which `inner` is near `target`.
fn reach(model: &Model, inner: &Function, target: f64, slice: Slice) -> Option<Vec<f64>> {
    let miss = Function::trace_vector(model.variables(), |x| {
        inner.eval(x).into_iter().flatten().map(|u| (u - target).sqr())
    });
    let tree =
        Tree::new(Model::new(Formulation::of_inequalities(miss.ok()?, model.bounds.clone())).ok()?);
    local::start_from(tree.setting(slice), &sides::off_centre(&model.domain()));
    tree.state.incumbent.point()
}
