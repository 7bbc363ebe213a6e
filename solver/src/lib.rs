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

// Each module imports only from those above it.
mod store;

mod api;

mod model;

mod checkpoint;

mod context;
mod linear;

mod verify;

mod local;

mod search;

mod steps;

mod decompose;
mod papers;
mod presolve;

mod resume;

mod roots;
mod solve;

mod certificate;
mod pieces;

pub use ad::{Expr, Function, Interval, Real, linalg};
pub use infima_ad as ad;

pub use api::bounds::Bounds;
pub use api::cancel::Cancel;
pub use api::choices::{Device, Extension, Goal, Method, Stopping, Strategy};
pub use api::error::Error;
pub use api::link::Link;
pub use api::open::{Obstacle, OpenEnd, Within};
pub use api::problem::Problem;
pub use api::saving::Checkpoint;
pub use api::solution::{Candidate, Limit, Maximum, Range, Region, Solution, Status, Violation};
pub use api::solver::Solver;
pub use api::stats::{Progress, Stats};
pub use certificate::digest::Digest;
pub use certificate::error::CertificateError;
pub use certificate::{Certificate, Certifier};
pub use papers::cluster::Cluster;
pub use papers::preconditioner::Preconditioner;
pub use pieces::piece::Piece;
pub use roots::result::Roots;
pub use roots::system::System;
pub use roots::{RootSearch, roots};
pub use solve::{Search, maximize, minimize, range};
pub use store::fault::Fault;

/// What the other crates of infima use. It is no public interface, and may change in any release.
#[doc(hidden)]
pub mod engine {
    pub use crate::api::solver::tracing_budget;
    pub use crate::store::draft::Draft;
    pub use crate::store::file::check_holds_no_search;
}
