//! The entry points, and the driver that takes a problem through presolve and search to a verdict.

mod diagnosis;
pub mod driver;
mod dual_turns;
mod impasse;
mod inside;
mod part;
mod record;
mod verdict;
mod violation;

use std::time::Instant;

use infima_ad::Expr;
use infima_ad::engine::Account;

use self::driver::Driver;
use crate::api::bounds::Bounds;
use crate::api::choices::Goal;
use crate::api::error::Error;
use crate::api::problem::Problem;
use crate::api::solution::{Maximum, Range, Solution, Status};
use crate::api::solver::{Observer, Solver};
use crate::context::control::Control;
use crate::papers;
use crate::resume::Resumable;

/// The global minimum of `objective` on a box, and all its minimizers, with the default options.
///
/// ```
/// use infima::Real;
///
/// let shift = 0.5;
/// let solution = infima::minimize(|x| (x[0] - shift).powi(2) + x[1].sin(), [(-5.0, 5.0); 2])?;
/// assert!(solution.minimum().contains(-1.0));
/// # Ok::<(), infima::Error>(())
/// ```
pub fn minimize(
    objective: impl FnOnce(&[Expr]) -> Expr,
    bounds: impl IntoIterator<Item = impl Into<Bounds>>,
) -> Result<Solution, Error> {
    Solver::new().minimize(&Problem::new(objective, bounds)?)
}

/// The global maximum of `objective` on a box, and all its maximizers, with the default options.
///
/// ```
/// let highest = infima::maximize(|x| x[0] * (1.0 - x[0]), [(0.0, 1.0)])?;
/// assert!(highest.maximum().contains(0.25));
/// # Ok::<(), infima::Error>(())
/// ```
pub fn maximize(
    objective: impl FnOnce(&[Expr]) -> Expr,
    bounds: impl IntoIterator<Item = impl Into<Bounds>>,
) -> Result<Maximum, Error> {
    Solver::new().maximize(&Problem::new(objective, bounds)?)
}

/// The range of a function on a box, tight at both ends to the default tolerances.
///
/// ```
/// let range = infima::range(|x| x[0] * (1.0 - x[0]), [(0.0, 1.0)])?.enclosure();
/// assert!(range.inf() > -1e-5 && range.sup() < 0.25 + 1e-5);
/// # Ok::<(), infima::Error>(())
/// ```
pub fn range(
    function: impl FnOnce(&[Expr]) -> Expr,
    bounds: impl IntoIterator<Item = impl Into<Bounds>>,
) -> Result<Range, Error> {
    Solver::new().goal(Goal::Minimum).range(&Problem::new(function, bounds)?)
}

impl Solver {
    /// Finds the global minimum.
    pub fn minimize(&self, problem: &Problem) -> Result<Solution, Error> {
        Search::new(problem).run(self)
    }

    /// Finds the global maximum. An observer sees the bounds of the maximum.
    pub fn maximize(&self, problem: &Problem) -> Result<Maximum, Error> {
        let mut solver = self.clone();
        if let Some(Observer(observer)) = self.observer.clone() {
            solver = solver.observer(move |progress| observer(&progress.negated()));
        }
        solver.minimize(&problem.negated()).map(Maximum::of_negated)
    }

    /// Finds both the minimum and the maximum. The first may take half of the time and of the
    /// boxes, and the second what is left. One checkpoint cannot hold both, and is refused.
    pub fn range(&self, problem: &Problem) -> Result<Range, Error> {
        if self.saving.path.is_some() {
            let requirement = "is for one search, and a range takes two".to_owned();
            return Err(Error::Option { name: "checkpoint", requirement });
        }
        let (start, mut share) = (Instant::now(), self.clone());
        (share.time_limit, share.box_limit) =
            (self.time_limit.map(|limit| limit / 2), self.box_limit / 2);
        let lowest = share.minimize(problem)?;
        share.time_limit = self.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
        share.box_limit = self.box_limit.saturating_sub(lowest.stats().boxes);
        Ok(Range { lowest, highest: share.maximize(problem)? })
    }
}

/// A search that can be continued, with more budget or with other options.
///
/// ```
/// use infima::{Problem, Real, Search, Solver, Status};
///
/// let problem = Problem::new(|x| (x[0] * x[1]).sin() * x[0] + (x[0] - x[1]).sqr() + x[1].sqr(), [(-6.0, 6.0); 2])?;
/// let mut search = Search::new(&problem);
/// let rough = search.run(&Solver::new().box_limit(3))?;
/// assert_eq!(rough.status(), Status::Limit);
/// let fine = search.run(&Solver::new().abs_tol(1e-10).rel_tol(0.0))?;
/// assert!(fine.status() == Status::Optimal && fine.minimum().subset(rough.minimum()));
/// # Ok::<(), infima::Error>(())
/// ```
pub struct Search {
    problem: Problem,
    driver: Option<Driver>,
    account: Account,
}

impl Search {
    /// A search that has done nothing yet.
    pub fn new(problem: &Problem) -> Self {
        Self { problem: problem.clone(), driver: None, account: Account::default() }
    }

    /// Searches until the goal is met or a limit is reached. Time and box limits count from this
    /// call. After the goal `Minimum`, a change of goal or tolerance keeps the bounds found but
    /// starts the boxes afresh, since some that are now needed were discarded. A change of `feas_tol`
    /// makes it another problem, and keeps nothing.
    pub fn run(&mut self, solver: &Solver) -> Result<Solution, Error> {
        let mut control = Control::new(solver)?;
        solver.check(self.problem.variables())?;
        papers::check(solver, &self.problem)?;
        self.resume(&mut control)?;
        control.continue_on(&self.account);
        self.driver.take_if(|driver| !driver.suits(solver));
        if self.problem.bounds.iter().any(|bounds| bounds.outer().is_empty()) {
            return Ok(Solution(verdict::without_whole_numbers()));
        }
        control
            .budget
            .during(|| {
                let driver = match &mut self.driver {
                    Some(driver) => driver,
                    empty => match Driver::new(&self.problem, solver) {
                        Ok(driver) => empty.insert(driver),
                        Err(cause) => {
                            return Ok(verdict::unstarted(
                                &self.problem,
                                &control,
                                control.limit_behind(cause)?,
                            ));
                        }
                    },
                };
                let mut outcome = driver.run(&control)?;
                if outcome.status == Status::Infeasible {
                    outcome.least_violation = violation::least(&self.problem, &control);
                }
                Ok(outcome)
            })
            .map(Solution)
    }
}
