//! The squares in a sum, and their residuals.

use std::cell::Cell;

use super::expr::Expr;
use super::linear::Term;
use super::node::{Id, Node};
use super::simplify::total;
use super::sum::Sum;
use crate::number::constant::Constant;
use crate::number::real::Primitive;
use crate::ops::{Binary, Unary};
use crate::{Error, Function, Real};

/// A residual as factor·numerator/denominator + offset. No numerator stands for 1.
struct Quotient {
    factor: Constant,
    numerator: Option<Id>,
    denominator: Id,
    offset: Constant,
}

/// The place of a term among some outputs, and that of its residual if it is a square.
pub(crate) type TermPlaces = (usize, Option<usize>);

/// The most linear operations looked through between a square and its quotient.
const MOST_WRAPPERS: usize = 8;

impl Sum {
    /// The base and half the exponent of a term that is a positive multiple of an even power.
    fn square(&self, term: &Term) -> Option<(Id, i32)> {
        match self.function.graph.node(term.id) {
            _ if term.factor.enclosure.inf() <= 0.0 => None,
            Node::Unary(Unary::Sqr, base) => Some((base, 1)),
            Node::Unary(Unary::Powi(n @ 2..), base) if n % 2 == 0 => Some((base, n / 2)),
            _ => None,
        }
    }

    /// The residual of a term that is a square: the value whose square it is, given the values of
    /// the nodes.
    fn residual(&self, term: &Term, values: &[Expr]) -> Option<Expr> {
        self.square(term).map(|(base, n)| values[base as usize].powi(n) * weight(term))
    }

    /// The base of a square, if it is a quotient by something that varies, scaled and shifted.
    fn quotient(&self, term: &Term) -> Option<Quotient> {
        let (graph, base) = (&self.function.graph, self.square(term).filter(|s| s.1 == 1)?.0);
        let (opened, mut terms) = (Cell::new(0), Vec::new());
        let open = |_| opened.replace(opened.get() + 1) < MOST_WRAPPERS;
        let offset = graph.flatten(base, &open, &mut terms);
        let [Term { factor, id }] = terms[..] else { return None };
        let (numerator, denominator) = match graph.node(id) {
            Node::Binary(Binary::Div, a, b) => (Some(a), b),
            Node::Unary(Unary::Recip, b) => (None, b),
            _ => return None,
        };
        Some(Quotient { factor, numerator, denominator, offset })
    }

    /// How many terms are squares.
    pub fn squares(&self) -> usize {
        self.terms.iter().filter_map(|term| self.square(term)).count()
    }

    /// How many of those are squares of quotients of linear functions.
    pub fn squared_fractions(&self) -> usize {
        let quotients: Vec<_> = self.terms.iter().filter_map(|term| self.quotient(term)).collect();
        let (graph, mut is_linear) = (&self.function.graph, Vec::new());
        for (&node, id) in graph.nodes.iter().zip(0..).take_while(|_| !quotients.is_empty()) {
            let keeps =
                matches!(node, Node::Input | Node::Constant(_)) || graph.linear(id).is_some();
            is_linear.push(keeps && graph.operands(node).all(|a| is_linear[a as usize]));
        }
        let is_fraction = |q: &&Quotient| {
            q.numerator.iter().chain([&q.denominator]).all(|&id| is_linear[id as usize])
        };
        quotients.iter().filter(is_fraction).count()
    }

    /// A function that gives the terms that are no squares, and then what `parts` makes of each square
    /// from its term, its residual and the values of the nodes.
    fn apart<const N: usize>(
        &self,
        parts: impl Fn(&Term, Expr, &[Expr]) -> [Expr; N],
    ) -> Result<Function, Error> {
        let split = |x: &[Expr]| {
            let values =
                self.function.values(x, &self.function.graph.uses(&self.function.outputs[..1]));
            let (mut outputs, mut rest) = (vec![0.0.into()], Vec::new());
            for term in &self.terms {
                match self.residual(term, &values) {
                    Some(residual) => outputs.extend(parts(term, residual, &values)),
                    None => rest.push(*term),
                }
            }
            outputs[0] = total(self.constant, &rest, |id| values[id as usize]);
            outputs
        };
        Function::trace_vector(self.function.variables(), split)
    }

    /// Output 0 as rest + Σ residual²: a function that gives the rest, and then each residual.
    pub(crate) fn residuals(&self) -> Result<Function, Error> {
        self.apart(|_, residual, _| [residual])
    }

    /// Output 0 as rest + Σ q²/w, where it is defined: the rest, and then each q with its w.
    pub(crate) fn quotients(&self) -> Result<Function, Error> {
        self.apart(|term, residual, values| match self.quotient(term) {
            Some(Quotient { factor, numerator, denominator, offset }) => {
                let above = numerator.map_or(1.0.into(), |id| values[id as usize]);
                let below = values[denominator as usize];
                let q = above * Expr::constant(factor) + below * Expr::constant(offset);
                [q * weight(term), below.sqr()]
            }
            None => [residual, 1.0.into()],
        })
    }

    /// A function that gives the further outputs, and then the constant, the terms and the residuals
    /// of those that are squares. Also the places of each term and its residual.
    pub(crate) fn pieces(&self) -> Result<(Function, Vec<TermPlaces>), Error> {
        let (function, mut pieces) = (&self.function, Vec::new());
        let split = |x: &[Expr]| {
            let values = function.values(x, &function.graph.uses(&function.outputs));
            let mut outputs: Vec<Expr> =
                function.outputs[1..].iter().map(|&id| values[id as usize]).collect();
            let mut place = |y| {
                outputs.push(y);
                outputs.len() - 1
            };
            pieces.push((place(Expr::constant(self.constant)), None));
            for term in &self.terms {
                let value = place(values[term.id as usize] * Expr::constant(term.factor));
                pieces.push((value, self.residual(term, &values).map(&mut place)));
            }
            outputs
        };
        Ok((Function::trace_vector(function.variables(), split)?, pieces))
    }
}

/// The square root of a term's factor, by which its base is multiplied to give the residual.
fn weight(term: &Term) -> Expr {
    Expr::constant(term.factor).sqrt()
}
