//! Linear relaxations in a lifted space, with a *column* for each variable and for each nonlinear
//! term (McCormick, "Computability of global solutions to factorable nonconvex programs"; Tawarmalani
//! and Sahinidis, "A polyhedral branch-and-cut approach to global optimization").
//!
//! Each output is then linear in the columns, and *cuts* tie a term's column to its arguments. A cut
//! holds at the lifted image of every point of the box at which all outputs are defined and in the
//! ranges asked for. Which cuts to take is the caller's choice.

mod curve;
mod lifting;
mod norm;
mod tuning;

use std::sync::Arc;

use self::lifting::{Lifting, TermKind};
use super::hc4::Hc4;
use crate::graph::linear_form::LinearForm;
use crate::{Error, Function, Interval, Order};

/// The side from which a cut holds a term's column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The column is at least a linear function of the arguments.
    Below,
    /// The column is at most one.
    Above,
}

impl Side {
    /// 1 for `Below`, and −1 for `Above`.
    pub fn sign(self) -> f64 {
        if self == Self::Below { 1.0 } else { -1.0 }
    }
}

/// A function in the lifted space, and the ranges of its columns on one box. Clones share the code.
#[derive(Clone, Debug)]
pub struct Lifted {
    lifting: Arc<Lifting>,
    /// Its outputs are the function's, and then the column and the two arguments of each term.
    hc4: Hc4,
    columns: Vec<Interval>,
    arguments: Vec<[Interval; 2]>,
}

impl Lifted {
    /// Lifts a function for boxes within `domain`, unless it needs more than `limit` columns. Only
    /// the points count at which the variables marked in `whole` are whole numbers.
    pub fn new(
        function: &Function,
        domain: &[Interval],
        whole: &[bool],
        limit: usize,
    ) -> Result<Self, Error> {
        let (lifting, traced) = Lifting::new(function, domain, whole, limit)?;
        let hc4 = Hc4::new(&traced, Order::Value, usize::MAX)?;
        Ok(Self { lifting: lifting.into(), hc4, columns: Vec::new(), arguments: Vec::new() })
    }

    /// Each output of the function.
    pub fn outputs(&self) -> &[LinearForm] {
        &self.lifting.outputs
    }

    /// The columns that stand for terms. Each comes after those that it reads.
    pub fn terms(&self) -> std::ops::Range<usize> {
        self.lifting.variables..self.lifting.variables + self.lifting.terms.len()
    }

    /// What the term of a column reads. It has cuts unless both are constant.
    pub fn arguments(&self, column: usize) -> &[LinearForm; 2] {
        &self.lifting.terms[column - self.lifting.variables].arguments
    }

    /// The column that is the product of two others, if there is one.
    pub fn product(&self, a: usize, b: usize) -> Option<usize> {
        self.lifting.product(a, b)
    }

    /// Narrows boxes, which take the lanes in order, to where each output is in its range. Returns
    /// the cost.
    pub fn enclose<'a>(
        &mut self,
        boxes: impl ExactSizeIterator<Item = &'a [Interval]>,
        allowed: impl Fn(usize) -> Interval,
    ) -> usize {
        let (count, cost) = (boxes.len(), self.hc4.enclose(boxes));
        for k in 0..self.lifting.outputs.len() {
            (0..count).for_each(|lane| self.hc4.require(lane, k, allowed(k)));
        }
        cost + self.hc4.backward() + self.hc4.forward()
    }

    /// Turns to the box on one lane. Returns the ranges of its columns, unless no point is left.
    pub fn select(&mut self, lane: usize) -> Option<&[Interval]> {
        self.columns.clear();
        self.columns.extend(self.hc4.sides(lane)?);
        self.arguments.clear();
        let mut values =
            self.hc4.get(lane).outputs().skip(self.lifting.outputs.len()).map(|y| y.value());
        while let (Some(column), Some(a), Some(b)) = (values.next(), values.next(), values.next()) {
            self.columns.push(column);
            self.arguments.push([a, b]);
        }
        self.columns.iter().all(|range| !range.is_empty()).then_some(&self.columns)
    }

    /// Narrows the variables of the selected box to `sides`, which must lie within it.
    pub fn narrow(&mut self, sides: &[Interval]) {
        self.columns[..sides.len()].copy_from_slice(sides);
    }

    /// The ranges of the columns on the selected box.
    pub fn columns(&self) -> &[Interval] {
        &self.columns
    }

    /// About the value that a term has at the other columns of `point`. It may be NaN.
    pub fn value(&self, column: usize, point: &[f64]) -> f64 {
        let k = column - self.lifting.variables;
        let ([a, b], definition) = (self.at(k, point), self.lifting.terms[k].definition);
        match definition {
            TermKind::Product => a * b,
            TermKind::Quotient => a / b,
            TermKind::Curve(curve) => curve.value(a),
            TermKind::Opaque(_) => f64::NAN,
        }
    }

    /// The arguments of term k at a point, moved into their ranges.
    fn at(&self, k: usize, point: &[f64]) -> [f64; 2] {
        let (forms, ranges) = (&self.lifting.terms[k].arguments, self.arguments[k]);
        [0, 1].map(|i| forms[i].at(point).max(ranges[i].inf()).min(ranges[i].sup()))
    }

    /// Sets `cut` to a form that is at most zero, and that holds a term from one side as tightly as
    /// may be at `point`. Returns whether there is one.
    pub fn cut(&self, column: usize, side: Side, point: &[f64], cut: &mut LinearForm) -> bool {
        let exists = self.cut_by_definition(column, side, point, cut);
        if side == Side::Below && !(exists && cut.at(point) > 1e-9 * point[column].abs()) {
            return self.lifting.under_norm(column, point).map(|plane| *cut = plane).is_some()
                || exists;
        }
        exists
    }

    fn cut_by_definition(
        &self,
        column: usize,
        side: Side,
        point: &[f64],
        cut: &mut LinearForm,
    ) -> bool {
        let k = column - self.lifting.variables;
        let (term, [a, b], sign) = (&self.lifting.terms[k], self.arguments[k], side.sign());
        let at = self.at(k, point);
        // The weights of the column and of the two arguments, and a constant.
        let found = match term.definition {
            TermKind::Product => mccormick([a, b], at, sign).map(|([p, q], c)| ([-sign, p, q], c)),
            // The dividend is the column times the divisor.
            TermKind::Quotient => {
                let sign = if at[1] > 0.0 { -sign } else { sign };
                let found = mccormick([self.columns[column], b], [point[column], at[1]], sign);
                found.map(|([p, q], c)| ([p, -sign, q], c))
            }
            TermKind::Curve(curve) => {
                let line = curve.support(a, at[0], sign, term.is_whole);
                line.map(|(slope, offset)| ([-sign, slope, 0.0], offset.into()))
            }
            TermKind::Opaque(_) => None,
        };
        let Some(([own, first, second], constant)) = found else { return false };
        cut.terms.clear();
        cut.terms.push((column, own.into()));
        cut.constant = constant;
        cut.add_multiple(first.into(), &term.arguments[0]);
        cut.add_multiple(second.into(), &term.arguments[1]);
        cut.is_bounded()
    }
}

/// The weights and the constant with sign·a·b ≥ weights·(a, b) + constant that are best at a point.
/// They come from sign·(a − p)(b − q) ≥ 0 for a corner (p, q) of the ranges.
fn mccormick([a, b]: [Interval; 2], at: [f64; 2], sign: f64) -> Option<([f64; 2], Interval)> {
    let ends = if sign > 0.0 { [b.inf(), b.sup()] } else { [b.sup(), b.inf()] };
    let corners = [(a.inf(), ends[0]), (a.sup(), ends[1])];
    let corners = corners.into_iter().filter(|(p, q)| p.is_finite() && q.is_finite());
    let slack = |(p, q): (f64, f64)| ((at[0] - p) * (at[1] - q)).abs();
    let (p, q) = corners.min_by(|&x, &y| slack(x).total_cmp(&slack(y)))?;
    Some(([sign * q, sign * p], Interval::from(-sign * p) * q))
}
