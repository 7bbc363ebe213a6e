//! Every solution of a system in a box: the entry points.

mod driver;
mod findings;
mod newton;
mod proof;
pub mod recipe;
mod record;
pub mod result;
pub mod system;

use infima_ad::engine::Account;
use infima_ad::{Expr, Function};

use self::driver::RootDriver;
use self::result::Roots;
use self::system::System;
use crate::api::bounds::Bounds;
use crate::api::choices::Goal;
use crate::api::error::Error;
use crate::api::problem;
use crate::api::solution::Region;
use crate::api::solver::Solver;
use crate::api::stats::Stats;
use crate::context::control::Control;
use crate::resume::Resumable;

/// All points of a box at which every output of `system` is defined and zero, with the default
/// options. The system has as many outputs as there are `bounds`.
///
/// ```
/// use infima::Real;
///
/// let circle_meets_line = |x: &[infima::Expr]| [x[0].sqr() + x[1].sqr() - 1.0, x[0] - x[1]];
/// let roots = infima::roots(circle_meets_line, [(-2.0, 2.0); 2])?;
/// assert_eq!(roots.regions().len(), 2);
/// assert!(roots.regions().iter().all(|root| root.is_unique()));
/// # Ok::<(), infima::Error>(())
/// ```
pub fn roots<Y: IntoIterator<Item = Expr>>(
    system: impl FnOnce(&[Expr]) -> Y,
    bounds: impl IntoIterator<Item = impl Into<Bounds>>,
) -> Result<Roots, Error> {
    let bounds = problem::checked(bounds)?;
    Solver::new().roots(&Function::trace_vector(bounds.len(), system)?, bounds)
}

impl Solver {
    /// Finds all [`roots`] of a traced square system without parameters. A [`RootSearch`] takes any
    /// other [`System`], and says which options apply.
    pub fn roots(
        &self,
        system: &Function,
        bounds: impl IntoIterator<Item = impl Into<Bounds>>,
    ) -> Result<Roots, Error> {
        let bounds = problem::fitted(system, bounds)?;
        problem::check_count("outputs", bounds.len(), system.outputs())?;
        RootSearch::new(&System::from_function(system.clone(), bounds)?).run(self)
    }
}

/// A search for the roots of a [`System`] that can be continued, with more budget or other options.
///
/// Of the options, it heeds `x_tol`, the limits, `threads`, `record_boxes`, the checkpoint, other
/// ranks, cancellation and the observer, to which the minimum is the whole line.
///
/// ```
/// use infima::{Limit, Real, RootSearch, Solver, System};
///
/// let mut search = RootSearch::new(&System::new(|x| [x[0].sin()], [(-100.0, 100.0)])?);
/// assert_eq!(search.run(&Solver::new().box_limit(3))?.limit(), Some(Limit::Boxes));
/// assert_eq!(search.run(&Solver::new())?.regions().len(), 63);
/// # Ok::<(), infima::Error>(())
/// ```
pub struct RootSearch {
    system: System,
    driver: Option<RootDriver>,
    account: Account,
}

impl RootSearch {
    /// A search that has not begun.
    pub fn new(system: &System) -> Self {
        Self { system: system.clone(), driver: None, account: Account::default() }
    }

    /// Goes on from where the last run stopped. The limits count from now.
    pub fn run(&mut self, solver: &Solver) -> Result<Roots, Error> {
        // Every root is a minimizer of the constant objective.
        let solver = solver.clone().goal(Goal::Minimizers);
        let mut control = Control::new(&solver)?;
        control.seeks_roots = true;
        solver.check(self.system.bounds.len())?;
        self.resume(&mut control)?;
        control.continue_on(&self.account);
        control.budget.during(|| {
            match self.driver.take().map_or_else(|| RootDriver::new(&self.system), Ok) {
                Ok(driver) => self.driver.insert(driver).run(&control),
                Err(cause) => self.unsearched(cause, &control),
            }
        })
    }

    /// The whole box, if it was a limit that kept the system from being compiled.
    fn unsearched(&self, cause: Error, control: &Control) -> Result<Roots, Error> {
        let bounds = self.system.bounds.iter().map(|bounds| bounds.outer()).collect();
        Ok(Roots {
            regions: vec![Region { bounds, unique: false, narrow: false }],
            limit: Some(control.limit_behind(cause)?),
            stats: Stats::default(),
            discarded: Vec::new(),
        })
    }
}
