//! Takes a function apart into linear forms and the nonlinear terms that they share.

use rustc_hash::FxHashMap;

use super::curve::LiftedCurve;
use super::tuning::MOST_WORK;
use crate::graph::linear_form::LinearForm;
use crate::graph::node::{Graph, Id, Node};
use crate::graph::normal::Operation;
use crate::ops::{Binary, Unary};
use crate::{Error, Expr, Function, Interval, Real};

/// How the column of a term follows from its two arguments.
#[derive(Clone, Copy, Debug)]
pub enum TermKind {
    Product,
    Quotient,
    /// Of the first argument.
    Curve(LiftedCurve),
    /// This node, known by its range alone. Its arguments tell only which variables it reads.
    Opaque(Id),
}

#[derive(Clone, Debug)]
pub struct LiftedTerm {
    pub definition: TermKind,
    pub arguments: [LinearForm; 2],
    /// Whether its first argument is a whole number at the points that count.
    pub is_whole: bool,
}

/// Identifies a term whose arguments are single columns, so that equal terms share one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum TermKey {
    Product(usize, usize),
    Unary(Unary, usize),
}

impl TermKey {
    fn product(a: usize, b: usize) -> Self {
        if a == b { Self::Unary(Unary::Sqr, a) } else { Self::Product(a.min(b), a.max(b)) }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Lifting {
    pub variables: usize,
    pub terms: Vec<LiftedTerm>,
    pub outputs: Vec<LinearForm>,
    shared: FxHashMap<TermKey, usize>,
}

impl Lifting {
    /// Lifts a function. Also returns a traced function whose outputs are the original ones, followed
    /// for each term by its value and its two arguments.
    pub fn new(
        function: &Function,
        domain: &[Interval],
        whole: &[bool],
        limit: usize,
    ) -> Result<(Self, Function), Error> {
        let ranges = function.values(domain, &function.graph.uses(&function.outputs));
        let function = &function.lowered(&|op, a, b| {
            let is_curve = function.graph.constant(b).is_some();
            op == Binary::Div
                || (op == Binary::Pow && (is_curve || ranges[a as usize].inf() <= 0.0))
        })?;
        let (graph, mut found) = (&*function.graph, Err(Error::TooLarge(limit)));
        let uses = graph.uses(&function.outputs);
        let traced = Function::trace_vector(function.variables(), |x| {
            let mut lifter = Lifter {
                graph,
                lifting: Self { variables: x.len(), ..Self::default() },
                ranges: function.values(domain, &uses),
                values: function.values(x, &uses),
                inner: graph.inner_sums(&uses),
                forms: vec![None; uses.len()],
                columns: x.to_vec(),
                whole: whole.to_vec(),
            };
            if lifter.lift_all(&function.outputs, limit).is_none() {
                return Vec::new();
            }
            let Lifter { lifting, columns, .. } = lifter;
            let of = |form: &LinearForm| expression(form, &columns);
            let terms = lifting.terms.iter().zip(&columns[x.len()..]);
            let terms = terms.flat_map(|(term, &column)| {
                [column, of(&term.arguments[0]), of(&term.arguments[1])]
            });
            let outputs = lifting.outputs.iter().map(of).chain(terms).collect();
            found = Ok(lifting);
            outputs
        })?;
        Ok((found?, traced))
    }

    pub fn product(&self, a: usize, b: usize) -> Option<usize> {
        self.shared.get(&TermKey::product(a, b)).copied()
    }
}

fn expression(form: &LinearForm, columns: &[Expr]) -> Expr {
    let multiples = form.terms.iter().map(|&(column, a)| columns[column] * Expr::within(a));
    multiples.sum::<Expr>() + Expr::within(form.constant)
}

/// The column, if the form is nothing else.
fn bare(form: &LinearForm) -> Option<usize> {
    match form.terms[..] {
        [(column, Interval::ONE)] if form.constant == Interval::ZERO => Some(column),
        _ => None,
    }
}

/// A factor and a form whose product it is. The form is a bare column if that can be.
fn factored(form: LinearForm) -> (Interval, LinearForm) {
    match form.terms[..] {
        [(column, a)] if form.constant == Interval::ZERO && !a.contains(0.0) => {
            (a, LinearForm::of_column(column))
        }
        _ => (Interval::ONE, form),
    }
}

struct Lifter<'a> {
    graph: &'a Graph,
    lifting: Lifting,
    /// Of each node: its range on the domain, its value, whether it is inside a sum, and its form.
    ranges: Vec<Interval>,
    values: Vec<Expr>,
    inner: Vec<bool>,
    forms: Vec<Option<LinearForm>>,
    /// Of each column: its value, and whether that is a whole number.
    columns: Vec<Expr>,
    whole: Vec<bool>,
}

impl Lifter<'_> {
    /// Lifts only what the outputs need, operands first.
    fn lift_all(&mut self, outputs: &[Id], limit: usize) -> Option<()> {
        let (mut waiting, mut work) = (outputs.to_vec(), 0);
        while let Some(&id) = waiting.last() {
            let before = waiting.len();
            if self.forms[id as usize].is_none() {
                waiting.extend(
                    self.operands(id).into_iter().filter(|&a| self.forms[a as usize].is_none()),
                );
                if waiting.len() > before {
                    continue;
                }
                let form = self.lift(id).collected();
                work +=
                    form.terms.len() + if self.is_opaque(id) { self.ranges.len() / 16 } else { 0 };
                self.forms[id as usize] = Some(form);
            }
            waiting.pop();
            (self.columns.len() <= limit && work <= MOST_WORK).then_some(())?;
        }
        self.lifting.outputs = outputs.iter().map(|&id| self.form(id)).collect();
        Some(())
    }

    fn form(&self, id: Id) -> LinearForm {
        self.forms[id as usize].clone().unwrap_or_else(|| LinearForm::of_constant(Interval::ENTIRE))
    }

    /// The constant and the terms of a linear node.
    fn summands(&self, id: Id) -> Option<(Interval, Vec<(Id, Interval)>)> {
        let mut terms = Vec::new();
        self.graph.linear(id)?;
        let constant = self.graph.flatten(id, &|a| a == id || self.inner[a as usize], &mut terms);
        Some((
            constant.enclosure,
            terms.iter().map(|term| (term.id, term.factor.enclosure)).collect(),
        ))
    }

    /// The bases and exponents of a product of positive numbers, if it has several and some power is
    /// no whole one. Through logarithms, such a signomial keeps any convexity that it has.
    fn powers(&self, root: Id) -> Option<(Interval, Vec<(Id, Interval)>)> {
        matches!(self.graph.node(root), Node::Binary(Binary::Mul | Binary::Div, ..))
            .then_some(())?;
        let (mut waiting, mut factor, mut powers) =
            (vec![(root, Interval::ONE)], Interval::ONE, Vec::new());
        let mut steps = 0..256;
        while let Some((id, p)) = waiting.pop() {
            steps.next()?;
            let constant = |a: Id| self.graph.constant(a).map(|c| c.enclosure);
            match self.graph.node(id) {
                Node::Constant(_) if p == Interval::ONE => factor *= constant(id)?,
                Node::Binary(Binary::Mul, a, b) => waiting.extend([(a, p), (b, p)]),
                Node::Binary(Binary::Div, a, b) => waiting.extend([(a, p), (b, -p)]),
                Node::Unary(Unary::Recip, a) => waiting.push((a, -p)),
                Node::Binary(Binary::Pow, a, b) if constant(b).is_some() => {
                    powers.push((a, p * constant(b)?))
                }
                Node::Unary(Unary::Sqrt, a) => powers.push((a, p * 0.5)),
                Node::Unary(Unary::Sqr, a) => powers.push((a, p * 2.0)),
                Node::Unary(Unary::Powi(n), a) => powers.push((a, p * f64::from(n))),
                _ => powers.push((id, p)),
            }
        }
        let is_positive = powers.iter().all(|&(base, _)| self.ranges[base as usize].inf() > 0.0);
        let is_fractional = powers.iter().any(|(_, p)| p.inf().fract() != 0.0);
        (powers.len() > 1 && is_positive && is_fractional).then_some((factor, powers))
    }

    /// Whether a node has no rule here. A power whose exponent varies has been lowered if it could be.
    fn is_opaque(&self, id: Id) -> bool {
        match self.graph.operation(id) {
            Operation::Input | Operation::Linear | Operation::Product(..) => false,
            Operation::Unary(op, _) => op.is_flat(),
            Operation::Binary(Binary::Pow, _, b) => self.graph.constant(b).is_none(),
            Operation::Binary(op, ..) => op != Binary::Div,
            Operation::Branch(..) | Operation::Call(..) => true,
        }
    }

    /// The nodes whose forms `lift` reads. None of them is read through a branch, so each is defined
    /// wherever the node is.
    fn operands(&self, id: Id) -> Vec<Id> {
        match self.summands(id).or_else(|| self.powers(id)) {
            Some((_, parts)) => parts.into_iter().map(|part| part.0).collect(),
            None if self.is_opaque(id) => Vec::new(),
            None => self.graph.operands(self.graph.node(id)).collect(),
        }
    }

    fn lift(&mut self, id: Id) -> LinearForm {
        if let Some((constant, terms)) = self.summands(id) {
            let mut sum = LinearForm::of_constant(constant);
            terms.into_iter().for_each(|(a, factor)| sum.add_multiple(factor, &self.form(a)));
            return sum;
        }
        if let Some((factor, powers)) = self.powers(id) {
            let mut exponent = LinearForm::default();
            for (base, p) in powers {
                exponent.add_multiple(p, &self.unary(Unary::Ln, self.form(base)));
            }
            return self.unary(Unary::Exp, exponent.collected()).scaled(factor);
        }
        match self.graph.operation(id) {
            _ if self.is_opaque(id) => self.opaque(id),
            Operation::Input => LinearForm::of_column(id as usize),
            // Only a constant has no summands.
            Operation::Linear => LinearForm::of_constant(self.ranges[id as usize]),
            Operation::Product(a, b) => self.product(self.form(a), self.form(b)),
            Operation::Unary(op, a) => self.unary(op, self.form(a)),
            Operation::Binary(Binary::Div, a, b) => match [self.form(a), self.form(b)] {
                [a, b] if a.terms.is_empty() => self.unary(Unary::Recip, b).scaled(a.constant),
                both => self.term(TermKind::Quotient, both, None),
            },
            Operation::Binary(Binary::Pow, a, b) => {
                let power = TermKind::Curve(LiftedCurve::Power(self.ranges[b as usize]));
                self.term(power, [self.form(a), LinearForm::default()], None)
            }
            Operation::Binary(..) | Operation::Branch(..) | Operation::Call(..) => self.opaque(id),
        }
    }

    fn opaque(&mut self, id: Id) -> LinearForm {
        let read = self.graph.uses(&[id]).into_iter().take(self.lifting.variables).enumerate();
        let terms = read.filter(|read| read.1 > 0).map(|(axis, _)| (axis, Interval::ONE)).collect();
        let arguments = [LinearForm { constant: Interval::ZERO, terms }, LinearForm::default()];
        self.term(TermKind::Opaque(id), arguments, None)
    }

    fn unary(&mut self, op: Unary, a: LinearForm) -> LinearForm {
        let (factor, a) = match op {
            Unary::Sqr | Unary::Recip | Unary::Powi(_) | Unary::Abs => {
                let (factor, a) = factored(a);
                (LiftedCurve::Unary(op).value(factor), a)
            }
            _ => (Interval::ONE, a),
        };
        let key = bare(&a).map(|column| TermKey::Unary(op, column));
        self.term(TermKind::Curve(LiftedCurve::Unary(op)), [a, LinearForm::default()], key)
            .scaled(factor)
    }

    fn product(&mut self, a: LinearForm, b: LinearForm) -> LinearForm {
        let ((p, a), (q, b)) = (factored(a), factored(b));
        let lifted = match bare(&a).zip(bare(&b)) {
            _ if a.terms.is_empty() => b.scaled(a.constant),
            _ if b.terms.is_empty() => a.scaled(b.constant),
            Some((i, j)) if i == j => self.unary(Unary::Sqr, a),
            columns => {
                self.term(TermKind::Product, [a, b], columns.map(|(i, j)| TermKey::product(i, j)))
            }
        };
        lifted.scaled(p * q)
    }

    /// The column of a term, which is new unless its key is known.
    fn term(
        &mut self,
        definition: TermKind,
        arguments: [LinearForm; 2],
        key: Option<TermKey>,
    ) -> LinearForm {
        let next = self.columns.len();
        let column = key.map_or(next, |key| *self.lifting.shared.entry(key).or_insert(next));
        if column == next {
            let is_whole = |x: Interval| x.is_singleton() && x.inf().fract() == 0.0;
            let whole = arguments.each_ref().map(|form| {
                is_whole(form.constant)
                    && form.terms.iter().all(|&(column, a)| self.whole[column] && is_whole(a))
            });
            let [a, b] = arguments.each_ref().map(|form| expression(form, &self.columns));
            let (value, keeps_whole) = match definition {
                TermKind::Product => (a * b, true),
                TermKind::Quotient => (a / b, false),
                TermKind::Curve(curve) => {
                    (curve.value(a), matches!(curve, LiftedCurve::Unary(Unary::Sqr)))
                }
                TermKind::Opaque(id) => (self.values[id as usize], false),
            };
            self.columns.push(value);
            self.whole.push(keeps_whole && whole == [true; 2]);
            self.lifting.terms.push(LiftedTerm { definition, arguments, is_whole: whole[0] });
        }
        LinearForm::of_column(column)
    }
}
