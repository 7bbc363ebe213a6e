//! Proves a function convex on a box by the rules of composition.
//!
//! Unlike an enclosure of the Hessian, they lose nothing to the width of the box, and hold where the
//! Hessian is singular or infinite. Beside the usual rules (Boyd and Vandenberghe, "Convex
//! optimization") there are two for products and sums. A weighted geometric mean of concave functions
//! that are not negative is concave, and a sum of log-convex functions is log-convex.

use crate::graph::linear::Term;
use crate::graph::node::{Graph, Id, Node};
use crate::number::ratio::Ratio;
use crate::ops::regularity::Guard;
use crate::ops::{Binary, FunctionKind, Unary};
use crate::{Function, Interval, Real, Regularity};

/// What is proven of a value on the box. If anything is, the value is defined on all of it.
#[derive(Clone, Copy, Default)]
struct Curvature {
    convex: bool,
    concave: bool,
    log_convex: bool,
    /// It is this positive power of a concave function that is not negative.
    degree: Option<Ratio>,
}

impl Curvature {
    const AFFINE: Self = Self { convex: true, concave: true, log_convex: false, degree: None };

    fn times(self, factor: Interval) -> Self {
        match factor {
            _ if factor.inf() > 0.0 => self,
            _ if factor.sup() < 0.0 => {
                Self { convex: self.concave, concave: self.convex, ..Self::default() }
            }
            _ if self.convex && self.concave => Self::AFFINE,
            _ => Self::default(),
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            convex: self.convex && other.convex,
            concave: self.concave && other.concave,
            log_convex: self.log_convex && other.log_convex,
            degree: None,
        }
    }

    /// A continuous function of it, with these first and second derivatives inside its range.
    fn through(self, slope: Interval, bend: Interval) -> Self {
        let inner = self.times(match slope {
            _ if slope.inf() >= 0.0 => Interval::ONE,
            _ if slope.sup() <= 0.0 => -Interval::ONE,
            _ => Interval::UNIT,
        });
        Self {
            convex: inner.convex && bend.inf() >= 0.0,
            concave: inner.concave && bend.sup() <= 0.0,
            ..Self::default()
        }
    }

    fn degree_of_power(self, exponent: Option<Ratio>) -> Option<Ratio> {
        self.degree?.binary(Binary::Mul, exponent.filter(|exponent| exponent.is_positive())?)
    }
}

fn is_continuous(guard: Option<(Guard, Interval)>) -> bool {
    guard.is_none_or(|(guard, x)| guard.allows(x) >= Regularity::Continuous)
}

fn of_unary(op: Unary, inner: Curvature, x: Interval, y: Interval) -> Curvature {
    if op == Unary::Abs {
        return inner.through(x, Interval::NON_NEGATIVE);
    }
    if op.kind() != FunctionKind::Analytic || !is_continuous(op.guard(x)) {
        return Curvature::default();
    }
    let slope = op.first(x, y);
    let outer = inner.through(slope, op.second(x, y, slope).unwrap_or(Interval::ENTIRE));
    let exponent = match op {
        Unary::Sqrt => Ratio::new(1, 2),
        Unary::Cbrt => Ratio::new(1, 3),
        Unary::Sqr => Ratio::new(2, 1),
        Unary::Powi(n) => Ratio::new(n.into(), 1),
        _ => None,
    };
    Curvature {
        convex: outer.convex || (op == Unary::Ln && inner.log_convex),
        log_convex: op == Unary::Exp && inner.convex,
        degree: inner.degree_of_power(exponent),
        ..outer
    }
}

fn of_node(graph: &Graph, id: Id, shapes: &[Curvature], ranges: &[Interval]) -> Curvature {
    let (shape, range) = (|a: Id| shapes[a as usize], |a: Id| ranges[a as usize]);
    if let Some((first, second)) = graph.linear(id) {
        let term = |term: Term| shape(term.id).times(term.factor.enclosure);
        return second.map_or(term(first), |second| term(first).plus(term(second)));
    }
    match graph.node(id) {
        Node::Input => Curvature::AFFINE,
        Node::Constant(_) if range(id).is_bounded() => {
            Curvature { log_convex: range(id).inf() > 0.0, ..Curvature::AFFINE }
        }
        Node::Unary(op, a) => of_unary(op, shape(a), range(a), range(id)),
        Node::Binary(Binary::Mul, a, b) => {
            let degrees = shape(a).degree.zip(shape(b).degree);
            Curvature {
                degree: degrees.and_then(|(a, b)| a.binary(Binary::Add, b)),
                ..Curvature::default()
            }
        }
        Node::Binary(Binary::Max, a, b) => {
            Curvature { convex: shape(a).convex && shape(b).convex, ..Curvature::default() }
        }
        Node::Binary(Binary::Min, a, b) => {
            Curvature { concave: shape(a).concave && shape(b).concave, ..Curvature::default() }
        }
        Node::Binary(Binary::Div, a, b) if graph.constant(a).is_some() => {
            of_unary(Unary::Recip, shape(b), range(b), range(b).recip()).times(range(a))
        }
        Node::Binary(Binary::Pow, a, b) => match graph.constant(b) {
            Some(power)
                if Binary::Pow.guards(range(a), range(b)).into_iter().all(is_continuous) =>
            {
                Curvature {
                    degree: shape(a).degree_of_power(power.ratio()),
                    ..shape(a).through(range(b), range(b) * (range(b) - 1.0))
                }
            }
            _ => Curvature::default(),
        },
        Node::Constant(_) | Node::Binary(..) | Node::Branch(..) | Node::Call(..) => {
            Curvature::default()
        }
    }
}

/// Whether output 0 of a function without parameters is proven to be defined and convex on a box.
pub fn is_convex(function: &Function, sides: &[Interval]) -> bool {
    let (graph, root) = (&function.graph, function.outputs[0]);
    let uses = graph.uses(&[root]);
    let (ranges, mut shapes) =
        (function.values(sides, &uses), vec![Curvature::default(); uses.len()]);
    for id in (0..uses.len()).filter(|&id| uses[id] > 0) {
        let mut shape = of_node(graph, id as Id, &shapes, &ranges);
        let is_root = shape.degree.is_some_and(|degree| !degree.exceeds_one());
        if shape.concave && !is_root && ranges[id].inf() >= 0.0 {
            shape.degree = Some(Ratio::ONE);
        }
        shapes[id] = Curvature { concave: shape.concave || is_root, ..shape };
    }
    shapes[root as usize].convex
}
