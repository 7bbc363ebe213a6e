//! The proof that a function takes values below every number.
//!
//! It needs a case with one gauge, which belongs to a variable that really reaches its limit within
//! the box. Every operation must be defined on all of the case, and every constraint must hold there.
//! If output 0 is in the end a negative multiple of a scale that tends to infinity, it has no lower bound.
//! No range is narrowed by a domain or a constraint, as that would suppose what is to be shown.

use super::piece::PieceShape;
use super::plan::critical_operand;
use super::scale::Gauge;
use super::{Asymptotics, Leaderless, PieceChoice};
use crate::Interval;
use crate::graph::node::{Node, is_defined};
use crate::ops::{Binary, Unary};

impl Asymptotics {
    /// Whether output 0 is proven to have no lower bound over the points of the box at which every
    /// output is defined, and each further one is in its `allowed` range.
    pub fn diverges(&mut self, sides: &[Interval], allowed: &[Interval]) -> bool {
        self.divergence(sides, allowed).is_some()
    }

    /// If it [`diverges`](Self::diverges), the variable that makes it, and about the limit which that
    /// tends to. On an infinite side this may still be a pole.
    pub fn divergence(&mut self, sides: &[Interval], allowed: &[Interval]) -> Option<(usize, f64)> {
        self.begin(sides);
        self.watch();
        loop {
            if self.evaluate(Leaderless::Expanded).is_some()
                && let [only] = self.choices[..]
                && let Some(limit) = self.limit(only, sides)
                && self.case_diverges(allowed)
            {
                return Some((only.node, limit));
            }
            if self.work > self.most_work || !self.next_case() {
                return None;
            }
        }
    }

    fn case_diverges(&self, allowed: &[Interval]) -> bool {
        let function = &self.plan.function;
        let (scale, rest) = self.germs[function.outputs[0] as usize].factored();
        let mut constraints = function.outputs.iter().zip(allowed).skip(1);
        let mut nodes = function.graph.nodes.iter().zip(&self.plan.uses);
        scale.is_divergent()
            && rest.range(&[Gauge::ULTIMATE]).sup() < 0.0
            && constraints.all(|(&id, &allowed)| self.ranges[id as usize].subset(allowed))
            && nodes.all(|(&node, &uses)| uses == 0 || self.is_defined(node))
    }

    /// What a variable tends to as the gauge grows, if the gauge is its own and takes every large value.
    fn limit(
        &self,
        PieceChoice { node, piece, .. }: PieceChoice,
        sides: &[Interval],
    ) -> Option<f64> {
        let side = *sides.get(node)?;
        let (centre, sign) =
            self.pivots[node].map_or((Interval::ZERO, 1.0), |p| (p.centre, p.sign));
        let direction = if piece.range.sup() > 0.0 { sign } else { -sign };
        let (side, centre) = (side * direction, centre * direction);
        let limit = match piece.shape {
            PieceShape::Large if side.sup() == f64::INFINITY => f64::INFINITY,
            PieceShape::Small if side.inf() <= centre.inf() && centre.sup() < side.sup() => {
                centre.mid()
            }
            _ => return None,
        };
        Some(limit * direction + 0.0)
    }

    /// Whether a node is defined on all of the case, given that its operands are.
    fn is_defined(&self, node: Node) -> bool {
        let by_range =
            !matches!(node, Node::Branch(..)) && is_defined(node, |a| self.ranges[a as usize]);
        let divides = matches!(
            node,
            Node::Unary(Unary::Recip | Unary::Powi(_), _) | Node::Binary(Binary::Div, ..)
        );
        by_range
            || critical_operand(node).is_some_and(|(a, ..)| {
                let signs = self.germs[a as usize].signs(&self.algebra.gauges);
                !signs.is_empty() && (signs.inf() > 0.0 || (divides && signs.sup() < 0.0))
            })
    }
}
