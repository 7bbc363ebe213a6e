//! Sparse forward-mode differentiation of a tape, into a longer tape.
//!
//! The sweep carries for each node the entries of its gradient and Hessian that are not zero by
//! structure, and applies the rules of [`crate::ops`] to the tracer.

use num_traits::{One, Zero};

use super::expr::{self, Expr};
use super::linear::Term;
use super::node::{CallSite, Graph, Id, LastCall, Node};
use crate::budget;
use crate::number::constant::Constant;
use crate::number::real::Primitive;
use crate::ops::regularity::Guard;
use crate::ops::{Binary, Call, Unary};
use crate::{Error, Function, Real, Regularity};

/// How many derivatives to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Order {
    /// The value alone.
    Value,
    /// The value and the first derivatives.
    Gradient,
    /// The value and the first and second derivatives.
    Hessian,
}

/// Where the results for one output are among the outputs of a derived function.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// The place of the value. The regularity's code, the gradient and the Hessian follow it.
    pub(crate) value: usize,
    /// The variables whose derivative is not a structural zero, ascending.
    pub(crate) gradient: Vec<usize>,
    /// Likewise the rows and columns of the Hessian's lower triangle, row by row.
    pub(crate) hessian: Vec<(usize, usize)>,
}

impl Layout {
    /// The place of the regularity's code.
    pub(crate) fn regularity(&self) -> usize {
        self.value + 1
    }

    /// The place of the gradient's first entry.
    pub(crate) fn first_slope(&self) -> usize {
        self.value + 2
    }
}

/// A constant times a node, or a constant alone. The two are kept apart so that the constants along
/// the chain rule multiply into one, and cost no operation.
#[derive(Clone, Copy)]
struct ScaledNode(Constant, Option<Expr>);

impl ScaledNode {
    fn of(x: Expr) -> Self {
        x.known().map_or(Self(1.0.into(), Some(x)), |c| Self(c, None))
    }

    /// Like `of`, but takes constant factors off the node.
    fn factored(x: Expr) -> Self {
        let (factor, rest) = x.factored();
        Self(factor, None).times(Self::of(rest))
    }

    fn times(self, other: Self) -> Self {
        let node = match (self.1, other.1) {
            (Some(a), Some(b)) => Some(a * b),
            (a, b) => a.or(b),
        };
        Self(self.0 * other.0, node)
    }

    fn plus(self, other: Self) -> Self {
        let is_exact = self.0.enclosure.is_singleton();
        let node = |x: Self| x.1.unwrap_or_else(Expr::one);
        let is_like = self.1.map_or(other.1.is_none(), |x| other.1.is_some_and(|y| x.is_same(y)));
        if is_like {
            Self(self.0 + other.0, self.1)
        } else if self.1.is_none() {
            other.plus(self)
        } else if is_exact && other.0.is(self.0.nearest) {
            Self(self.0, Some(node(self) + node(other)))
        } else if is_exact && other.0.is(-self.0.nearest) {
            Self(self.0, Some(node(self) - node(other)))
        } else if let Some(ratio) = other.0.exactly_over(self.0) {
            // The common factor folds into later ones, which saves a product.
            Self(self.0, Some(node(self) + Self(ratio, other.1).expr()))
        } else {
            Self::of(self.expr() + other.expr())
        }
    }

    fn expr(self) -> Expr {
        match self.1 {
            Some(x) if self.0.is(1.0) => x,
            Some(x) => x * Expr::constant(self.0),
            None => Expr::constant(self.0),
        }
    }
}

/// Entries in ascending order of row and column. A gradient has column 0.
type Sparse = Vec<((u32, u32), ScaledNode)>;

/// Sorts the entries and adds those in one place, in the order given, but constants first, so
/// that they fold into one.
fn merged(mut entries: Sparse) -> Sparse {
    entries.sort_by_key(|entry| (entry.0, entry.1.1.is_some()));
    entries.dedup_by(|entry, kept| {
        let same = entry.0 == kept.0;
        if same {
            kept.1 = kept.1.plus(entry.1);
        }
        same
    });
    entries.retain(|entry| !entry.1.0.is(0.0));
    entries
}

#[derive(Clone, Default)]
struct Derivatives {
    gradient: Sparse,
    hessian: Sparse,
}

impl Derivatives {
    fn merged(self) -> Self {
        Self { gradient: merged(self.gradient), hessian: merged(self.hessian) }
    }

    fn len(&self) -> usize {
        self.gradient.len() + self.hessian.len()
    }

    fn add_multiple(&mut self, factor: ScaledNode, of: &Self) {
        self.gradient.extend(of.gradient.iter().map(|&(place, x)| (place, factor.times(x))));
        self.hessian.extend(of.hessian.iter().map(|&(place, x)| (place, factor.times(x))));
    }

    /// Adds factor·g·gᵀ to the Hessian.
    fn add_square(&mut self, factor: ScaledNode, g: &Sparse) {
        for (k, &((i, _), a)) in g.iter().enumerate() {
            if k > 0 {
                let row = factor.times(a);
                self.hessian.extend(g[..k].iter().map(|&((j, _), b)| ((i, j), row.times(b))));
            }
            self.hessian.push(((i, i), factor.times(a.times(a))));
        }
    }

    /// Adds factor·(g·hᵀ + h·gᵀ) to the Hessian.
    fn add_cross(&mut self, factor: ScaledNode, g: &Sparse, h: &Sparse) {
        for &((i, _), a) in g {
            let row = factor.times(a);
            self.hessian.extend(h.iter().map(|&((j, _), b)| {
                let twice = ScaledNode(if i == j { 2.0 } else { 1.0 }.into(), None);
                ((i.max(j), i.min(j)), row.times(b).times(twice))
            }));
        }
    }

    /// Adds second·g·gᵀ to the Hessian if the derivative is twice by one operand (`is_by_one`), and
    /// otherwise second·(g·hᵀ + h·gᵀ). `g` and `h` are the operands' gradients.
    fn add_second(&mut self, second: Expr, is_by_one: bool, g: &Sparse, h: &Sparse) {
        let factor = ScaledNode::factored(second);
        if is_by_one { self.add_square(factor, g) } else { self.add_cross(factor, g, h) }
    }

    /// The derivatives of `low` or of `high`, as the sign of `by` says.
    fn blend(by: Expr, low: &Self, high: &Self) -> Self {
        let blend = |low: &Sparse, high: &Sparse| {
            let mut places: Vec<_> = low.iter().chain(high).map(|entry| entry.0).collect();
            places.sort_unstable();
            places.dedup();
            let at = |x: &Sparse, place| {
                x.binary_search_by_key(&place, |e| e.0).map_or(Expr::zero(), |k| x[k].1.expr())
            };
            places
                .into_iter()
                .map(|p| (p, ScaledNode::of(by.branch(true, at(low, p), at(high, p)))))
                .collect()
        };
        Self {
            gradient: blend(&low.gradient, &high.gradient),
            hessian: blend(&low.hessian, &high.hessian),
        }
    }
}

/// The lower of two regularity codes, where `None` is smooth everywhere.
fn worse(a: Option<Expr>, b: Option<Expr>) -> Option<Expr> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.min(b)),
        _ => a.or(b),
    }
}

fn code(guard: Option<(Guard, Expr)>) -> Option<Expr> {
    let code = guard.map(|(guard, x)| x.unary(Unary::Guard(guard)))?;
    (!code.known().is_some_and(|c| c.is(Regularity::Smooth.code()))).then_some(code)
}

/// An entry of a call's Jacobian, and its derivatives by the arguments that it depends on.
type Partial = (Expr, Vec<(usize, Expr)>);

/// The Jacobian of a call at `x`, row by row. It is differentiated in turn if `second` asks for that.
fn partials(call: &Call, x: &[Expr], second: bool, limit: usize) -> Result<Vec<Partial>, Error> {
    let jacobian = Function::trace_vector(x.len(), |x| call.jacobian(x))?;
    let order = if second { Order::Gradient } else { Order::Value };
    let (derived, layouts) = differentiate(&jacobian, order, limit)?;
    let found = derived.eval(x)?;
    let partial = |entry: &Layout| {
        let slopes = found[entry.first_slope()..].iter().copied();
        (found[entry.value], entry.gradient.iter().copied().zip(slopes).collect())
    };
    Ok(layouts.iter().map(partial).collect())
}

/// One forward pass over a graph.
struct ForwardSweep<'a> {
    graph: &'a Graph,
    second: bool,
    /// How many more entries may be made.
    budget: usize,
    values: Vec<Expr>,
    regularity: Vec<Option<Expr>>,
    derivatives: Vec<Derivatives>,
    /// For each result of a call, a partial by each argument.
    last_call: LastCall<Partial>,
}

impl ForwardSweep<'_> {
    fn spend(&mut self, entries: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(entries)?;
        Some(())
    }

    fn regularity(&self, node: Node) -> Option<Expr> {
        let (value, inherited) =
            (|a: Id| self.values[a as usize], |a: Id| self.regularity[a as usize]);
        match node {
            Node::Input | Node::Constant(_) => None,
            Node::Unary(op, a) => worse(inherited(a), code(op.guard(value(a)))),
            Node::Binary(op, a, b) => op
                .guards(value(a), value(b))
                .into_iter()
                .map(code)
                .fold(worse(inherited(a), inherited(b)), worse),
            Node::Branch(_, [by, low, high]) => {
                let side = |a| inherited(a).unwrap_or(Regularity::Smooth.code().into());
                let taken = inherited(low)
                    .or(inherited(high))
                    .map(|_| value(by).select(side(low), side(high)));
                worse(worse(inherited(by), code(Some((Guard::Jump, value(by))))), taken)
            }
            Node::Call(site, _) => {
                let own = self.graph.calls[site as usize].results(&value).pop();
                self.graph.operands(node).map(inherited).fold(own, worse)
            }
        }
    }

    fn sum(&mut self, terms: &[Term]) -> Option<Derivatives> {
        self.spend(terms.iter().map(|term| self.derivatives[term.id as usize].len()).sum())?;
        let mut sum = Derivatives::default();
        for term in terms {
            sum.add_multiple(ScaledNode(term.factor, None), &self.derivatives[term.id as usize]);
        }
        Some(sum.merged())
    }

    /// The chain rule at a node whose value is `y`.
    fn chain(&mut self, node: Node, y: Expr) -> Option<Derivatives> {
        let of = |a: Id| &self.derivatives[a as usize];
        let (carried, width) = self
            .graph
            .operands(node)
            .fold((0, 0), |(c, w), a| (c + of(a).len(), w + of(a).gradient.len()));
        if width == 0 {
            return Some(Derivatives::default());
        }
        let crossed = match node {
            _ if !self.second => 0,
            Node::Binary(Binary::Mul, a, b) => of(a).gradient.len() * of(b).gradient.len(),
            Node::Binary(Binary::Min | Binary::Max, ..)
            | Node::Unary(Unary::Abs, _)
            | Node::Branch(..) => 0,
            _ => width * width / 2,
        };
        self.spend(carried + crossed)?;

        let (of, value) = (|a: Id| &self.derivatives[a as usize], |a: Id| self.values[a as usize]);
        let mut result = Derivatives::default();
        match node {
            Node::Unary(op, a) if !op.is_flat() => {
                let first = op.first(value(a), y);
                result.add_multiple(ScaledNode::factored(first), of(a));
                if let Some(second) = self.second.then(|| op.second(value(a), y, first)).flatten() {
                    result.add_square(ScaledNode::factored(second), &of(a).gradient);
                }
            }
            Node::Binary(op, a, b) => {
                if let Some(by) = op.switch(value(a), value(b)) {
                    return Some(Derivatives::blend(by, of(a), of(b)));
                }
                for (side, operand) in [of(a), of(b)].into_iter().enumerate() {
                    if !operand.gradient.is_empty() {
                        result.add_multiple(
                            ScaledNode::factored(op.first(side, value(a), value(b), y)),
                            operand,
                        );
                    }
                }
                let (g, h) = (&of(a).gradient, &of(b).gradient);
                for (by_b, (g, h)) in [(g, g), (g, h), (h, h)].into_iter().enumerate() {
                    let needed = self.second && !g.is_empty() && !h.is_empty();
                    if let Some(second) =
                        needed.then(|| op.second(by_b, value(a), value(b), y)).flatten()
                    {
                        result.add_second(second, by_b != 1, g, h);
                    }
                }
            }
            Node::Branch(_, [by, low, high]) => {
                return Some(Derivatives::blend(value(by), of(low), of(high)));
            }
            Node::Call(site, k) => {
                let CallSite { call, arguments } = &self.graph.calls[site as usize];
                let partials = self.last_call.results(site, || {
                    let x: Vec<Expr> = arguments.iter().map(|&a| value(a)).collect();
                    partials(call, &x, self.second, self.budget)
                        .map_err(expr::fail)
                        .unwrap_or_default()
                });
                let row = partials.iter().skip(k as usize * arguments.len());
                for (i, (&a, (first, seconds))) in arguments.iter().zip(row).enumerate() {
                    result.add_multiple(ScaledNode::factored(*first), of(a));
                    for &(j, second) in seconds.iter().filter(|entry| entry.0 <= i) {
                        let (g, h) = (&of(arguments[j]).gradient, &of(a).gradient);
                        result.add_second(second, j == i, g, h);
                    }
                }
            }
            Node::Input | Node::Constant(_) | Node::Unary(..) => {}
        }
        Some(result.merged())
    }

    fn run(&mut self, function: &Function, order: Order, inputs: &[Expr]) -> Option<()> {
        let graph = &function.graph;
        let mut uses = graph.uses(&function.outputs);
        let (inner, mut terms) = (graph.inner_sums(&uses), Vec::new());
        for (id, &node) in graph.nodes.iter().enumerate() {
            if uses[id] == 0 {
                continue;
            }
            if expr::has_failed() {
                return None;
            }
            let y = if node == Node::Input {
                inputs[id]
            } else {
                graph.apply(node, |a| self.values[a as usize])
            };
            (self.values[id], self.regularity[id]) = (y, self.regularity(node));
            if order == Order::Value || inner[id] {
                continue;
            }
            terms.clear();
            self.derivatives[id] = if id < function.variables() {
                Derivatives {
                    gradient: vec![((id as u32, 0), ScaledNode(1.0.into(), None))],
                    hessian: Vec::new(),
                }
            } else if graph.linear(id as Id).is_some() {
                graph.flatten(id as Id, &|a| a as usize == id || inner[a as usize], &mut terms);
                self.sum(&terms)?
            } else {
                terms.extend(graph.operands(node).map(|id| Term { factor: 1.0.into(), id }));
                self.chain(node, y)?
            };
            for term in &terms {
                uses[term.id as usize] -= 1;
                if uses[term.id as usize] == 0 {
                    self.derivatives[term.id as usize] = Derivatives::default();
                }
            }
        }
        Some(())
    }
}

/// A function that gives, for each output of `function`, its value, the code of its regularity and
/// its derivatives up to `order`. Fails if that takes more than `limit` products.
pub fn differentiate(
    function: &Function,
    order: Order,
    limit: usize,
) -> Result<(Function, Vec<Layout>), Error> {
    let (count, mut layouts) = (function.graph.nodes.len(), Vec::new());
    budget::ask_for_nodes(count)?;
    let derived =
        Function::trace_with_parameters(function.variables(), function.parameters(), |x, p| {
            expr::reserve(count * (1 + order as usize));
            let mut sweep = ForwardSweep {
                graph: &function.graph,
                last_call: LastCall::NONE,
                second: order >= Order::Hessian,
                budget: limit,
                values: vec![Expr::zero(); count],
                regularity: vec![None; count],
                derivatives: vec![
                    Derivatives::default();
                    if order == Order::Value { 0 } else { count }
                ],
            };
            let (mut outputs, none) = (Vec::new(), Derivatives::default());
            if sweep.run(function, order, &[x, p].concat()).is_none() {
                return outputs;
            }
            for id in function.outputs.iter().map(|&id| id as usize) {
                let Derivatives { gradient, hessian } = sweep.derivatives.get(id).unwrap_or(&none);
                layouts.push(Layout {
                    value: outputs.len(),
                    gradient: gradient.iter().map(|&((i, _), _)| i as usize).collect(),
                    hessian: hessian.iter().map(|&((i, j), _)| (i as usize, j as usize)).collect(),
                });
                outputs.extend([
                    sweep.values[id],
                    sweep.regularity[id].unwrap_or(Regularity::Smooth.code().into()),
                ]);
                outputs.extend(gradient.iter().chain(hessian).map(|entry| entry.1.expr()));
            }
            outputs
        })?;
    budget::ask_for_nodes(derived.graph.nodes.len())?;
    if layouts.len() == function.outputs() {
        Ok((derived, layouts))
    } else {
        Err(Error::TooLarge(limit))
    }
}
