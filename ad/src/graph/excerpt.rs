//! Some outputs of a function, as a function of the variables that they read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::Expr;
use super::node::Id;
use super::structure::copy;
use crate::budget;
use crate::{Error, Function};

/// The outputs at `places` of a function without parameters, and the variables that they read, in
/// ascending order. The time is that of the excerpt alone.
pub fn excerpt(function: &Function, places: &[usize]) -> Result<(Function, Vec<usize>), Error> {
    budget::ask_for_nodes(function.graph.nodes.len())?;
    let roots = || places.iter().map(|&k| function.outputs[k]);
    let (mut waiting, mut seen): (Vec<Id>, _) = (roots().collect(), FxHashSet::default());
    while let Some(id) = waiting.pop() {
        if seen.insert(id) {
            waiting.extend(function.graph.operands(function.graph.node(id)));
        }
    }
    let mut axes: Vec<usize> =
        seen.into_iter().map(|id| id as usize).filter(|&id| id < function.variables()).collect();
    axes.sort_unstable();
    let outputs = |x: &[Expr]| {
        let inputs = axes.iter().map(|&axis| axis as Id).zip(x.iter().copied());
        let mut values: FxHashMap<Id, Expr> = inputs.collect();
        copy(function, roots(), &mut values);
        roots().map(|root| values[&root]).collect::<Vec<_>>()
    };
    Ok((Function::trace_vector(axes.len(), outputs)?, axes))
}
