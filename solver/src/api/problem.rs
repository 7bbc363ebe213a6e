//! An objective, its box and its constraints.

use infima_ad::{Expr, Function, engine};

use super::bounds::Bounds;
use super::error::Error;

/// What to optimize, and over which points: those of the box at which the objective and every
/// constraint are defined, every constraint holds, and every integer variable is whole.
///
/// ```
/// use infima::{Problem, Real, Solver};
///
/// let disc = Problem::new(|x| x[0] + x[1], [(-2.0, 2.0); 2])?.subject_to(|x| x[0].sqr() + x[1].sqr() - 1.0)?;
/// let solution = Solver::new().minimize(&disc)?;
/// assert!((solution.minimum().mid() + 2f64.sqrt()).abs() < 1e-5);
/// # Ok::<(), infima::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    /// The objective and then the constraints, as the outputs of these functions in turn.
    pub(crate) functions: Vec<Function>,
    pub(crate) bounds: Vec<Bounds>,
    /// One for each constraint.
    pub(crate) relations: Vec<Relation>,
}

/// How a constraint compares its function with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    AtMost,
    Equal,
}

pub(crate) fn checked(
    bounds: impl IntoIterator<Item = impl Into<Bounds>>,
) -> Result<Vec<Bounds>, Error> {
    bounds
        .into_iter()
        .enumerate()
        .map(|(variable, bounds)| bounds.into().checked(variable))
        .collect()
}

pub(crate) fn check_count(
    what: &'static str,
    expected: usize,
    found: usize,
) -> Result<(), infima_ad::Error> {
    if expected == found { Ok(()) } else { Err(infima_ad::Error::Length { what, expected, found }) }
}

/// The item that the builder method `name` was given the place of.
pub(crate) fn entry<'a, T>(
    items: &'a mut [T],
    place: usize,
    name: &'static str,
    what: &str,
) -> Result<&'a mut T, Error> {
    let count = items.len();
    let requirement = || format!("must name one of the {count} {what}, from 0, but names {place}");
    items.get_mut(place).ok_or_else(|| Error::Option { name, requirement: requirement() })
}

/// Checked bounds, one for each variable of a function that has no parameters.
pub(crate) fn fitted(
    function: &Function,
    bounds: impl IntoIterator<Item = impl Into<Bounds>>,
) -> Result<Vec<Bounds>, Error> {
    let bounds = checked(bounds)?;
    check_count("bounds", function.variables(), bounds.len())?;
    check_count("parameters", 0, function.parameters())?;
    Ok(bounds)
}

impl Problem {
    /// Traces `objective`, a generic function or a closure, with one variable for each of `bounds`.
    pub fn new(
        objective: impl FnOnce(&[Expr]) -> Expr,
        bounds: impl IntoIterator<Item = impl Into<Bounds>>,
    ) -> Result<Self, Error> {
        let bounds = checked(bounds)?;
        Ok(Self {
            functions: vec![Function::trace(bounds.len(), objective)?],
            bounds,
            relations: Vec::new(),
        })
    }

    /// Takes a function already traced, without parameters. Its first output is the objective, and
    /// each further output is a constraint that must be at most zero.
    pub fn from_function(
        function: Function,
        bounds: impl IntoIterator<Item = impl Into<Bounds>>,
    ) -> Result<Self, Error> {
        let bounds = fitted(&function, bounds)?;
        check_count("objective", 1, function.outputs().min(1))?;
        let relations = vec![Relation::AtMost; function.outputs() - 1];
        Ok(Self { functions: vec![function], bounds, relations })
    }

    /// Adds the constraint `g(x) ≤ 0`.
    pub fn subject_to(mut self, g: impl FnOnce(&[Expr]) -> Expr) -> Result<Self, Error> {
        self.functions.push(Function::trace(self.bounds.len(), g)?);
        self.relations.push(Relation::AtMost);
        Ok(self)
    }

    /// Adds the constraint `h(x) = 0`, which is to hold exactly.
    ///
    /// ```
    /// use infima::{Problem, Real, Solver};
    ///
    /// let circle = Problem::new(|x| x[0] + x[1], [(-2.0, 2.0); 2])?.subject_to_equal(|x| x[0].sqr() + x[1].sqr() - 1.0)?;
    /// let solution = Solver::new().minimize(&circle)?;
    /// assert!(solution.minimum().contains(-2f64.sqrt()) && solution.minimizers()[0].is_unique());
    /// # Ok::<(), infima::Error>(())
    /// ```
    pub fn subject_to_equal(self, h: impl FnOnce(&[Expr]) -> Expr) -> Result<Self, Error> {
        let last = self.relations.len();
        self.subject_to(h)?.with_equalities([last])
    }

    /// Makes equalities of the constraints at these places, counted from 0 in the order given.
    pub fn with_equalities(
        mut self,
        constraints: impl IntoIterator<Item = usize>,
    ) -> Result<Self, Error> {
        for k in constraints {
            *entry(&mut self.relations, k, "with_equalities", "constraints")? = Relation::Equal;
        }
        Ok(self)
    }

    /// Lets the variables at these places, counted from 0, take whole values only.
    ///
    /// ```
    /// use infima::{Problem, Real, Solver};
    ///
    /// let problem = Problem::new(|x| (x[0] - 2.5).sqr(), [(0.0, 10.0)])?.integer([0])?;
    /// assert_eq!(Solver::new().minimize(&problem)?.minimizers().len(), 2);
    /// # Ok::<(), infima::Error>(())
    /// ```
    pub fn integer(mut self, variables: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        for axis in variables {
            let bounds = entry(&mut self.bounds, axis, "integer", "variables")?;
            *bounds = bounds.integer();
        }
        Ok(self)
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.bounds.len()
    }

    /// The objective and the constraints on one tape, where they share subexpressions.
    pub(crate) fn function(&self) -> Result<Function, Error> {
        if let [only] = &self.functions[..] {
            return Ok(only.clone());
        }
        let all = |x: &[Expr]| {
            self.functions.iter().flat_map(|f| f.eval(x).unwrap_or_default()).collect::<Vec<_>>()
        };
        Ok(Function::trace_vector(self.variables(), all)?)
    }

    /// The problem of minimizing the objective's negative.
    pub(crate) fn negated(&self) -> Self {
        let mut negated = self.clone();
        negated.functions[0] = engine::structure::negated(&self.functions[0]);
        negated
    }
}
