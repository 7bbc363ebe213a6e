//! Points of infinite slope that lie between the doubles.
//!
//! At the double nearest 0.3, |x − 0.3|^0.1 is still 0.02. But a node a·x + b with a ≠ 0 is exactly
//! zero at the real number −b/a. So the function with zero in place of that node, evaluated on any
//! side that holds −b/a, encloses the true value at a real point of that side.

use crate::graph::node::{Graph, Id, Node};
use crate::number::constant::Constant;
use crate::number::ratio::Ratio;
use crate::number::real::Primitive;
use crate::ops::{Binary, Unary};
use crate::{Error, Function, Interval};

/// How many doubles on either side of a zero are tried as its stand-in.
const NEIGHBOURS: i64 = 3;

/// A real number at which a node of one variable, under a root or a power, is zero.
#[derive(Clone, Copy, Debug)]
pub struct Cusp {
    node: Id,
    /// The variable.
    pub axis: usize,
    /// Holds the number.
    pub place: Interval,
    /// The number, if it is known to be a small fraction.
    pub exact: Option<Ratio>,
}

/// A constant, with its exact value if that is known.
#[derive(Clone, Copy)]
struct ExactConstant(Interval, Option<Ratio>);

impl ExactConstant {
    fn binary(self, op: Binary, other: Self) -> Self {
        Self(self.0.binary(op, other.0), self.1.zip(other.1).and_then(|(a, b)| a.binary(op, b)))
    }
}

impl From<Constant> for ExactConstant {
    fn from(constant: Constant) -> Self {
        Self(constant.enclosure, constant.ratio())
    }
}

/// A node as `slope`·(x − `zero`).
#[derive(Clone, Copy)]
struct LinearNode {
    axis: usize,
    slope: ExactConstant,
    zero: ExactConstant,
}

fn line(graph: &Graph, id: usize, lines: &[Option<LinearNode>]) -> Option<LinearNode> {
    use Binary::{Add, Div, Mul, Sub};
    let number = |x: f64| ExactConstant::from(Constant::from(x));
    let scaled = |line: LinearNode, op, by| LinearNode { slope: line.slope.binary(op, by), ..line };
    let shifted = |line: LinearNode, op, by: ExactConstant| LinearNode {
        zero: line.zero.binary(if op == Add { Sub } else { Add }, by.binary(Div, line.slope)),
        ..line
    };
    let (constant, of) =
        (|a: Id| graph.constant(a).map(ExactConstant::from), |a: Id| lines[a as usize]);
    let line = match graph.nodes[id] {
        Node::Input => LinearNode { axis: id, slope: number(1.0), zero: number(0.0) },
        Node::Unary(Unary::Neg, a) => scaled(of(a)?, Mul, number(-1.0)),
        Node::Binary(Sub, a, b) if of(b).is_some() => {
            shifted(scaled(of(b)?, Mul, number(-1.0)), Add, constant(a)?)
        }
        Node::Binary(op @ (Add | Sub), a, b) => shifted(of(a)?, op, constant(b)?),
        Node::Binary(op @ (Mul | Div), a, b) => {
            scaled(of(a)?, op, constant(b).filter(|c| c.0.mig() > 0.0)?)
        }
        _ => return None,
    };
    (line.slope.0.mig() > 0.0 && line.zero.0.is_bounded()).then_some(line)
}

/// The cusps of a function without parameters. Those where a variable itself is zero are left out,
/// since zero is a double.
pub fn cusps(function: &Function) -> Vec<Cusp> {
    let graph = &*function.graph;
    let steep_base = |&node: &Node| match node {
        Node::Unary(Unary::Sqrt | Unary::Cbrt, base) | Node::Binary(Binary::Pow, base, _) => {
            Some(base)
        }
        _ => None,
    };
    let bases: Vec<Id> = graph.nodes.iter().filter_map(steep_base).collect();
    if bases.is_empty() {
        return Vec::new();
    }
    let mut lines = Vec::with_capacity(graph.nodes.len());
    for (id, uses) in graph.uses(&bases).into_iter().enumerate() {
        lines.push((uses > 0).then(|| line(graph, id, &lines)).flatten());
    }
    let cusp = |(node, line): (Id, Option<LinearNode>)| {
        let LinearNode { axis, zero: ExactConstant(place, exact), .. } = line?;
        (node as usize >= function.inputs()).then_some(Cusp { node, axis, place, exact })
    };
    (0..).zip(lines).filter_map(cusp).collect()
}

impl Cusp {
    /// For each of some cusps in different variables, a double beside it at which its node is zero in the
    /// arithmetic of doubles too, if there is one. Nothing is proven by it.
    pub fn stand_ins(function: &Function, cusps: &[Self]) -> Vec<Option<f64>> {
        let uses = function.graph.uses(&cusps.iter().map(|cusp| cusp.node).collect::<Vec<_>>());
        let (mut point, mut found) = (vec![0.0; function.variables()], vec![None; cusps.len()]);
        for step in (0..=NEIGHBOURS).flat_map(|k| [k, -k]).skip(1) {
            for cusp in cusps {
                point[cusp.axis] =
                    f64::from_bits(cusp.place.mid().to_bits().wrapping_add_signed(step));
            }
            let values = function.values(&point, &uses);
            for (found, cusp) in found.iter_mut().zip(cusps) {
                *found = found.or((values[cusp.node as usize] == 0.0).then_some(point[cusp.axis]));
            }
        }
        found
    }
}

/// The function with zero for the nodes of these cusps. Those in one variable must be one number.
pub fn at_cusps(function: &Function, cusps: &[Cusp]) -> Result<Function, Error> {
    let mut is_zero = vec![false; function.graph.nodes.len()];
    cusps.iter().for_each(|cusp| is_zero[cusp.node as usize] = true);
    let uses = function.graph.uses(&function.outputs);
    function.rewritten(&uses, &mut |id, _| is_zero[id as usize].then(|| 0.0.into()))
}
