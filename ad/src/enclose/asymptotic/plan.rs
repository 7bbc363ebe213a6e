//! What a function's graph says of its singularities, whatever the box.

use std::cell::Cell;

use super::tuning::{MOST_OPENED, MOST_PAIRS};
use crate::graph::linear::{Term, collect_like_terms};
use crate::graph::node::{Graph, Id, Node};
use crate::number::constant::{Constant, Identity};
use crate::ops::{Binary, Unary};
use crate::{Function, Interval};

/// What holds of one node at every point where all outputs are defined.
#[derive(Clone, Copy, Debug, Default)]
pub struct NodeRole {
    /// It is defined too, as it is not read only by branches.
    pub is_strict: bool,
    pub is_nonzero: bool,
    pub is_nonnegative: bool,
    /// Some operation on it is singular where it vanishes.
    pub is_critical: bool,
    pub is_shared: bool,
    /// It is read by a sum alone.
    pub is_partial_sum: bool,
}

/// The argument of a singular operation, written as a multiple of a constraint's output plus a
/// constant and terms. The constraint's range then bounds it.
#[derive(Debug)]
pub struct ConstraintLink {
    pub node: Id,
    pub output: usize,
    pub multiple: Interval,
    pub constant: Interval,
    pub terms: Vec<Term>,
}

#[derive(Debug)]
pub struct SingularityPlan {
    pub function: Function,
    pub uses: Vec<u32>,
    pub roles: Vec<NodeRole>,
    pub links: Vec<ConstraintLink>,
}

/// The operand at whose zero a node is singular, whether it may not be zero, and whether it may not
/// be negative.
pub fn critical_operand(node: Node) -> Option<(Id, bool, bool)> {
    use Unary::{Digamma, Gamma, Lgamma, Ln, Log2, Log10, Powi, Recip};
    match node {
        Node::Unary(Ln | Log2 | Log10, a) => Some((a, true, true)),
        Node::Unary(Recip | Powi(..0) | Gamma | Lgamma | Digamma, a)
        | Node::Binary(Binary::Div, _, a) => Some((a, true, false)),
        Node::Binary(Binary::Pow, a, _) => Some((a, false, true)),
        _ => None,
    }
}

/// Whether a node is zero wherever an operand is, if it is defined there.
fn keeps_zeros(node: Node) -> bool {
    use Unary::{Abs, Neg, Powi, Sqr, Sqrt};
    matches!(
        node,
        Node::Unary(Neg | Sqr | Sqrt | Abs | Powi(1..), _)
            | Node::Binary(Binary::Mul | Binary::Div, ..)
    )
}

impl SingularityPlan {
    pub fn new(function: Function) -> Self {
        let (graph, uses) = (&*function.graph, function.graph.uses(&function.outputs));
        let role = |(&uses, is_partial_sum)| NodeRole {
            is_shared: uses > 1,
            is_partial_sum,
            ..NodeRole::default()
        };
        let mut roles: Vec<NodeRole> = uses.iter().zip(graph.inner_sums(&uses)).map(role).collect();
        function.outputs.iter().for_each(|&id| roles[id as usize].is_strict = true);
        for (id, &node) in graph.nodes.iter().enumerate().rev() {
            let NodeRole { is_strict, is_nonzero, .. } = roles[id];
            if !is_strict || matches!(node, Node::Branch(..)) {
                continue;
            }
            for a in graph.operands(node) {
                roles[a as usize].is_strict = true;
                roles[a as usize].is_nonzero |= is_nonzero && keeps_zeros(node);
            }
            if let Some((a, is_nonzero, is_nonnegative)) = critical_operand(node) {
                let role = &mut roles[a as usize];
                role.is_critical = graph.constant(a).is_none();
                role.is_nonzero |= is_nonzero;
                role.is_nonnegative |= is_nonnegative;
            }
        }
        Self { links: links(&function, &roles), function, uses, roles }
    }
}

fn flattened(graph: &Graph, root: Id) -> (Constant, Vec<Term>) {
    let (opened, mut terms) = (Cell::new(0), Vec::new());
    let constant =
        graph.flatten(root, &|_| opened.replace(opened.get() + 1) < MOST_OPENED, &mut terms);
    collect_like_terms(&mut terms);
    (constant, terms)
}

/// a − b, which is exactly zero if they are known to be one number.
fn difference(a: Constant, b: Constant) -> Constant {
    if a == b && a.identity != Identity::Unknown { 0.0.into() } else { a + -b }
}

/// Each critical node against each further output that has all its terms. Any multiple is sound,
/// and the one that cancels the first term is taken.
fn links(function: &Function, roles: &[NodeRole]) -> Vec<ConstraintLink> {
    let graph = &*function.graph;
    let outputs: Vec<_> = function.outputs[1..].iter().map(|&id| flattened(graph, id)).collect();
    let critical = (0..roles.len() as Id).filter(|&id| roles[id as usize].is_critical);
    let mut links = Vec::new();
    for node in critical.take(MOST_PAIRS.checked_div(outputs.len()).unwrap_or(0)) {
        let (constant, own) = flattened(graph, node);
        let factor = |terms: &[Term], id: Id| terms.iter().find(|t| t.id == id).map(|t| t.factor);
        let link = |(output, (offset, theirs)): (usize, &(Constant, Vec<Term>))| {
            own.iter().all(|term| factor(theirs, term.id).is_some()).then_some(())?;
            let ratio = own.first()?.factor.nearest / factor(theirs, own[0].id)?.nearest;
            let multiple = Constant::from(Some(ratio).filter(|ratio| ratio.is_finite())?);
            let left = |term: &Term| Term {
                factor: difference(
                    factor(&own, term.id).unwrap_or(0.0.into()),
                    multiple * term.factor,
                ),
                id: term.id,
            };
            let constant = difference(constant, multiple * *offset).enclosure;
            let terms = theirs.iter().map(left).collect();
            Some(ConstraintLink { node, output, multiple: multiple.enclosure, constant, terms })
        };
        links.extend((1..).zip(&outputs).filter_map(link));
    }
    links
}
