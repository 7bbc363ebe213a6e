//! Equations, inequalities and a box.

use infima_ad::{Expr, Function};

use crate::api::bounds::Bounds;
use crate::api::error::Error;
use crate::api::problem::{self, Relation};
use crate::model::formulation::Formulation;

/// Any number of equations and inequalities on a box. Its roots are the points of the box at which all
/// of them are defined and hold.
///
/// ```
/// use infima::{Expr, Real, RootSearch, Solver, System};
///
/// let crossing = |x: &[Expr]| [x[0].sqr() + x[1].sqr() - 25.0, x[0] * x[1] - 12.0];
/// let system = System::new(crossing, [(-10.0, 10.0); 2])?.subject_to(|x| x[0] - x[1])?;
/// assert_eq!(RootSearch::new(&system).run(&Solver::new())?.regions().len(), 2);
/// # Ok::<(), infima::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct System {
    pub(super) functions: Vec<Function>,
    /// One for each of their outputs.
    pub(super) relations: Vec<Relation>,
    pub(super) bounds: Vec<Bounds>,
}

impl System {
    /// Traces `equations`, whose outputs are all to be zero, with one variable for each of `bounds`.
    pub fn new<Y: IntoIterator<Item = Expr>>(
        equations: impl FnOnce(&[Expr]) -> Y,
        bounds: impl IntoIterator<Item = impl Into<Bounds>>,
    ) -> Result<Self, Error> {
        let bounds = problem::checked(bounds)?;
        Self::from_function(Function::trace_vector(bounds.len(), equations)?, bounds)
    }

    /// Takes a function already traced, with a variable or more and no parameters. Each output is to
    /// be zero.
    pub fn from_function(
        function: Function,
        bounds: impl IntoIterator<Item = impl Into<Bounds>>,
    ) -> Result<Self, Error> {
        let bounds = problem::fitted(&function, bounds)?;
        problem::check_count("variables", 1, bounds.len().min(1))?;
        Ok(Self {
            relations: vec![Relation::Equal; function.outputs()],
            functions: vec![function],
            bounds,
        })
    }

    /// Adds the inequality `g(x) ≤ 0`.
    pub fn subject_to(mut self, g: impl FnOnce(&[Expr]) -> Expr) -> Result<Self, Error> {
        self.functions.push(Function::trace(self.bounds.len(), g)?);
        self.relations.push(Relation::AtMost);
        Ok(self)
    }

    /// Asks of the outputs at these places, counted from 0, only that they be at most zero.
    pub fn with_inequalities(
        mut self,
        outputs: impl IntoIterator<Item = usize>,
    ) -> Result<Self, Error> {
        for k in outputs {
            *problem::entry(&mut self.relations, k, "with_inequalities", "outputs")? =
                Relation::AtMost;
        }
        Ok(self)
    }

    /// The system as written, as the constraints of a constant objective. If equations are lacking,
    /// each fixed variable supplies one.
    pub(super) fn formulation(&self) -> Result<Formulation, Error> {
        let (bounds, mut relations) = (self.bounds.clone(), self.relations.clone());
        let is_lacking = relations.iter().filter(|&&r| r == Relation::Equal).count() < bounds.len();
        let outputs = |x: &[Expr]| {
            let written = self.functions.iter().flat_map(|f| f.eval(x).unwrap_or_default());
            let fixed = x.iter().zip(&bounds).filter(|(_, bounds)| is_lacking && bounds.is_fixed());
            let pins = fixed.map(|(&x, bounds)| x - bounds.outer().inf());
            std::iter::once(0.0.into()).chain(written).chain(pins).collect::<Vec<_>>()
        };
        let function = Function::trace_vector(bounds.len(), outputs)?;
        relations.resize(function.outputs() - 1, Relation::Equal);
        Ok(Formulation { function, bounds, relations })
    }
}
