//! The normal form: the few operations that the enclosure methods have rules for.
//!
//! A method first [lowers](Function::lowered) the function, and then matches every [`Operation`] by
//! name. A new operation of two arguments does not compile until it has an arm in each match here.
#![deny(clippy::wildcard_enum_match_arm)]

use super::node::{Graph, Id, Node};
use crate::ops::{Binary, Unary};
use crate::{Error, Expr, Function, Real};

/// What a node does, as an enclosure method sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    Input,
    /// A constant plus multiples of nodes, which [`Graph::flatten`] lists.
    Linear,
    Product(Id, Id),
    Unary(Unary, Id),
    /// An operation that lowering has left in place, because it has no such form or the method asked to
    /// keep it. Without a rule of its own, a method may use only its range, guards and derivatives.
    Binary(Binary, Id, Id),
    /// As in [`Node::Branch`].
    Branch(bool, [Id; 3]),
    /// As in [`Node::Call`].
    Call(u32, u32),
}

impl Graph {
    pub(crate) fn operation(&self, id: Id) -> Operation {
        match self.node(id) {
            _ if self.linear(id).is_some() => Operation::Linear,
            Node::Input => Operation::Input,
            Node::Constant(_) => Operation::Linear,
            Node::Unary(op, a) => Operation::Unary(op, a),
            Node::Binary(Binary::Mul, a, b) => Operation::Product(a, b),
            Node::Binary(op, a, b) => Operation::Binary(op, a, b),
            Node::Branch(blend, operands) => Operation::Branch(blend, operands),
            Node::Call(site, result) => Operation::Call(site, result),
        }
    }
}

/// op(a, b) in sums, products and functions of one argument, if it has such a form.
fn identity(op: Binary, a: Expr, b: Expr) -> Option<Expr> {
    match op {
        Binary::Div => Some(a * b.recip()),
        Binary::Pow => Some((b * a.ln()).exp()),
        Binary::Min => Some((a + b - (a - b).abs()) * 0.5),
        Binary::Max => Some((a + b + (a - b).abs()) * 0.5),
        Binary::Hypot => Some((a.sqr() + b.sqr()).sqrt()),
        Binary::Add | Binary::Sub | Binary::Mul | Binary::Atan2 => None,
    }
}

impl Function {
    /// The same function, with quotients, powers, `min`, `max` and `hypot` written as sums, products
    /// and functions of one argument, except where `keeps` returns true. No regularity is gained.
    ///
    /// Only a power changes its domain, by losing the base 0. The lanes enclose exp(b·ln a) there all
    /// the same. A method that removes points outside the domain must keep a power whose base may vanish.
    pub(crate) fn lowered(&self, keeps: &dyn Fn(Binary, Id, Id) -> bool) -> Result<Self, Error> {
        self.rewritten(&self.graph.uses(&self.outputs), &mut |id, values| {
            let Operation::Binary(op, a, b) = self.graph.operation(id) else { return None };
            (!keeps(op, a, b)).then(|| identity(op, values[a as usize], values[b as usize]))?
        })
    }
}
