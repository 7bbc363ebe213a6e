//! Taylor coefficients of any order from the first-derivative rules alone.
//!
//! If y = op(x) has the derivative d, then y′ = d·x′, so k·yₖ = Σ j·xⱼ·dₖ₋ⱼ over j from 1 to k. This
//! needs d only to order k − 1. The rule for each node is therefore traced onto the end of the
//! tape, and so are the rules for those nodes, until nothing new appears (sin, cos, −sin) or the
//! order is used up (x⁻², x⁻³, …). All nodes then advance together, one order at a time.

use crate::graph::expr;
use crate::graph::node::{Graph, Id, Node};
use crate::ops::{Binary, Unary};
use crate::{Error, Expr, Function, Scalar};

/// The most coefficients, over all nodes, in one expansion.
const MAX_COEFFICIENTS: usize = 10_000_000;

#[derive(Clone, Copy, Debug)]
struct SeriesNode {
    /// The highest order at which the node is needed.
    order: usize,
    /// Where its helpers begin among the outputs: a derivative by each operand, or the switch.
    helpers: usize,
}

/// A function of one output, prepared for expansion to one order.
#[derive(Clone, Debug)]
pub(crate) struct SeriesExpansion {
    /// Its outputs are the function's, and then the helpers.
    closed: Function,
    steps: Vec<SeriesNode>,
    order: usize,
}

impl SeriesExpansion {
    /// Prepares the first output.
    pub fn new(function: &Function, order: usize) -> Result<Self, Error> {
        let function = function.first_output()?;
        let (mut steps, most) =
            (Vec::<SeriesNode>::new(), MAX_COEFFICIENTS / order.saturating_add(1));
        let closed = Function::trace_vector(function.inputs(), |inputs| {
            let mut outputs = function.eval(inputs).unwrap_or_default();
            for order in (0..=order).rev() {
                let waiting = expr::recorded_since(steps.len());
                if waiting.is_empty() || steps.len() > most {
                    break;
                }
                for (node, y, operands) in waiting {
                    steps.push(SeriesNode { order, helpers: outputs.len() });
                    if order > 0 {
                        outputs.extend(helpers(node, y, &operands));
                    }
                }
            }
            outputs
        })?;
        if closed.graph.nodes.len() > most {
            return Err(Error::TooLarge(MAX_COEFFICIENTS));
        }
        // Only constants, recorded at the end of the trace, are left.
        steps.resize(closed.graph.nodes.len(), SeriesNode { order, helpers: 0 });
        Ok(Self { closed, steps, order })
    }

    /// The output's coefficients, where `input(i, k)` is coefficient k of input i. An interval is
    /// never empty, and it is for the caller to know the regularity.
    pub fn run<T: Scalar>(&self, input: impl Fn(usize, usize) -> T) -> Vec<T> {
        let (graph, length) = (&*self.closed.graph, self.order + 1);
        let mut table = vec![T::zero(); self.steps.len() * length];
        for k in 0..length {
            for (id, step) in self.steps.iter().enumerate().filter(|(_, step)| k <= step.order) {
                let series = |a: Id| &table[a as usize * length..][..=k];
                let helper = |n: usize| series(self.closed.outputs[step.helpers + n]);
                let coefficient = match graph.nodes[id] {
                    Node::Input => input(id, k),
                    node if k == 0 => graph.apply(node, |a| series(a)[0]),
                    node => next_coefficient(graph, node, k, series, helper),
                };
                table[id * length + k] = coefficient.total();
            }
        }
        table[self.closed.outputs[0] as usize * length..][..length].to_vec()
    }
}

/// The values, beside its operands, that [`next_coefficient`] reads for a node whose value is `y`.
fn helpers(node: Node, y: Expr, x: &[Expr]) -> Vec<Expr> {
    match node {
        Node::Unary(Unary::Neg | Unary::Sqr, _) => vec![],
        Node::Binary(Binary::Add | Binary::Sub | Binary::Mul, ..) => vec![],
        Node::Unary(op, _) => vec![op.first(x[0], y)],
        Node::Binary(op, ..) => match op.switch(x[0], x[1]) {
            Some(by) => vec![by],
            None => (0..2).map(|side| op.first(side, x[0], x[1], y)).collect(),
        },
        Node::Call(site, k) => expr::recorded_call(site)
            .map_or(vec![], |call| call.jacobian(x)[k as usize * x.len()..][..x.len()].to_vec()),
        Node::Input | Node::Constant(_) | Node::Branch(..) => vec![],
    }
}

/// Coefficient k ≥ 1 of a node. The series end at k, where a helper's may not be known yet.
fn next_coefficient<'a, T: Scalar>(
    graph: &Graph,
    node: Node,
    k: usize,
    series: impl Fn(Id) -> &'a [T],
    helper: impl Fn(usize) -> &'a [T],
) -> T {
    let chain = |(side, a)| {
        let (x, slope) = (series(a), helper(side));
        (1..=k).map(|j| (x[j] * j as f64).product_with(slope[k - j])).sum::<T>()
    };
    match node {
        Node::Input | Node::Constant(_) => T::zero(),
        Node::Unary(Unary::Neg, a) => -series(a)[k],
        Node::Unary(Unary::Sqr, a) => {
            let x = series(a);
            let middle = if k.is_multiple_of(2) { x[k / 2].sqr() } else { T::zero() };
            convolution(&x[..k.div_ceil(2)], x) * 2.0 + middle
        }
        Node::Binary(Binary::Add, a, b) => series(a)[k] + series(b)[k],
        Node::Binary(Binary::Sub, a, b) => series(a)[k] - series(b)[k],
        Node::Binary(Binary::Mul, a, b) => convolution(series(a), series(b)),
        Node::Binary(Binary::Min | Binary::Max, a, b) => {
            helper(0)[0].branch(true, series(a)[k], series(b)[k])
        }
        Node::Branch(_, [by, a, b]) => series(by)[0].branch(true, series(a)[k], series(b)[k]),
        Node::Unary(..) | Node::Binary(..) | Node::Call(..) => {
            graph.operands(node).enumerate().map(chain).sum::<T>() / k as f64
        }
    }
}

/// Σ aⱼ·bₖ₋ⱼ, where k is the last place of `b`.
pub(super) fn convolution<T: Scalar>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b.iter().rev()).map(|(&a, &b)| a.product_with(b)).sum()
}
