//! A function's record and the rules of its operations, laid open for the writer of certificates.

use std::f64::consts;

use super::function::Function;
use super::node::{Id, Node};
use crate::number::constant::Identity;
use crate::number::ratio::Ratio;
use crate::ops::Unary;
use crate::{Expr, Interval, Real, Regularity};

/// All that the record knows of a constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Known {
    /// It is this double.
    Double(f64),
    /// It is this fraction.
    Ratio(Ratio),
    /// It is the shortest decimal that rounds to this double.
    Decimal(f64),
    /// It is π, or −π if the flag is set.
    Pi(bool),
    /// It is e, or −e if the flag is set.
    E(bool),
    /// Only its enclosure is known.
    Enclosed,
}

/// A node with its place. A constant comes with its enclosure, and what else is known of it.
type RecordedNode = (Id, Node, Option<(Interval, Known)>);

/// The nodes that a function's outputs read, in order, and the places of those outputs.
pub fn record(function: &Function) -> (impl Iterator<Item = RecordedNode>, &[Id]) {
    let used = (0..).zip(function.graph.uses(&function.outputs)).filter(|node| node.1 > 0);
    (used.map(|(id, _)| (id, function.graph.node(id), known(function, id))), &function.outputs)
}

fn known(function: &Function, id: Id) -> Option<(Interval, Known)> {
    let constant = function.graph.constant(id)?;
    let nearest = constant.nearest;
    let known = match constant.identity {
        Identity::Double => Known::Double(nearest),
        Identity::Ratio(ratio) => Known::Ratio(ratio),
        Identity::ShortDecimal => Known::Decimal(nearest),
        Identity::Named if nearest.abs() == consts::PI => Known::Pi(nearest < 0.0),
        Identity::Named if nearest.abs() == consts::E => Known::E(nearest < 0.0),
        Identity::Named | Identity::Unknown => Known::Enclosed,
    };
    Some((constant.enclosure, known))
}

/// Whether a ≤ b, if both are constants and what is known of them decides it.
pub fn is_at_most(a: Expr, b: Expr) -> Option<bool> {
    let (a, b) = (a.known()?, b.known()?);
    if let (Some([p, q]), Some([r, s])) = (a.ratio().map(Ratio::parts), b.ratio().map(Ratio::parts))
    {
        return Some(p * s <= r * q);
    }
    let is_same = a == b && a.identity != Identity::Unknown;
    if is_same || a.enclosure.sup() <= b.enclosure.inf() {
        return Some(true);
    }
    (a.enclosure.inf() > b.enclosure.sup()).then_some(false)
}

impl Unary {
    /// op(x).
    #[inline]
    pub fn of<T: Real>(self, x: T) -> T {
        x.unary(self)
    }

    /// The first two derivatives where it is smooth, given y = op(x).
    #[inline]
    pub fn derivatives<T: Real>(self, x: T, y: T) -> [T; 2] {
        let first = self.first(x, y);
        [first, self.second(x, y, first).unwrap_or(T::zero())]
    }

    /// How regular it is on `x`.
    #[inline]
    pub fn regularity(self, x: Interval) -> Regularity {
        self.guard(x).map_or(Regularity::Smooth, |(guard, number)| guard.allows(number))
    }

    /// The function that takes each value back to its argument, if the table has one.
    #[inline]
    pub fn undone_by(self) -> Option<Self> {
        self.inverse()
    }
}
