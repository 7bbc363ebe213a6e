//! Rigorous global optimization: a proven enclosure of the minimum and of every minimizer.
//!
//! Write the objective once, for any [`Real`] or as a closure, and give a box.
//!
//! ```
//! use infima::Real;
//!
//! fn camel<T: Real>(x: &[T]) -> T {
//!     let (a, b) = (x[0], x[1]);
//!     a.powi(2) * 4.0 - a.powi(4) * 2.1 + a.powi(6) / 3.0 + a * b - b.powi(2) * 4.0 + b.powi(4) * 4.0
//! }
//!
//! let solution = infima::minimize(camel, [(-3.0, 3.0), (-2.0, 2.0)])?;
//! assert!((solution.minimum().mid() + 1.0316284535).abs() < 1e-6);
//! assert_eq!(solution.minimizers().len(), 2);
//! # Ok::<(), infima::Error>(())
//! ```
//!
//! [`Problem`] adds constraints, [`Solver`] holds the options, and [`Search`] continues a run that
//! was stopped. Derivatives without the optimizer are in [`ad`].

mod bottleneck;
mod bounds;
mod chain;
mod cluster;
mod control;
mod error;
mod gauss_seidel;
mod journal;
mod local;
mod methods;
mod model;
mod options;
mod papers;
mod preconditioner;
mod probe;
mod problem;
mod regions;
mod roots;
mod search;
mod separation;
mod simplex;
mod solution;
mod solver;
mod steps;
mod tails;
mod threads;
mod tree;
mod uniqueness;

pub use ad::{Expr, Function, Interval, Real};
pub use infima_ad as ad;

pub use bounds::Bounds;
pub use cluster::Cluster;
pub use control::Cancel;
pub use error::Error;
pub use options::{Device, Extension, Goal, Method, Stopping, Strategy};
pub use preconditioner::Preconditioner;
pub use problem::Problem;
pub use roots::{Roots, roots};
pub use search::Search;
pub use solution::{Limit, Maximum, Progress, Range, Region, Solution, Stats, Status};
pub use solver::Solver;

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
