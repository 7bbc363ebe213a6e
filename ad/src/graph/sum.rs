//! A function as a sum of terms, and how those fall into independent groups, small sets of
//! variables and monomials. Output 0 is taken apart; further outputs stay whole.

use std::collections::BTreeMap;

use super::expr::Expr;
use super::linear::{Term, collect_like_terms};
use super::node::{Id, Node};
use super::sets::Sets;
use super::simplify::total;
use super::structure::copy;
use crate::number::constant::Constant;
use crate::ops::{Binary, Unary};
use crate::{Error, Function, Interval, Real};

/// Output 0 of a function without parameters, as a constant plus terms.
#[derive(Clone, Debug)]
pub struct Sum {
    pub(super) function: Function,
    pub(super) constant: Constant,
    pub(super) terms: Vec<Term>,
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

/// The terms of a sum as monomials. Their *bases* are the unbounded nodes that are not products.
pub struct Monomials {
    /// One for each term.
    pub terms: Vec<Monomial>,
    /// Gives each base.
    pub bases: Function,
    /// Holds each base.
    pub ranges: Vec<Interval>,
}

/// The most factors, and the highest power, looked for in a monomial.
const MOST_FACTORS: i32 = 100;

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
        let constant = graph.flatten(root, &open, &mut terms);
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
                _ => graph.operands(node).filter_map(|a| values[a as usize]).reduce(&mut join),
            });
        }
        values
    }

    /// The finest split into groups that share no variable.
    pub fn groups(&self) -> Vec<Group> {
        let n = self.function.variables();
        let mut sets = Sets::new(n);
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

    /// The variables of each term, if each has one, two or three.
    pub fn supports(&self) -> Option<Vec<Vec<usize>>> {
        // A set is an array in which members may repeat.
        let members = |set: &[usize]| {
            let mut members = set.to_vec();
            members.sort_unstable();
            members.dedup();
            members
        };
        let join = |a: Option<[usize; 3]>, b: Option<[usize; 3]>| {
            if a == b {
                return a;
            }
            let all = members(&[a?, b?].concat());
            (all.len() <= 3).then(|| [0, 1, 2].map(|k| all[k % all.len()]))
        };
        let sets = self.fold(|axis| Some([axis; 3]), join);
        self.terms.iter().map(|term| Some(members(&sets[term.id as usize]??))).collect()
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

    /// How many terms there are.
    pub fn terms(&self) -> usize {
        self.terms.len()
    }
}
