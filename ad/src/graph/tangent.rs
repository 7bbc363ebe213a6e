//! The derivative of a tape along one direction, as another tape.

use num_traits::{One, Zero};

use super::node::{Graph, Id, Node};
use crate::number::real::Primitive;
use crate::ops::regularity::Guard;
use crate::{Error, Expr, Function, Interval, Real, Regularity};

impl Function {
    /// The derivative of each output along a direction, which becomes as many further parameters as
    /// there are variables. Its gradient is the Hessian times the direction, at a cost in
    /// proportion to that of a gradient. It is undefined wherever the function is, and
    /// where an operation has no finite derivative, as for √x at 0. Where an operation may jump, as
    /// `select` and `floor` do, it is enclosed as the whole line.
    ///
    /// ```
    /// use infima_ad::{Function, Order, Real};
    ///
    /// let f = Function::trace(2, |x| x[0].sqr() * x[1])?;
    /// let mut along = f.directional()?.compile(Order::Gradient)?.evaluator();
    /// let d = along.eval(&[3.0, 2.0, 1.0, -1.0])?; // the point, then the direction
    /// assert_eq!((d.value(), d.gradient().as_slice()), (3.0, &[-2.0, 6.0][..]));
    /// # Ok::<(), infima_ad::Error>(())
    /// ```
    pub fn directional(&self) -> Result<Self, Error> {
        Self::trace_with_parameters(self.variables(), self.inputs(), |x, rest| {
            let (parameters, direction) = rest.split_at(self.parameters());
            let (graph, uses) = (&*self.graph, self.graph.uses(&self.outputs));
            let values = self.values(&[x, parameters].concat(), &uses);
            let mut tangents: Vec<_> = direction.iter().copied().map(Some).collect();
            let mut gaps = vec![None; x.len()];
            for (id, &node) in self.graph.nodes.iter().enumerate().skip(x.len()) {
                let moves = |a: Id| tangents[a as usize].is_some();
                let (value, gap) = (|a: Id| values[a as usize], |a: Id| gaps[a as usize]);
                gaps.push(
                    (uses[id] > 0).then(|| gap_to_jump(graph, node, value, moves, gap)).flatten(),
                );
                let along = |a: Id| (values[a as usize], tangents[a as usize]);
                tangents.push(
                    (uses[id] > 0).then(|| tangent(graph, node, values[id], along)).flatten(),
                );
            }
            // Multiplying by y⁰ = 1 makes the derivative undefined wherever the output y is.
            let output = |id: usize| {
                let unknown = |gap: Expr| gap.select(Expr::within(Interval::ENTIRE), Expr::zero());
                let terms = tangents[id].into_iter().chain(gaps[id].map(unknown));
                terms.sum::<Expr>() * values[id].powi(0)
            };
            self.outputs.iter().map(|&id| output(id as usize)).collect::<Vec<_>>()
        })
    }
}

/// A number that is zero where a node or one under it may jump, and positive elsewhere. `None` if it
/// never does. The functions give each operand's value, whether it has a tangent, and its own gap.
fn gap_to_jump(
    graph: &Graph,
    node: Node,
    value: impl Fn(Id) -> Expr,
    moves: impl Fn(Id) -> bool,
    gap: impl Fn(Id) -> Option<Expr>,
) -> Option<Expr> {
    let guards = match node {
        Node::Branch(_, [by, low, high]) => {
            let side = |a| gap(a).unwrap_or_else(Expr::one);
            let taken = gap(low).or(gap(high)).map(|_| value(by).select(side(low), side(high)));
            let own = moves(by).then(|| value(by).abs());
            return [own, gap(by), taken].into_iter().flatten().reduce(Real::min);
        }
        Node::Unary(op, a) if moves(a) => [op.guard(value(a)), None],
        Node::Binary(op, a, b) if moves(a) || moves(b) => op.guards(value(a), value(b)),
        Node::Call(site, _) if graph.operands(node).any(&moves) => {
            let code = graph.calls[site as usize].results(&value).pop();
            [
                code.map(|code| {
                    (Guard::Jump, (code - Regularity::Defined.code()).max(Expr::zero()))
                }),
                None,
            ]
        }
        Node::Input | Node::Constant(_) | Node::Unary(..) | Node::Binary(..) | Node::Call(..) => {
            [None; 2]
        }
    };
    let own = guards.into_iter().flatten().filter_map(|(guard, x)| match guard {
        Guard::Jump => Some(x.abs()),
        Guard::Steps => Some(x - x.floor()),
        _ => None,
    });
    own.chain(graph.operands(node).filter_map(gap)).reduce(Real::min)
}

/// The tangent of a node whose value is `y`, from the values and tangents of its operands.
/// `None` is a structural zero.
fn tangent(
    graph: &Graph,
    node: Node,
    y: Expr,
    operand: impl Fn(Id) -> (Expr, Option<Expr>),
) -> Option<Expr> {
    let blend = |by: Expr, low: Option<Expr>, high: Option<Expr>| {
        let side = |x: Option<Expr>| x.unwrap_or_else(Expr::zero);
        low.or(high).map(|_| by.branch(true, side(low), side(high)))
    };
    match node {
        Node::Unary(op, a) if !op.is_flat() => {
            let (x, along) = operand(a);
            along.map(|along| op.first(x, y) * along)
        }
        Node::Binary(op, a, b) => {
            let ((a, along_a), (b, along_b)) = (operand(a), operand(b));
            if let Some(by) = op.switch(a, b) {
                return blend(by, along_a, along_b);
            }
            let term =
                |(side, along): (_, Option<Expr>)| along.map(|t| op.first(side, a, b, y) * t);
            [along_a, along_b].into_iter().enumerate().filter_map(term).reduce(|s, t| s + t)
        }
        Node::Branch(_, [by, low, high]) => blend(operand(by).0, operand(low).1, operand(high).1),
        Node::Call(site, k) => {
            let (x, along): (Vec<_>, Vec<_>) = graph.operands(node).map(operand).unzip();
            let row = &graph.calls[site as usize].call.jacobian(&x)[k as usize * x.len()..];
            along
                .into_iter()
                .zip(row)
                .filter_map(|(t, &slope)| Some(slope * t?))
                .reduce(|s, t| s + t)
        }
        Node::Input | Node::Constant(_) | Node::Unary(..) => None,
    }
}
