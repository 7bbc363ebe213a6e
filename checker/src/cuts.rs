//! The rule `c`: a weighted sum of linear inequalities, one for each cut, is imposed on the state.

use std::io::BufRead;

use crate::curve::Curve;
use crate::interval::{INFINITY, Interval, ONE, ZERO, add_down, between, parabola, point};
use crate::node::{Node, pass_on};
use crate::problem::{LARGEST, Problem};
use crate::reader::{Fault, Reader};
use crate::state::State;

/// Asks for a lower bound of weight·(node − slopes·operands), or without `plane` of weight·node.
pub struct Cut {
    node: usize,
    weight: f64,
    /// Two slopes; or, for a curve, one and the point to expand at.
    plane: Option<[f64; 2]>,
}

pub fn read(problem: &Problem, reader: &mut Reader<impl BufRead>) -> Result<Vec<Cut>, Fault> {
    let mut cuts = Vec::new();
    for has_plane in [false, true] {
        for _ in 0..reader.below(LARGEST)? {
            let (node, weight) = (problem.needed(reader)?, reader.double()?);
            let plane = if has_plane { Some([reader.double()?, reader.double()?]) } else { None };
            cuts.push(Cut { node, weight, plane });
        }
    }
    Ok(cuts)
}

/// A curve f near a point p at which it is defined.
pub struct Tangent {
    pub curve: Curve,
    pub at: Interval,
    pub value: Interval,
    pub slope: Interval,
}

impl Tangent {
    /// A lower bound of h(x) = weight·(f(x) − f(p) − slope·(x − p)), for x and f(x) in their ranges.
    pub fn least_gap(&self, weight: Interval, x: Interval, y: Interval) -> f64 {
        let Self { curve, at, value, slope } = *self;
        let gap = |x: Interval, y: Interval| (weight * (y - value - slope * (x - at))).lo;
        let mut least = gap(x, y);
        let Some([_, second]) = curve.derivatives(x.hull(at)) else { return least };
        let bend = weight * second * 0.5;
        // Taylor's theorem at p.
        if let Some([first, _]) = curve.derivatives(at) {
            least = least.max(parabola(weight * (first - slope), bend.lo, x - at));
        }
        // At the share s of the way through x, h is at most sag·s·(1 − s) under its chord.
        if bend.lo < 0.0 && curve.is_defined(x) {
            let [left, right] = x.ends().map(|x| curve.image(x).map_or(-INFINITY, |y| gap(x, y)));
            let sag = (bend.max(ZERO) * (x.ends()[1] - x.ends()[0]).sqr()).hi;
            if left.is_finite() && right.is_finite() && sag.is_finite() {
                let rise = point(right) - point(left) - point(sag);
                least = least.max(add_down(left, parabola(rise, sag, between(0.0, 1.0))));
            }
        }
        least
    }
}

/// Holds min(a, b) or max(a, b), less s·a + t·b.
pub fn choice_gap(node: Node, [a, b]: [Interval; 2], [s, t]: [Interval; 2]) -> Interval {
    let (first, second) = ((ONE - s) * a - t * b, (ONE - t) * b - s * a);
    if matches!(node, Node::Min(..)) { first.min(second) } else { first.max(second) }
}

impl State<'_> {
    pub fn cuts(&mut self, cuts: &[Cut]) -> Option<()> {
        // Throughout, floor ≤ Σ weights[k]·(node k) at every point of the state.
        let (nodes, ranges) = (&self.problem.nodes, &self.ranges);
        let (mut floor, mut weights) = (0.0, vec![ZERO; nodes.len()]);
        for cut in cuts {
            let (node, weight) = (nodes[cut.node], point(cut.weight));
            let least = match (node, cut.plane.map(|plane| plane.map(point))) {
                (_, None) => (weight * ranges[cut.node]).lo,
                (Node::Mul(a, b), Some([s, t])) => {
                    pass_on(&mut weights, -weight, [(a, s), (b, t)]);
                    (weight * ((ranges[a] - t) * (ranges[b] - s) - s * t)).lo
                }
                (Node::Min(a, b) | Node::Max(a, b), Some([s, t])) => {
                    pass_on(&mut weights, -weight, [(a, s), (b, t)]);
                    (weight * choice_gap(node, [ranges[a], ranges[b]], [s, t])).lo
                }
                (Node::Curve(a, curve, _), Some([slope, at])) if curve.is_defined(at) => {
                    weights[a] += -weight * slope;
                    let Some(value) = curve.image(at) else { return Some(()) };
                    let tangent = Tangent { curve, at, value, slope };
                    let gap = tangent.least_gap(weight, ranges[a], ranges[cut.node]);
                    add_down(gap, (weight * (value - slope * at)).lo)
                }
                _ => return Some(()),
            };
            weights[cut.node] += weight;
            floor = add_down(floor, least);
        }
        let mut terms = Vec::new();
        for (k, node) in nodes.iter().enumerate().rev() {
            match (weights[k], node.linear(nodes)) {
                (weight, _) if weight == ZERO => {}
                (weight, Some(slopes)) => pass_on(&mut weights, weight, slopes),
                (weight, None) => terms.push((k, -weight, ZERO)),
            }
        }
        self.impose(floor, &terms)
    }
}
