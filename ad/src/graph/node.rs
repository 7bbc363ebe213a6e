//! A function as a list of nodes, each after its operands.

use rustc_hash::FxHashMap;

use crate::budget::Charge;
use crate::number::constant::{Constant, Identity};
use crate::number::ratio::Ratio;
use crate::ops::regularity::Guard;
use crate::ops::{Binary, Call, Unary};
use crate::{Interval, Real, Regularity};

/// The place of a node in its graph.
pub type Id = u32;

/// One operation of a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A variable or a parameter. Input k is node k.
    Input,
    /// The constant at this index.
    Constant(u32),
    /// A function of one node.
    Unary(Unary, Id),
    /// A function of two nodes.
    Binary(Binary, Id, Id),
    /// A choice `[by, low, high]`: `low` where `by` ≤ 0, and `high` elsewhere. With the flag set it is
    /// a *blend*, whose enclosure holds both branches where `by` is zero, as a derivative needs.
    Branch(bool, [Id; 3]),
    /// One result of a call: the call's index in `Graph::calls`, and then the result's index. A call
    /// with n results has n + 1 nodes in a row. The last holds the call's regularity code.
    Call(u32, u32),
}

/// A call, and the places of its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CallSite {
    pub call: Call,
    pub arguments: Box<[u32]>,
}

impl CallSite {
    /// The results and the code of their regularity, given the value at each place.
    #[inline(never)]
    pub fn results<T: Real>(&self, value: &dyn Fn(u32) -> T) -> Vec<T> {
        T::results_of(&self.call, &self.arguments.iter().map(|&a| value(a)).collect::<Vec<_>>())
    }
}

/// The results of the last call of a pass, so that the nodes of one call share one evaluation.
pub(crate) struct LastCall<T>(Option<u32>, Vec<T>);

impl<T> LastCall<T> {
    pub const NONE: Self = Self(None, Vec::new());

    pub fn results(&mut self, site: u32, evaluate: impl FnOnce() -> Vec<T>) -> &[T] {
        if self.0.replace(site) != Some(site) {
            self.1 = evaluate();
        }
        &self.1
    }
}

impl Node {
    /// The same operation on other nodes. The arguments of a call are not in its nodes.
    #[inline]
    pub(crate) fn map(self, to: impl Fn(Id) -> Id) -> Self {
        match self {
            Self::Input | Self::Constant(_) | Self::Call(..) => self,
            Self::Unary(op, a) => Self::Unary(op, to(a)),
            Self::Binary(op, a, b) => Self::Binary(op, to(a), to(b)),
            Self::Branch(blend, ids) => Self::Branch(blend, ids.map(to)),
        }
    }
}

/// Nodes, with their constants and calls.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub(crate) nodes: Vec<Node>,
    pub(crate) constants: Vec<Constant>,
    pub(crate) calls: Vec<CallSite>,
    _charge: Charge,
}

impl Graph {
    /// The node at `id`.
    #[inline]
    pub fn node(&self, id: Id) -> Node {
        self.nodes[id as usize]
    }

    /// The nodes that a node reads.
    #[inline]
    pub fn operands(&self, node: Node) -> impl Iterator<Item = Id> {
        let (own, count, listed): (_, _, &[Id]) = match node {
            Node::Input | Node::Constant(_) => ([0; 3], 0, &[]),
            Node::Unary(_, a) => ([a, 0, 0], 1, &[]),
            Node::Binary(_, a, b) => ([a, b, 0], 2, &[]),
            Node::Branch(_, ids) => (ids, 3, &[]),
            Node::Call(site, _) => ([0; 3], 0, &self.calls[site as usize].arguments),
        };
        (0..count + listed.len()).map(move |k| if k < count { own[k] } else { listed[k] })
    }

    /// The node's value, if it is a constant.
    #[inline]
    pub fn constant(&self, id: Id) -> Option<Constant> {
        match self.node(id) {
            Node::Constant(k) => Some(self.constants[k as usize]),
            _ => None,
        }
    }

    /// The value of a node that is no input, given those of its operands.
    #[inline]
    pub(crate) fn apply<T: Real>(&self, node: Node, value: impl Fn(Id) -> T) -> T {
        match node {
            Node::Input => T::within(Interval::ENTIRE),
            Node::Constant(k) => T::constant(self.constants[k as usize]),
            Node::Unary(op, a) => value(a).unary(op),
            Node::Binary(op, a, b) => value(a).binary(op, value(b)),
            Node::Branch(blend, [by, low, high]) => {
                value(by).branch(blend, value(low), value(high))
            }
            Node::Call(site, k) => self.calls[site as usize].results(&value)[k as usize],
        }
    }

    /// How many times each node is read on the way to `outputs`, an output counting once.
    pub(crate) fn uses(&self, outputs: &[Id]) -> Vec<u32> {
        let mut uses = vec![0; self.nodes.len()];
        outputs.iter().for_each(|&id| uses[id as usize] += 1);
        for (id, &node) in self.nodes.iter().enumerate().rev() {
            if uses[id] > 0 {
                self.operands(node).for_each(|a| uses[a as usize] += 1);
            }
        }
        uses
    }
}

/// A graph under construction. Equal subexpressions become one node. Every simplification keeps
/// the function's values and its domain, so 0·x stays as it is.
#[derive(Default)]
pub(crate) struct Builder {
    pub graph: Graph,
    /// A fast index for finding equal nodes: for each node, the first two nodes that have it as
    /// their latest operand, or 0. It spares most look-ups a hash table, since the latest operand
    /// is nearly always still in the cache and has few readers.
    readers: Vec<[Id; 2]>,
    /// The nodes for which `readers` had no room, and those that folded to a constant.
    others: FxHashMap<Node, Id>,
    constants: FxHashMap<(u64, Identity), Id>,
    /// The first node of each call.
    calls: FxHashMap<CallSite, Id>,
}

impl Builder {
    pub fn new(inputs: usize) -> Self {
        Self {
            graph: Graph { nodes: vec![Node::Input; inputs], ..Graph::default() },
            readers: vec![[0; 2]; inputs],
            ..Self::default()
        }
    }

    /// Hands the graph over, and charges the budget for it.
    pub fn finish(&mut self) -> Graph {
        let graph = std::mem::take(&mut self.graph);
        let charge = Charge::new(size_of_val(&graph.nodes[..]) + size_of_val(&graph.constants[..]));
        Graph { _charge: charge, ..graph }
    }

    pub fn reserve(&mut self, nodes: usize) {
        self.graph.nodes.reserve(nodes);
        self.readers.reserve(nodes);
    }

    fn push(&mut self, node: Node) -> Id {
        self.graph.nodes.push(node);
        self.readers.push([0; 2]);
        (self.graph.nodes.len() - 1) as Id
    }

    /// Constants share a node only if they are known to be the same number. Otherwise
    /// (x − a)·(x − b) could turn into a square.
    pub fn constant(&mut self, constant: Constant) -> Id {
        let id = self.graph.nodes.len() as Id;
        if constant.identity != Identity::Unknown {
            let known = *self
                .constants
                .entry(((constant.nearest + 0.0).to_bits(), constant.identity))
                .or_insert(id);
            if known != id {
                return known;
            }
        }
        self.graph.constants.push(constant);
        self.push(Node::Constant(self.graph.constants.len() as u32 - 1))
    }

    pub fn unary(&mut self, op: Unary, a: Id) -> Id {
        match (op, self.graph.node(a)) {
            (Unary::Neg, Node::Unary(Unary::Neg, b)) => b,
            (Unary::Sqr, Node::Unary(Unary::Neg | Unary::Abs, b)) => self.unary(op, b),
            _ => self.share(Node::Unary(op, a)),
        }
    }

    pub fn binary(&mut self, op: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Div, Max, Min, Mul, Sub};
        // A constant goes second in a commutative operation, and otherwise the later node does.
        let rank = |id| (self.graph.constant(id).is_some(), id);
        let (a, b) =
            if matches!(op, Add | Mul | Min | Max) && rank(a) > rank(b) { (b, a) } else { (a, b) };
        let is = |id, x| self.graph.constant(id).is_some_and(|c| c.is(x));
        match (op, self.graph.node(a), self.graph.node(b)) {
            (Add | Sub, ..) if is(b, 0.0) => a,
            (Mul | Div, ..) if is(b, 1.0) => a,
            (Mul, ..) if is(a, 1.0) => b,
            (Mul | Div, ..) if is(b, -1.0) => self.unary(Unary::Neg, a),
            (Sub, ..) if is(a, 0.0) => self.unary(Unary::Neg, b),
            (Div, ..) if is(a, 1.0) => self.unary(Unary::Recip, b),
            (Mul, ..) if a == b => self.unary(Unary::Sqr, a),
            (Min | Max, ..) if a == b => a,
            (Add, _, Node::Unary(Unary::Neg, c)) => self.binary(Sub, a, c),
            (Add, Node::Unary(Unary::Neg, c), _) => self.binary(Sub, b, c),
            (Sub, _, Node::Unary(Unary::Neg, c)) => self.binary(Add, a, c),
            _ => self.share(Node::Binary(op, a, b)),
        }
    }

    /// Adds the nodes of a call, and returns the first. A call on constants is not folded.
    pub fn call(&mut self, site: CallSite) -> Id {
        let next = self.graph.nodes.len() as Id;
        let first = *self.calls.entry(site.clone()).or_insert(next);
        if first == next {
            let index = self.graph.calls.len() as u32;
            (0..=site.call.results as u32).for_each(|k| _ = self.push(Node::Call(index, k)));
            self.graph.calls.push(site);
        }
        first
    }

    /// Adds a node that is no input, constant or call.
    pub fn add(&mut self, node: Node) -> Id {
        match node {
            Node::Unary(op, a) => self.unary(op, a),
            Node::Binary(op, a, b) => self.binary(op, a, b),
            _ => self.share(node),
        }
    }

    fn share(&mut self, node: Node) -> Id {
        let next = self.graph.nodes.len() as Id;
        let varying = self.graph.operands(node).filter(|&a| self.graph.constant(a).is_none());
        let Some(latest) = varying.max() else { return self.fold(node) };
        let readers = &mut self.readers[latest as usize];
        let known = match readers
            .iter_mut()
            .find(|id| **id == 0 || self.graph.nodes[**id as usize] == node)
        {
            Some(vacant @ 0) => {
                *vacant = next;
                next
            }
            Some(known) => *known,
            None => *self.others.entry(node).or_insert(next),
        };
        if known == next { self.push(node) } else { known }
    }

    /// Adds an operation on constants, as a constant if it is defined.
    fn fold(&mut self, node: Node) -> Id {
        if let Some(&known) = self.others.get(&node) {
            return known;
        }
        let id = match fold(node, |a| self.graph.constant(a).unwrap_or(0.0.into())) {
            Some(constant) => self.constant(constant),
            None => self.push(node),
        };
        self.others.insert(node, id);
        id
    }
}

/// Whether the guards of a node's operation prove it defined on the ranges of its operands. A call
/// has no guards to prove that by.
pub(crate) fn is_defined(node: Node, range: impl Fn(Id) -> Interval) -> bool {
    let holds = |guard: Option<(Guard, Interval)>| {
        guard.is_none_or(|(g, x)| g.allows(x) >= Regularity::Defined)
    };
    match node {
        Node::Unary(op, a) => holds(op.guard(range(a))),
        Node::Binary(op, a, b) => op.guards(range(a), range(b)).into_iter().all(holds),
        Node::Input | Node::Constant(_) | Node::Branch(..) => true,
        Node::Call(..) => false,
    }
}

/// The range of a node, if its operation is proven to be defined on those of its operands.
pub(crate) fn enclosure_if_defined(
    graph: &Graph,
    node: Node,
    range: impl Fn(Id) -> Interval,
) -> Option<Interval> {
    is_defined(node, &range).then(|| graph.apply(node, range)).filter(|y| !y.is_empty())
}

/// The value of an operation on constants, if it is proven to be defined.
pub(crate) fn fold(node: Node, operand: impl Fn(Id) -> Constant) -> Option<Constant> {
    let graph = Graph::default();
    let enclosure = enclosure_if_defined(&graph, node, |a| operand(a).enclosure)?;
    let constant = Constant::computed(enclosure, graph.apply(node, |a| operand(a).nearest));
    let exact = || match node {
        Node::Unary(Unary::Neg, a) => operand(a).ratio().map(Ratio::negated),
        Node::Unary(Unary::Recip, a) => Ratio::ONE.binary(Binary::Div, operand(a).ratio()?),
        Node::Binary(op, a, b) => operand(a).ratio()?.binary(op, operand(b).ratio()?),
        _ => None,
    };
    let ratio = (constant.identity == Identity::Unknown).then(exact).flatten();
    Some(Constant { identity: ratio.map_or(constant.identity, Identity::Ratio), ..constant })
}
