//! A function as a sum of terms, and how those fall into independent groups, pairs, squares and
//! monomials. Output 0 is taken apart; further outputs stay whole.

use std::collections::BTreeMap;

use super::expr::Expr;
use super::linear::{Term, collect_like_terms};
use super::node::{Id, Node};
use super::simplify::total;
use super::structure::copy;
use crate::number::constant::Constant;
use crate::number::real::Primitive;
use crate::ops::{Binary, Unary};
use crate::{Error, Function, Interval, Real};

/// Output 0 of a function without parameters, as a constant plus terms.
#[derive(Clone, Debug)]
pub struct Sum {
    function: Function,
    constant: Constant,
    terms: Vec<Term>,
}

/// Some variables, and terms and further outputs that depend on no others.
#[derive(Clone, Debug, Default)]
pub struct Group {
    /// In the order in which the part takes them.
    pub variables: Vec<usize>,
    /// Places among the terms.
    pub terms: Vec<usize>,
    /// Places among the outputs.
    pub outputs: Vec<usize>,
}

/// One term as a coefficient times powers of bases.
pub struct Monomial {
    /// Holds the term.
    pub range: Interval,
    /// Holds the coefficient, which need not be constant.
    pub factor: Interval,
    /// The place of each base, and its positive power.
    pub powers: Vec<(usize, i32)>,
}

/// The terms of a sum, in the unbounded values that are not themselves products.
pub struct Monomials {
    /// One for each term.
    pub terms: Vec<Monomial>,
    /// Gives each base.
    pub bases: Function,
    /// Holds each base.
    pub ranges: Vec<Interval>,
}

/// The place of a term among some outputs, and that of its residual if it is a square.
pub(crate) type Piece = (usize, Option<usize>);

/// The most factors, and the highest power, looked for in a monomial.
const MOST_FACTORS: i32 = 100;

/// Disjoint sets of variables.
struct Sets(Vec<usize>);

impl Sets {
    fn find(&mut self, mut k: usize) -> usize {
        while self.0[k] != k {
            self.0[k] = self.0[self.0[k]];
            k = self.0[k];
        }
        k
    }

    fn join(&mut self, a: usize, b: usize) -> usize {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
        a.min(b)
    }
}

impl Sum {
    /// Takes a function apart.
    pub fn new(function: &Function) -> Self {
        let (graph, root, mut terms) = (&function.graph, function.outputs[0], Vec::new());
        let inner = graph.inner_sums(&graph.uses(&function.outputs[..1]));
        let open = |id: Id| {
            id == root
                || inner[id as usize]
                || graph.linear(id).is_some_and(|t| t.1.is_none() && !inner[t.0.id as usize])
        };
        let constant = graph.flatten(root, open, &mut terms);
        collect_like_terms(&mut terms);
        Self { function: function.clone(), constant, terms }
    }

    /// The constant, which no part includes.
    pub fn constant(&self) -> Interval {
        self.constant.enclosure
    }

    /// Folds a value over the nodes that the terms and the further outputs need.
    fn fold<T: Copy>(
        &self,
        input: impl Fn(usize) -> T,
        mut join: impl FnMut(T, T) -> T,
    ) -> Vec<Option<T>> {
        let graph = &self.function.graph;
        let roots: Vec<Id> = self
            .terms
            .iter()
            .map(|term| term.id)
            .chain(self.function.outputs[1..].iter().copied())
            .collect();
        let (uses, mut values) =
            (graph.uses(&roots), Vec::<Option<T>>::with_capacity(graph.nodes.len()));
        for (id, &node) in graph.nodes.iter().enumerate() {
            values.push(match node {
                Node::Input => Some(input(id)),
                _ if uses[id] == 0 => None,
                _ => node.operands().filter_map(|a| values[a as usize]).reduce(&mut join),
            });
        }
        values
    }

    /// The finest split into groups that share no variable.
    pub fn groups(&self) -> Vec<Group> {
        let n = self.function.variables();
        let mut sets = Sets((0..n).collect());
        let member = self.fold(|axis| axis, |a, b| sets.join(a, b));
        let (mut groups, mut place) = (Vec::<Group>::new(), vec![0; n]);
        for axis in 0..n {
            let first = sets.find(axis);
            place[axis] = if first == axis { groups.len() } else { place[first] };
            groups.resize_with(groups.len().max(place[axis] + 1), Group::default);
            groups[place[axis]].variables.push(axis);
        }
        groups.resize_with(groups.len().max(1), Group::default);
        let home = |id: Id| member[id as usize].map_or(0, |axis| place[axis]);
        self.terms.iter().enumerate().for_each(|(k, term)| groups[home(term.id)].terms.push(k));
        self.function
            .outputs
            .iter()
            .enumerate()
            .skip(1)
            .for_each(|(k, &id)| groups[home(id)].outputs.push(k));
        groups
    }

    /// The lower and the higher variable of each term, if none has more than two or none.
    pub fn pairs(&self) -> Option<Vec<[usize; 2]>> {
        let join = |a: Option<[usize; 2]>, b: Option<[usize; 2]>| {
            let ([a0, a1], [b0, b1]) = (a?, b?);
            let pair = [a0.min(b0), a1.max(b1)];
            [a0, a1, b0, b1].iter().all(|axis| pair.contains(axis)).then_some(pair)
        };
        let pairs = self.fold(|axis| Some([axis; 2]), join);
        self.terms.iter().map(|term| pairs[term.id as usize].flatten()).collect()
    }

    /// A function of the group's variables: the sum of its terms, and then its further outputs.
    pub fn part(&self, group: &Group) -> Result<Function, Error> {
        let terms: Vec<Term> = group.terms.iter().map(|&k| self.terms[k]).collect();
        let outputs = || group.outputs.iter().map(|&k| self.function.outputs[k]);
        let part = |x: &[Expr]| {
            let mut values =
                group.variables.iter().zip(x).map(|(&axis, &x)| (axis as Id, x)).collect();
            copy(&self.function, terms.iter().map(|term| term.id).chain(outputs()), &mut values);
            let sum = total(0.0.into(), &terms, |id| values[&id]);
            std::iter::once(sum).chain(outputs().map(|id| values[&id])).collect::<Vec<_>>()
        };
        Function::trace_vector(group.variables.len(), part)
    }

    /// The terms on a box as monomials. Factors that are bounded there go into the coefficients.
    pub fn monomials(&self, sides: &[Interval]) -> Monomials {
        let graph = &self.function.graph;
        let ranges = self.function.values(sides, &graph.uses(&self.function.outputs[..1]));
        let (mut bases, mut places) = (Vec::new(), BTreeMap::new());
        let monomial = |term: &Term| {
            let (mut factor, mut powers) = (term.factor.enclosure, BTreeMap::new());
            let (mut waiting, mut steps) = (vec![(term.id, 1)], 0);
            while let Some((id, n)) = waiting.pop() {
                steps += 1;
                let opens = steps < MOST_FACTORS && n < MOST_FACTORS;
                match (graph.node(id), graph.linear(id)) {
                    _ if ranges[id as usize].is_bounded() => factor *= ranges[id as usize].powi(n),
                    (_, Some((scaled, None))) if opens => {
                        factor *= scaled.factor.enclosure.powi(n);
                        waiting.push((scaled.id, n));
                    }
                    (Node::Binary(Binary::Mul, a, b), _) if opens => {
                        waiting.extend([(a, n), (b, n)])
                    }
                    (Node::Unary(Unary::Sqr, a), _) if opens => waiting.push((a, 2 * n)),
                    (Node::Unary(Unary::Powi(k @ 1..MOST_FACTORS), a), _) if opens => {
                        waiting.push((a, k * n))
                    }
                    _ => {
                        let place = *places.entry(id).or_insert_with(|| {
                            bases.push(id);
                            bases.len() - 1
                        });
                        *powers.entry(place).or_insert(0) += n;
                    }
                }
            }
            let range = ranges[term.id as usize] * term.factor.enclosure;
            Monomial { range, factor, powers: powers.into_iter().collect() }
        };
        let terms = self.terms.iter().map(monomial).collect();
        Monomials {
            terms,
            ranges: bases.iter().map(|&id| ranges[id as usize]).collect(),
            bases: self.function.with_outputs(bases),
        }
    }

    /// The base and half the exponent of a term that is a positive multiple of an even power.
    fn square(&self, term: &Term) -> Option<(Id, i32)> {
        match self.function.graph.node(term.id) {
            _ if term.factor.enclosure.inf() <= 0.0 => None,
            Node::Unary(Unary::Sqr, base) => Some((base, 1)),
            Node::Unary(Unary::Powi(n @ 2..), base) if n % 2 == 0 => Some((base, n / 2)),
            _ => None,
        }
    }

    /// How many terms there are.
    pub fn terms(&self) -> usize {
        self.terms.len()
    }

    /// How many terms are squares.
    pub fn squares(&self) -> usize {
        self.terms.iter().filter_map(|term| self.square(term)).count()
    }

    /// Output 0 as rest + Σ residual²: a function that gives the rest, and then each residual.
    pub(crate) fn residuals(&self) -> Result<Function, Error> {
        let split = |x: &[Expr]| {
            let values =
                self.function.values(x, &self.function.graph.uses(&self.function.outputs[..1]));
            let (mut outputs, mut rest) = (vec![0.0.into()], Vec::new());
            for term in &self.terms {
                match self.square(term) {
                    Some((base, n)) => outputs
                        .push(values[base as usize].powi(n) * Expr::constant(term.factor).sqrt()),
                    None => rest.push(*term),
                }
            }
            outputs[0] = total(self.constant, &rest, |id| values[id as usize]);
            outputs
        };
        Function::trace_vector(self.function.variables(), split)
    }

    /// A function that gives the further outputs, and then the constant, the terms and the residuals
    /// of those that are squares. Also the places of each term and its residual.
    pub(crate) fn pieces(&self) -> Result<(Function, Vec<Piece>), Error> {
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
                let factor = Expr::constant(term.factor);
                let residual = |(base, n): (Id, i32)| values[base as usize].powi(n) * factor.sqrt();
                let value = place(values[term.id as usize] * factor);
                pieces.push((value, self.square(term).map(residual).map(&mut place)));
            }
            outputs
        };
        Ok((Function::trace_vector(function.variables(), split)?, pieces))
    }
}
