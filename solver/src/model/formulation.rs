//! A problem on one tape, as presolve rewrites it.

use infima_ad::{Expr, Function, Interval, engine};

use crate::api::bounds::Bounds;
use crate::api::error::Error;
use crate::api::problem::{Problem, Relation};
use crate::api::solution::Candidate;

#[derive(Clone)]
pub struct Formulation {
    /// The objective, and then the constraints.
    pub function: Function,
    pub bounds: Vec<Bounds>,
    /// One for each constraint.
    pub relations: Vec<Relation>,
}

impl Formulation {
    /// The problem with every constraint loosened by `margin`.
    pub fn new(problem: &Problem, margin: f64) -> Result<Self, Error> {
        let (function, bounds) = (problem.function()?, problem.bounds.clone());
        let exact = Self { function, bounds, relations: problem.relations.clone() };
        if margin == 0.0 {
            return Ok(exact);
        }
        let loosened =
            Function::trace_vector(exact.variables(), |x| exact.loosened(x, margin.into()))?;
        Ok(Self::of_inequalities(loosened, exact.bounds))
    }

    /// The objective, and then the inequalities which say that no constraint is off by more than `margin`.
    pub fn loosened(&self, x: &[Expr], margin: Expr) -> Vec<Expr> {
        let mut outputs = self.function.eval(x).unwrap_or_default().into_iter();
        let objective = outputs.next();
        let sides = |(g, relation): (Expr, &Relation)| {
            [Some(g - margin), (*relation == Relation::Equal).then(|| -g - margin)]
        };
        objective
            .into_iter()
            .chain(outputs.zip(&self.relations).flat_map(sides).flatten())
            .collect()
    }

    pub fn of_inequalities(function: Function, bounds: Vec<Bounds>) -> Self {
        Self { relations: vec![Relation::AtMost; function.outputs() - 1], function, bounds }
    }

    pub fn variables(&self) -> usize {
        self.bounds.len()
    }

    pub fn constraints(&self) -> usize {
        self.relations.len()
    }

    /// The box of doubles around the domain.
    pub fn domain(&self) -> Vec<Interval> {
        self.bounds.iter().map(|bounds| bounds.outer()).collect()
    }

    /// Whether output k is an equality.
    #[inline]
    pub fn is_equality(&self, k: usize) -> bool {
        k > 0 && self.relations[k - 1] == Relation::Equal
    }

    /// The outputs that are equalities.
    pub fn equalities(&self) -> impl Iterator<Item = usize> {
        (1..=self.constraints()).filter(|&k| self.is_equality(k))
    }

    /// The values that output k may take, if the objective is to be at most `cutoff`.
    #[inline]
    pub fn allowed(&self, k: usize, cutoff: f64) -> Interval {
        let least = if self.is_equality(k) { 0.0 } else { f64::NEG_INFINITY };
        Interval::between(least, if k == 0 { cutoff.max(f64::MIN) } else { 0.0 })
    }

    /// The problem with these outputs alone, of which the objective must be the first.
    pub fn selected(&self, outputs: &[usize]) -> Self {
        let relations = outputs[1..].iter().map(|&k| self.relations[k - 1]).collect();
        Self {
            function: engine::structure::selected(&self.function, outputs.iter().copied()),
            bounds: self.bounds.clone(),
            relations,
        }
    }

    /// A box of points, or of nearly points, that holds a point of the domain near `point`.
    pub fn admit(&self, point: &[f64]) -> Vec<Interval> {
        self.bounds.iter().zip(point).map(|(bounds, &x)| bounds.admit(x)).collect()
    }

    /// A point with its value and its violation in plain doubles, if all functions are defined there.
    pub fn candidate(&self, point: &[f64]) -> Option<Candidate> {
        let values =
            self.function.eval(point).ok().filter(|values| values.iter().all(|y| y.is_finite()))?;
        let excess = |k: usize| if self.is_equality(k) { values[k].abs() } else { values[k] };
        let violation = (1..values.len()).map(excess).fold(0.0, f64::max);
        Some(Candidate { point: point.to_vec(), value: values[0], violation })
    }
}
