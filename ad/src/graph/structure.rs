//! Functions cut from a function: an outer and an inner one, or some of its outputs.

use rustc_hash::FxHashMap;

use super::expr::Expr;
use super::node::{Id, Node};
use crate::Function;
use crate::ops::{Binary, FunctionKind, Unary};

/// Copies the nodes that `roots` need into the trace in progress. `values` holds the nodes at which
/// to stop, and receives the copies. It takes time in proportion to what is copied, not to the
/// whole graph.
pub(super) fn copy(
    function: &Function,
    roots: impl Iterator<Item = Id>,
    values: &mut FxHashMap<Id, Expr>,
) {
    let (mut waiting, mut found): (Vec<Id>, _) = (roots.collect(), Vec::new());
    while let Some(id) = waiting.pop() {
        values.entry(id).or_insert_with(|| {
            found.push(id);
            waiting.extend(function.graph.operands(function.graph.node(id)));
            0.0.into()
        });
    }
    found.sort_unstable();
    for id in found {
        let value = function.graph.apply(function.graph.node(id), |a| values[&a]);
        values.insert(id, value);
    }
}

/// Output 0 as outer(inner(x)). The outer function is a chain of operations that are analytic
/// inside their domains and not constant, so it is strictly monotone on any interval where it is
/// continuous and its derivative keeps one sign. The inner function has the further outputs too.
pub fn outer_and_inner(function: &Function) -> Option<(Function, Function)> {
    let (graph, root) = (&function.graph, function.outputs[0]);
    let operand = |id: Id| match graph.node(id) {
        Node::Unary(op, a) if op.kind() == FunctionKind::Analytic => Some(a),
        Node::Binary(op, a, b) => {
            let (constant, variable) =
                graph.constant(a).map(|c| (c, b)).or(graph.constant(b).map(|c| (c, a)))?;
            let avoids = |x| !constant.enclosure.contains(x);
            match op {
                Binary::Add | Binary::Sub => Some(variable),
                Binary::Mul | Binary::Div => avoids(0.0).then_some(variable),
                Binary::Pow => (avoids(0.0) && avoids(1.0)).then_some(variable),
                _ => None,
            }
        }
        _ => None,
    };
    let chain: Vec<Id> = std::iter::successors(Some(root), |&id| operand(id)).collect();
    let last_bend = chain[..chain.len() - 1].iter().rposition(|&id| graph.linear(id).is_none())?;
    let inner = chain[last_bend + 1];
    Some((
        outer(function, inner)?,
        function.with_outputs([&[inner], &function.outputs[1..]].concat()),
    ))
}

/// Output 0 as a function of the node `inner`, through which all variables must act.
fn outer(function: &Function, inner: Id) -> Option<Function> {
    let root = function.outputs[0];
    let outer = |x: &[Expr]| {
        let mut values = FxHashMap::from_iter([(inner, x[0])]);
        copy(function, [root].into_iter(), &mut values);
        values[&root]
    };
    Function::trace(1, outer).ok()
}

/// Output 0 as outer(inner(x)), where the outer function reads some value twice, so that intervals
/// overestimate it. The inner function is as small as may be, and is defined wherever the whole is.
pub fn bottleneck(function: &Function) -> Option<(Function, Function)> {
    let (graph, root) = (&function.graph, function.outputs[0]);
    let mut is_awaited = vec![false; root as usize + 1];
    is_awaited[root as usize] = true;
    let (mut awaited, mut is_shared, mut inner) = (1, false, None);
    // Go down from the root, and count the operands that are still to be visited. A node reached
    // when it is the only one is a bottleneck: every path to a variable passes through it.
    for id in (function.inputs() as Id..=root).rev() {
        if !is_awaited[id as usize] {
            continue;
        }
        if awaited == 1 && is_shared {
            inner = Some(id);
        }
        if matches!(graph.node(id), Node::Branch(..)) {
            break;
        }
        awaited -= 1;
        for a in graph.operands(graph.node(id)).filter(|&a| graph.constant(a).is_none()) {
            let again = std::mem::replace(&mut is_awaited[a as usize], true);
            (awaited, is_shared) = (awaited + usize::from(!again), is_shared || again);
        }
    }
    Some((outer(function, inner?)?, function.with_outputs(vec![inner?])))
}

/// The function with each of the outputs at `places` replaced by a simpler value that has the same
/// domain and the same zeros: u for a multiple of uⁿ, |u| or ∛u.
pub fn with_simple_zeros(function: &Function, places: impl IntoIterator<Item = usize>) -> Function {
    let (graph, mut outputs) = (&function.graph, function.outputs.clone());
    let base = |id: Id| match (graph.node(id), graph.linear(id)) {
        (Node::Unary(Unary::Sqr | Unary::Powi(1..) | Unary::Abs | Unary::Cbrt, u), _) => Some(u),
        (_, Some((multiple, None))) if !multiple.factor.enclosure.contains(0.0) => {
            Some(multiple.id)
        }
        _ => None,
    };
    for k in places {
        outputs[k] =
            std::iter::successors(Some(outputs[k]), |&id| base(id)).last().unwrap_or(outputs[k]);
    }
    function.with_outputs(outputs)
}

/// The outputs of a function at the given places.
pub fn selected(function: &Function, places: impl IntoIterator<Item = usize>) -> Function {
    function.with_outputs(places.into_iter().map(|k| function.outputs[k]).collect())
}

/// The function with output 0 negated.
pub fn negated(function: &Function) -> Function {
    let mut graph = (*function.graph).clone();
    let mut outputs = function.outputs.clone();
    outputs[0] = match graph.node(outputs[0]) {
        Node::Unary(Unary::Neg, a) => a,
        _ => {
            graph.nodes.push(Node::Unary(Unary::Neg, outputs[0]));
            graph.nodes.len() as Id - 1
        }
    };
    let mut negated = function.with_outputs(outputs);
    negated.graph = graph.into();
    negated
}

/// How many nodes a function's record has.
pub fn size(function: &Function) -> usize {
    function.graph.nodes.len()
}
