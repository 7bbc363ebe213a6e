//! A range for each node, and the two sweeps that narrow them.
//!
//! A rule may remove a point from a state only if it is not feasible, or has an operand outside its
//! range. Every rule returns `None` if it proves that no point is left.

use crate::interval::{ENTIRE, INFINITY, Interval, ZERO, add_down, at_least, at_most, between};
use crate::node::Node;
use crate::problem::Problem;

/// The feasible points at which every node that is defined lies in its range.
#[derive(Clone)]
pub struct State<'a> {
    pub problem: &'a Problem,
    pub ranges: Vec<Interval>,
}

impl<'a> State<'a> {
    /// Holds every feasible point whose objective is at most `cutoff`.
    pub fn root(problem: &'a Problem, cutoff: f64) -> Option<Self> {
        let mut state = Self { problem, ranges: vec![ENTIRE; problem.nodes.len()] };
        for (k, variable) in problem.variables.iter().enumerate() {
            let [lo, hi] =
                variable.bounds.each_ref().map(|c| c.as_ref().map_or(ENTIRE, |c| c.range));
            state.confine(k, at_least(lo.lo))?;
            state.confine(k, at_most(hi.hi))?;
        }
        problem.constraints.iter().try_for_each(|&(k, allowed)| state.confine(k, allowed))?;
        state.confine(problem.objective, at_most(cutoff)).map(|()| state)
    }

    /// Takes in that a node is defined and lies in `range`.
    #[inline]
    pub fn confine(&mut self, k: usize, range: Interval) -> Option<()> {
        let mut range = self.ranges[k].meet(range)?;
        if self.problem.variables.get(k).is_some_and(|variable| variable.is_integer) {
            range = range.meet(between(range.lo.ceil(), range.hi.floor()))?;
        }
        self.ranges[k] = range;
        Some(())
    }

    /// Narrows each node to the image of its operands.
    pub fn forward(&mut self) -> Option<()> {
        let mut may_be_defined = vec![true; self.ranges.len()];
        for (k, node) in self.problem.nodes.iter().enumerate() {
            let image = node.image(|a| may_be_defined[a].then_some(self.ranges[a]));
            match image.and_then(|image| image.meet(self.ranges[k])) {
                Some(range) => self.ranges[k] = range,
                None if self.problem.is_needed[k] => return None,
                None => may_be_defined[k] = false,
            }
        }
        Some(())
    }

    /// Narrows the operands of each needed node to those that can give a value in its range.
    pub fn backward(&mut self) -> Option<()> {
        let problem = self.problem;
        for (k, &node) in problem.nodes.iter().enumerate().rev() {
            let y = self.ranges[k];
            match node {
                _ if !problem.is_needed[k] => {}
                Node::Neg(a) => self.confine(a, -y)?,
                Node::Add(a, b) => {
                    self.confine(a, y - self.ranges[b])?;
                    self.confine(b, y - self.ranges[a])?;
                }
                Node::Sub(a, b) => {
                    self.confine(a, y + self.ranges[b])?;
                    self.confine(b, self.ranges[a] - y)?;
                }
                Node::Mul(a, b) => {
                    self.confine(a, self.ranges[a].solving(self.ranges[b], y)?)?;
                    self.confine(b, self.ranges[b].solving(self.ranges[a], y)?)?;
                }
                Node::Min(a, b) => {
                    self.confine(a, at_least(y.lo)).and(self.confine(b, at_least(y.lo)))?
                }
                Node::Max(a, b) => {
                    self.confine(a, at_most(y.hi)).and(self.confine(b, at_most(y.hi)))?
                }
                Node::Curve(a, curve, _) => self.confine(a, curve.preimage(y, self.ranges[a])?)?,
                _ => {}
            }
        }
        Some(())
    }

    /// Takes in that `constant` + Σ factor·(node − offset) ≤ 0, for some factors and offsets in their
    /// intervals. Each term is then at most minus the least sum of the others.
    pub fn impose(&mut self, constant: f64, terms: &[(usize, Interval, Interval)]) -> Option<()> {
        let least: Vec<_> = terms
            .iter()
            .map(|&(k, factor, offset)| (factor * (self.ranges[k] - offset)).lo)
            .collect();
        let mut from = vec![constant; terms.len() + 1];
        for i in (0..terms.len()).rev() {
            from[i] = add_down(from[i + 1], least[i]);
        }
        (from[0] <= 0.0).then_some(())?;
        let mut before = 0.0;
        for (i, &(k, factor, offset)) in terms.iter().enumerate() {
            let others = add_down(before, from[i + 1]);
            if others > -INFINITY && factor.meet(ZERO).is_none() {
                self.confine(k, at_most(-others) * factor.recip() + offset)?;
            }
            before = add_down(before, least[i]);
        }
        Some(())
    }
}
