//! The rule `t`: a weighted sum of nodes, the Lagrangian, is expanded around a centre.
//!
//! Write Δ for a node's value less its value at the centre. Each node's Δ is its slopes at the centre
//! times its operands' Δ, plus a remainder. Substituting that from the last node to the first leaves
//! the gradient times the variables' Δ, plus each remainder times the weight that reached its node.

use std::io::BufRead;

use crate::cuts::{Tangent, choice_gap};
use crate::interval::{ENTIRE, Interval, ONE, ZERO, add_down, point};
use crate::node::{Node, Slopes, evaluate, pass_on};
use crate::problem::{LARGEST, Problem};
use crate::reader::{Fault, Reader};
use crate::state::State;

pub struct Lagrangian {
    multipliers: Vec<(usize, f64)>,
    centre: Vec<Interval>,
}

impl Lagrangian {
    pub fn read(problem: &Problem, reader: &mut Reader<impl BufRead>) -> Result<Self, Fault> {
        let count = reader.below(LARGEST)?;
        let multipliers = reader.list(count, |r| Ok((problem.needed(r)?, r.double()?)))?;
        let centre = reader.list(problem.variables.len(), |r| r.double().map(point))?;
        Ok(Self { multipliers, centre })
    }
}

/// At every point of the state, excess + Σ weight·Δ over the variables + Σ weight·remainder over the
/// other nodes is at most zero.
pub struct Expansion {
    pub excess: f64,
    pub weights: Vec<Interval>,
    /// Each node at the centre. It is the whole line where that may be undefined.
    pub centre: Vec<Interval>,
    /// Without slopes, a node's remainder is its whole Δ.
    pub slopes: Vec<Option<Slopes>>,
}

impl State<'_> {
    /// `None` if the Lagrangian may be undefined at its centre.
    pub fn expand(&self, lagrangian: &Lagrangian) -> Option<Expansion> {
        let nodes = &self.problem.nodes;
        let values = evaluate(nodes, &lagrangian.centre);
        let (mut excess, mut weights) = (0.0, vec![ZERO; nodes.len()]);
        for &(k, multiplier) in &lagrangian.multipliers {
            excess = add_down(excess, ((values[k]? - self.ranges[k]) * multiplier).lo);
            weights[k] += point(multiplier);
        }
        let centre: Vec<_> = values.iter().map(|value| value.unwrap_or(ENTIRE)).collect();
        let mut slopes = vec![None; nodes.len()];
        for (k, &node) in nodes.iter().enumerate().rev().filter(|&(k, _)| values[k].is_some()) {
            slopes[k] = match node {
                // Only a branch that is taken is sure to be defined.
                Node::Select(..) => node.choice(|a| self.ranges[a].hull(centre[a])),
                _ => node.partials(nodes, &centre),
            };
            if let (Some(slopes), weight) = (slopes[k], weights[k]) {
                pass_on(&mut weights, weight, slopes);
            }
        }
        Some(Expansion { excess, weights, centre, slopes })
    }

    pub fn taylor(&mut self, lagrangian: &Lagrangian) -> Option<()> {
        let Some(Expansion { mut excess, weights, centre, slopes }) = self.expand(lagrangian)
        else {
            return Some(());
        };
        let (nodes, ranges, mut terms) = (&self.problem.nodes, &self.ranges, Vec::new());
        let delta = |k: usize| ranges[k] - centre[k];
        for (k, &node) in nodes.iter().enumerate().filter(|&(k, _)| weights[k] != ZERO) {
            let weight = weights[k];
            let least = match (node, slopes[k]) {
                (Node::Variable, _) => {
                    terms.push((k, weight, centre[k]));
                    continue;
                }
                (Node::Constant(_), _) | (Node::Select(..), Some(_)) => continue,
                _ if node.linear(nodes).is_some() => continue,
                (Node::Mul(a, b), Some(_)) => (weight * (delta(a) * delta(b))).lo,
                (Node::Curve(a, curve, _), Some([(_, slope), _])) => {
                    let tangent = Tangent { curve, at: centre[a], value: centre[k], slope };
                    tangent.least_gap(weight, ranges[a], ranges[k])
                }
                (Node::Min(a, b) | Node::Max(a, b), Some([(chosen, _), _])) => {
                    let plane = if chosen == a { [ONE, ZERO] } else { [ZERO, ONE] };
                    (weight * choice_gap(node, [ranges[a], ranges[b]], plane)).lo
                }
                _ => (weight * delta(k)).lo,
            };
            excess = add_down(excess, least);
        }
        self.impose(excess, &terms)
    }
}
