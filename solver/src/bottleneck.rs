//! A lower bound for f(x) = φ(u(x)), where all variables act through one inner value.
//!
//! The minimizers of such a function form a whole level set of u, which boxes would have to tile.
//! But f is nowhere below the infimum of φ on an enclosure of u, and that is a search in one variable.

use crate::Stats;
use crate::ad::engine;
use crate::model::Model;
use crate::solver::Tolerance;
use crate::tree::{Slice, Tree};

/// The most work on the outer function, in the units of a program's cost.
const BUDGET: u64 = 2_000_000;

pub fn lower_bound(model: &Model, slice: Slice, stats: &mut Stats) -> f64 {
    let mut search = || {
        let (outer, inner) =
            engine::bottleneck(&model.function).filter(|_| model.variables() > 1)?;
        let range = Some(inner.eval(&model.domain()).ok()?[0]).filter(|range| !range.is_empty())?;
        let mut tree = Tree::new(Model::new(outer, vec![range.into()]).ok()?);
        let Tolerance { absolute, relative } = slice.tolerance;
        let tolerance = Tolerance { absolute: absolute / 4.0, relative: relative / 4.0 };
        tree.close_gap(Slice {
            tolerance,
            work: BUDGET,
            memory: slice.control.solver.memory_limit,
            ..slice
        });
        *stats += &tree.stats();
        Some(tree.minimum().inf())
    };
    search().unwrap_or(f64::NEG_INFINITY)
}
