//! The rule `m`: a variable in which the objective is strictly monotone lies on its bound.
//!
//! This rule removes feasible points, but keeps a minimizing sequence if the state had one. On a bounded
//! box where every node is smooth, such a sequence has a limit in the state that is a global minimizer.
//! A continuous variable that no active constraint reads can move from there, unless its bound stops it.

use crate::node::{Slopes, gradient};
use crate::state::State;

impl State<'_> {
    pub fn monotonicity(&mut self) -> Option<()> {
        let (problem, nodes) = (self.problem, &self.problem.nodes);
        let Some(partials) = self.partials_if_all_is_smooth() else { return Some(()) };
        let Some(slopes) = gradient(nodes, problem.objective, |k| partials[k]) else {
            return Some(());
        };
        let mut is_held = vec![false; nodes.len()];
        for &(k, _) in &problem.constraints {
            is_held[k] |= self.ranges[k].contains(0.0);
        }
        for (k, node) in nodes.iter().enumerate().rev() {
            if is_held[k] {
                node.operands().for_each(|a| is_held[a] = true);
            }
        }
        for (k, variable) in problem.variables.iter().enumerate() {
            if !(is_held[k] || variable.is_integer || slopes[k].contains(0.0)) {
                let bound = variable.bounds[usize::from(slopes[k].hi < 0.0)].as_ref()?;
                self.confine(k, bound.range)?;
            }
        }
        Some(())
    }

    /// `None` also if the box is unbounded.
    fn partials_if_all_is_smooth(&self) -> Option<Vec<Option<Slopes>>> {
        let (nodes, ranges) = (&self.problem.nodes, &self.ranges);
        ranges[..self.problem.variables.len()].iter().all(|x| x.is_bounded()).then_some(())?;
        let mut partials = Vec::with_capacity(nodes.len());
        for node in nodes {
            partials.push(if node.is_leaf() { None } else { Some(node.partials(nodes, ranges)?) });
        }
        Some(partials)
    }
}
