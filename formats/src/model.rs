//! What every reader gives.

use infima::{Bounds, Expr, Function, Interval, Problem, System};

use crate::diagnostic::Diagnostic;
use crate::error::Error;

/// What a model is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// An objective, with constraints if any.
    Optimize,
    /// As many equations as variables.
    Roots,
    /// Any number of equations and inequalities, and no objective.
    System,
}

/// Which end of the objective's range is sought.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    /// The lower end.
    #[default]
    Minimize,
    /// The upper end.
    Maximize,
}

/// A model without its functions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The name of each scalar variable, such as `y` or `x(2)`.
    pub names: Vec<String>,
    /// For each variable, enclosures of its exact lower and upper bound. `None` is infinite.
    pub bounds: Vec<[Option<Interval>; 2]>,
    /// The same with what else is known of them, if the format knows more.
    pub(crate) exact: Vec<Bounds>,
    /// What the model asks of its objective.
    pub direction: Direction,
}

impl Outline {
    /// The variables' bounds, rounded outward.
    pub fn sides(&self) -> Vec<Interval> {
        self.bounds.iter().copied().map(hull).collect()
    }

    /// The variables' bounds, as the solver takes them.
    pub fn exact_bounds(&self) -> impl Iterator<Item = Bounds> {
        let rest = self.bounds.iter().skip(self.exact.len());
        self.exact.iter().copied().chain(rest.map(|&[lower, upper]| Bounds::enclosed(lower, upper)))
    }
}

/// Holds every number between the ends. It is empty if they are reversed.
pub fn hull([lower, upper]: [Option<Interval>; 2]) -> Interval {
    let lower = lower.map_or(f64::NEG_INFINITY, Interval::inf);
    Interval::between(lower, upper.map_or(f64::INFINITY, Interval::sup))
}

/// A model that has been read and traced.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// Its variables and its direction.
    pub outline: Outline,
    /// The objective as written, and then each constraint's g. Only [`Purpose::Optimize`] has an
    /// objective.
    pub function: Function,
    /// The constraints that are g(x) = 0, counted from 0 and in ascending order. The others are
    /// g(x) ≤ 0.
    pub equalities: Vec<usize>,
    /// The variables that must be whole numbers, in ascending order.
    pub integers: Vec<usize>,
    /// A point to start from.
    pub guess: Option<Vec<f64>>,
    /// What may be a mistake.
    pub warnings: Vec<Diagnostic>,
}

impl Model {
    /// A model that was traced and not read, with the variables `x[0]`, `x[1]` and so on, and with
    /// neither equalities nor integers yet. The bounds are checked by [`problem`](Self::problem).
    pub fn traced(function: Function, bounds: &[[f64; 2]], direction: Direction) -> Self {
        let outline = Outline {
            names: (0..bounds.len()).map(|k| format!("x[{k}]")).collect(),
            bounds: bounds
                .iter()
                .map(|ends| ends.map(|x| x.is_finite().then(|| x.into())))
                .collect(),
            exact: bounds.iter().map(Bounds::from).collect(),
            direction,
        };
        let (equalities, integers, warnings) = Default::default();
        Self { outline, function, equalities, integers, guess: None, warnings }
    }

    /// The problem to minimize or to maximize, of a model read for [`Purpose::Optimize`].
    pub fn problem(&self) -> Result<Problem, Error> {
        let problem = Problem::from_function(self.function.clone(), self.outline.exact_bounds())?;
        Ok(problem
            .with_equalities(self.equalities.iter().copied())?
            .integer(self.integers.iter().copied())?)
    }

    /// The system of a model read for [`Purpose::System`] or [`Purpose::Roots`].
    pub fn system(&self) -> Result<System, Error> {
        let system = System::from_function(self.function.clone(), self.outline.exact_bounds())?;
        let is_inequality = |k: &usize| self.equalities.binary_search(k).is_err();
        Ok(system.with_inequalities((0..self.function.outputs()).filter(is_inequality))?)
    }
}

/// The constraints of a model that is being traced.
#[derive(Default)]
pub struct Constraints {
    pub functions: Vec<Expr>,
    pub equalities: Vec<usize>,
}

impl Constraints {
    pub fn at_most_zero(&mut self, g: Expr) {
        self.functions.push(g);
    }

    pub fn zero(&mut self, g: Expr) {
        self.equalities.push(self.functions.len());
        self.functions.push(g);
    }
}

/// Says what is wrong if a system for [`Purpose::Roots`] is not square.
pub fn check_square(system: &Function) -> Result<(), String> {
    match (system.outputs(), system.variables()) {
        (equations, variables) if equations == variables => Ok(()),
        (equations, variables) => Err(format!(
            "the system must have as many equations as variables, not {equations} and {variables}"
        )),
    }
}
