//! The linear part of each output, and outputs that take whole values.

use super::linear::collect_like_terms;
use super::linear_form::LinearForm;
use super::node::{Id, Node};
use crate::Function;
use crate::ops::{Binary, Unary};

/// An output as a linear form in the variables, plus a rest.
#[derive(Clone, Debug, Default)]
pub struct LinearPart {
    /// In ascending order of the variables, each once.
    pub form: LinearForm,
    /// The variables that the rest reads.
    pub others: Vec<usize>,
    /// Whether there is no rest.
    pub is_all: bool,
}

/// The linear part of each output, unless finding them means visiting more than `limit` nodes.
pub fn linear_parts(function: &Function, limit: usize) -> Option<Vec<LinearPart>> {
    let (graph, n) = (&*function.graph, function.variables());
    let inner = graph.inner_sums(&graph.uses(&function.outputs));
    let (mut seen, mut terms, mut visits) = (vec![usize::MAX; inner.len()], Vec::new(), 0..limit);
    let part = |(k, &root): (usize, &Id)| {
        // A shared sum is opened only if it is plainly small, or opening could take exponential time.
        let is_small = |id: Id| graph.operands(graph.node(id)).all(|a| graph.linear(a).is_none());
        let open = |id: Id| id == root || inner[id as usize] || is_small(id);
        let constant = graph.flatten(root, &open, &mut terms).enclosure;
        collect_like_terms(&mut terms);
        let (linear, rest) = terms.split_at(terms.partition_point(|term| (term.id as usize) < n));
        let (mut waiting, mut others): (Vec<Id>, _) =
            (rest.iter().map(|term| term.id).collect(), Vec::new());
        while let Some(id) = waiting.pop() {
            visits.next()?;
            if std::mem::replace(&mut seen[id as usize], k) != k {
                others.extend(Some(id as usize).filter(|&axis| axis < n));
                waiting.extend(graph.operands(graph.node(id)));
            }
        }
        let terms = linear.iter().map(|term| (term.id as usize, term.factor.enclosure)).collect();
        Some(LinearPart {
            form: LinearForm { constant, terms }.collected(),
            others,
            is_all: rest.is_empty(),
        })
    };
    function.outputs.iter().enumerate().map(part).collect()
}

/// Whether output 0 is a whole number wherever the variables marked in `whole` are.
pub fn takes_whole_values(function: &Function, whole: &[bool]) -> bool {
    let mut is_whole = whole.to_vec();
    for (id, &node) in function.graph.nodes.iter().enumerate().skip(whole.len()) {
        let keeps_whole = matches!(
            node,
            Node::Unary(Unary::Neg | Unary::Sqr | Unary::Abs | Unary::Powi(0..), _)
                | Node::Binary(
                    Binary::Add | Binary::Sub | Binary::Mul | Binary::Min | Binary::Max,
                    ..
                )
        );
        is_whole.push(match function.graph.constant(id as Id) {
            Some(constant) => constant.is(constant.nearest.round()),
            None => keeps_whole && function.graph.operands(node).all(|a| is_whole[a as usize]),
        });
    }
    is_whole[function.outputs[0] as usize]
}
