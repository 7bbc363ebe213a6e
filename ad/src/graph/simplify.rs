//! Rewrites that leave a function and its domain as they are, and make intervals tighter.

use super::expr::{self, Expr};
use super::linear::{Term, collect_like_terms};
use super::node::{Graph, Id, Node};
use crate::budget;
use crate::number::constant::Constant;
use crate::number::real::Primitive;
use crate::ops::{Binary, Unary};
use crate::{Error, Function, Real};

impl Function {
    /// A copy in which `rewrite` may give any used node another value, from the new values of the
    /// nodes before it.
    pub(crate) fn rewritten(
        &self,
        uses: &[u32],
        rewrite: &mut dyn FnMut(Id, &[Expr]) -> Option<Expr>,
    ) -> Result<Self, Error> {
        let copy = |x: &[Expr], p: &[Expr]| {
            expr::reserve(uses.len());
            let mut values = [x, p].concat();
            for (id, &node) in self.graph.nodes.iter().enumerate().skip(self.inputs()) {
                let copied = |values: &[Expr]| self.graph.apply(node, |a| values[a as usize]);
                let value = (uses[id] > 0)
                    .then(|| rewrite(id as Id, &values).unwrap_or_else(|| copied(&values)));
                values.push(value.unwrap_or(0.0.into()));
            }
            self.outputs.iter().map(|&id| values[id as usize]).collect::<Vec<_>>()
        };
        Self::trace_with_parameters(self.variables(), self.parameters(), copy)
    }
}

/// The sum of a constant and of terms, whose nodes have the given values.
pub(crate) fn total(constant: Constant, terms: &[Term], value: impl Fn(Id) -> Expr) -> Expr {
    let multiples = terms.iter().map(|term| value(term.id) * Expr::constant(term.factor));
    multiples.sum::<Expr>() + Expr::constant(constant)
}

/// The sum at `root` with its like terms collected, or `None` if no node occurs twice in it. A
/// factor is not multiplied into brackets, as k·x − k·a would cancel where k·(x − a) is exact.
fn collected_sum(graph: &Graph, root: Id, inner: &[bool]) -> Option<(Constant, Vec<Term>)> {
    let open = |id: Id| match graph.node(id) {
        Node::Binary(Binary::Mul, a, _) => {
            !inner[a as usize] || graph.linear(a).is_some_and(|t| t.1.is_none())
        }
        Node::Binary(Binary::Div, ..) => false,
        _ => id == root || inner[id as usize],
    };
    let mut terms = Vec::new();
    let constant = graph.flatten(root, &open, &mut terms);
    let changed = collect_like_terms(&mut terms);
    // A variable is defined everywhere, so zero times it may go.
    terms.retain(|term| !(term.factor.is(0.0) && graph.node(term.id) == Node::Input));
    changed.then_some((constant, terms))
}

/// A product in which some node occurs twice or beside its logarithm, or which is `outermost` and has
/// exponentials to merge: whether it is negated, and its nodes and their powers, constants last.
fn collected_product(
    graph: &Graph,
    root: Id,
    uses: &[u32],
    outermost: bool,
) -> Option<(bool, Vec<(Id, i32)>)> {
    let (mut waiting, mut factors, mut is_negative) = (vec![root], Vec::new(), false);
    while let Some(id) = waiting.pop() {
        match graph.node(id) {
            Node::Binary(Binary::Mul, a, b) if id == root || uses[id as usize] == 1 => {
                waiting.extend([a, b])
            }
            Node::Unary(Unary::Neg, a) if uses[id as usize] == 1 => {
                is_negative = !is_negative;
                waiting.push(a);
            }
            Node::Unary(Unary::Sqr, a) => factors.push((a, 2)),
            Node::Unary(Unary::Powi(n @ 1..100), a) => factors.push((a, n)),
            _ => factors.push((id, 1)),
        }
        if factors.len() + waiting.len() > 16 {
            return None;
        }
    }
    let count = factors.len();
    factors.sort_by_key(|&(id, _)| (graph.constant(id).is_some(), id));
    factors.dedup_by(|factor, kept| {
        let alike = factor.0 == kept.0;
        kept.1 += if alike { factor.1 } else { 0 };
        alike
    });
    let merges = outermost && exponents(graph, &factors, uses).is_some();
    (factors.len() < count || merges || entropy(graph, &factors).is_some())
        .then_some((is_negative, factors))
}

/// The places and the arguments of the factors that are exponentials, if one exponential of the sum
/// would save two of them.
fn exponents(graph: &Graph, factors: &[(Id, i32)], uses: &[u32]) -> Option<Vec<(usize, Id)>> {
    let exponent = |(place, &(id, n)): (usize, &(Id, i32))| match graph.node(id) {
        Node::Unary(Unary::Exp, argument) if n == 1 => Some((place, argument)),
        _ => None,
    };
    let found: Vec<_> = factors.iter().enumerate().filter_map(exponent).collect();
    let saved = found.iter().filter(|&&(place, _)| uses[factors[place].0 as usize] == 1);
    (saved.count() >= 2).then_some(found)
}

/// The places of two factors u and log u, if there are such.
fn entropy(graph: &Graph, factors: &[(Id, i32)]) -> Option<[usize; 2]> {
    factors.iter().enumerate().find_map(|(place, &(id, n))| match graph.node(id) {
        Node::Unary(Unary::Ln | Unary::Log2 | Unary::Log10, u) if n == 1 => {
            Some([factors.iter().position(|factor| factor.0 == u)?, place])
        }
        _ => None,
    })
}

/// The product of powers of nodes that have the given values. Intervals make u·log u unbounded near 0,
/// so it is written max(u·log u, −2√u), which is the same: √u·log u never falls under −1.07.
fn product(graph: &Graph, mut factors: Vec<(Id, i32)>, uses: &[u32], values: &[Expr]) -> Expr {
    let value = |id: Id| values[id as usize];
    let bounded = entropy(graph, &factors).map(|places| {
        let [u, log] = places.map(|place| value(factors[place].0));
        places.into_iter().for_each(|place| factors[place].1 -= 1);
        (u * log).max(u.sqrt() * -2.0)
    });
    let merged = exponents(graph, &factors, uses).map(|exponents| {
        exponents.iter().for_each(|&(place, _)| factors[place].1 = 0);
        exponents.iter().map(|&(_, argument)| value(argument)).sum::<Expr>().exp()
    });
    bounded
        .into_iter()
        .chain(merged)
        .chain(factors.iter().filter(|factor| factor.1 > 0).map(|&(id, n)| value(id).powi(n)))
        .product()
}

/// Collects like terms and like factors: 2x − 10x becomes −8x, 3·x·y·x becomes 3x²y, and eˣ·eʸ
/// becomes eˣ⁺ʸ.
pub fn simplified(function: &Function) -> Result<Function, Error> {
    enum Change {
        Sum(Constant, Vec<Term>),
        Product((bool, Vec<(Id, i32)>)),
    }
    let graph = &*function.graph;
    budget::ask_for_nodes(graph.nodes.len())?;
    let uses = graph.uses(&function.outputs);
    let inner = graph.inner_sums(&uses);
    let mut is_factor = vec![false; uses.len()];
    for (&node, _) in graph.nodes.iter().zip(&uses).filter(|node| *node.1 > 0) {
        if matches!(node, Node::Binary(Binary::Mul, _, b) if graph.constant(b).is_none()) {
            graph.operands(node).for_each(|a| is_factor[a as usize] = uses[a as usize] == 1);
        }
    }
    let change = |id: Id| match graph.node(id) {
        _ if uses[id as usize] == 0 => None,
        Node::Binary(Binary::Add | Binary::Sub, ..) | Node::Unary(Unary::Neg, _)
            if !inner[id as usize] =>
        {
            collected_sum(graph, id, &inner).map(|(constant, terms)| Change::Sum(constant, terms))
        }
        Node::Binary(Binary::Mul, _, b) if graph.constant(b).is_none() => {
            collected_product(graph, id, &uses, !is_factor[id as usize]).map(Change::Product)
        }
        _ => None,
    };
    let mut changes = (0..uses.len() as Id).filter_map(|id| Some((id, change(id)?))).peekable();
    if changes.peek().is_none() {
        return Ok(function.clone());
    }
    let mut rewrite = |id: Id, values: &[Expr]| {
        Some(match changes.next_if(|change| change.0 == id)?.1 {
            Change::Sum(constant, terms) => total(constant, &terms, |a| values[a as usize]),
            Change::Product((true, factors)) => -product(graph, factors, &uses, values),
            Change::Product((false, factors)) => product(graph, factors, &uses, values),
        })
    };
    function.rewritten(&uses, &mut rewrite)
}
