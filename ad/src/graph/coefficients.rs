//! Takes constant factors out of products, so that (2x)·y and (8x)·y share the product x·y.
//!
//! The function and its domain stay as they are.

use super::expr::Expr;
use super::node::Node;
use crate::number::real::Primitive;
use crate::ops::Binary;
use crate::{Error, Function};

/// The same function, with the constant factors of each product applied last.
pub fn coefficients_last(function: &Function) -> Result<Function, Error> {
    let graph = &*function.graph;
    let mut rewrite = |id, values: &[Expr]| match graph.node(id) {
        Node::Binary(Binary::Mul, a, b) if graph.constant(b).is_none() => {
            let [(first, a), (second, b)] = [a, b].map(|id| values[id as usize].factored());
            // Far from 1, a factor may be what keeps the product from overflowing.
            let factor = first * second;
            let is_moderate = factor.enclosure.mig() > 1e-30 && factor.enclosure.mag() < 1e30;
            is_moderate.then(|| a * b * Expr::constant(factor))
        }
        _ => None,
    };
    function.rewritten(&graph.uses(&function.outputs), &mut rewrite)
}
