//! Sums as lists of terms, so that a long sum is handled once and not once for each `+`.

use super::node::{Graph, Id, Node};
use crate::Interval;
use crate::number::constant::Constant;
use crate::number::interval::portable;
use crate::ops::{Binary, Unary};

/// A node times a constant.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    /// The constant.
    pub factor: Constant,
    /// The node.
    pub id: Id,
}

impl Graph {
    /// The one or two terms of a node that is linear in its operands. A term may be a constant node.
    #[inline]
    pub(crate) fn linear(&self, id: Id) -> Option<(Term, Option<Term>)> {
        let term = |factor: f64, id| Term { factor: factor.into(), id };
        let scaled = |factor: Constant, id| {
            factor.enclosure.is_bounded().then_some((Term { factor, id }, None))
        };
        match self.node(id) {
            Node::Unary(Unary::Neg, a) => Some((term(-1.0, a), None)),
            Node::Binary(Binary::Add, a, b) => Some((term(1.0, a), Some(term(1.0, b)))),
            Node::Binary(Binary::Sub, a, b) => Some((term(1.0, a), Some(term(-1.0, b)))),
            Node::Binary(Binary::Mul, a, b) => scaled(self.constant(b)?, a),
            Node::Binary(Binary::Div, a, b) => {
                let divisor = self.constant(b)?;
                scaled(
                    Constant::computed(
                        portable::div(Interval::ONE, divisor.enclosure),
                        1.0 / divisor.nearest,
                    ),
                    a,
                )
            }
            _ => None,
        }
    }

    /// Writes node `root` as a constant plus `terms`, in the order written. It looks through the
    /// linear nodes that `open` accepts.
    pub(crate) fn flatten(
        &self,
        root: Id,
        open: &dyn Fn(Id) -> bool,
        terms: &mut Vec<Term>,
    ) -> Constant {
        terms.clear();
        let (mut constant, mut waiting) = (Constant::from(0.0), Vec::new());
        let mut next = Some(Term { factor: 1.0.into(), id: root });
        while let Some(term) = next.take().or_else(|| waiting.pop()) {
            let scale = |inner: Term| Term { factor: term.factor * inner.factor, id: inner.id };
            if let Some(value) = self.constant(term.id) {
                constant = if constant.is(0.0) {
                    term.factor * value
                } else {
                    constant + term.factor * value
                };
            } else if let Some((first, second)) =
                open(term.id).then(|| self.linear(term.id)).flatten()
            {
                waiting.extend(second.map(scale));
                next = Some(scale(first));
            } else {
                terms.push(term);
            }
        }
        constant
    }

    /// Marks the partial sums: linear nodes whose only reader is a linear node. They need no value
    /// of their own, as [`flatten`](Self::flatten) can look through them.
    pub(crate) fn inner_sums(&self, uses: &[u32]) -> Vec<bool> {
        let (mut linear, mut inner) = (vec![false; uses.len()], vec![false; uses.len()]);
        for (id, &node) in self.nodes.iter().enumerate() {
            if uses[id] > 0 && self.linear(id as Id).is_some() {
                linear[id] = true;
                self.operands(node)
                    .for_each(|a| inner[a as usize] = linear[a as usize] && uses[a as usize] == 1);
            }
        }
        inner
    }
}

/// Adds the factors of terms with the same node. Returns whether there were any.
pub(crate) fn collect_like_terms(terms: &mut Vec<Term>) -> bool {
    let count = terms.len();
    terms.sort_by_key(|term| term.id);
    terms.dedup_by(|term, kept| {
        let alike = term.id == kept.id;
        if alike {
            kept.factor = kept.factor + term.factor;
        }
        alike
    });
    terms.len() < count
}
