//! Forward-mode automatic differentiation over intervals and doubles.
//!
//! Write a function once, for any [`Real`]. At an `f64` point its derivatives are accurate to
//! rounding. On a box of [`Interval`]s they are enclosures, which hold at every point of the box.
//!
//! ```
//! use infima_ad::{Interval, Real, Regularity, hessian};
//!
//! fn f<T: Real>(x: &[T]) -> T {
//!     x[0].sqr() * x[1].exp()
//! }
//!
//! let at_point = hessian(f, [3.0, 0.0]);
//! assert_eq!((at_point.value(), at_point.gradient()[0]), (9.0, 6.0));
//!
//! let on_box = hessian(f, [Interval::new(2.9, 3.1)?, Interval::new(0.0, 0.1)?]);
//! assert!(on_box.hessian()[(0, 1)].inf() > 5.79);
//! assert_eq!(on_box.regularity(), Regularity::Smooth);
//! # Ok::<(), infima_ad::Error>(())
//! ```
//!
//! | To get | Use |
//! |---|---|
//! | derivatives in a few variables | [`derivative`], [`gradient`], [`jacobian`], [`hessian`], [`hessian_vector`], [`taylor`] |
//! | any dimension, sparsity, parameters, batches | [`Function`], then [`Compiled`] |
//! | tighter ranges on small boxes | [`Forms`] |
//! | determinants, solutions and norms inside a function | [`linalg`] |
//! | zeros of a system, with a proof | [`Newton`] |
//! | what all this costs for your function | [`cost()`], or [`benchmarks`] for criterion |
//!
//! The feature `serde` serializes intervals and results. The default feature `jit` runs compiled
//! functions as machine code on x86-64 Linux, with the same results as without it.

#[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
compile_error!("x87 arithmetic rounds twice, which voids every enclosure: enable SSE2");

mod budget;
mod cost;
mod enclose;
#[doc(hidden)]
pub mod engine;
mod environment;
mod error;
mod eval;
mod graph;
pub mod linalg;
mod number;
mod ops;
mod simd;

pub use cost::{Benchmark, Cost, Multiples, OrderCost, benchmarks, cost};
pub use enclose::forms::{Form, Forms};
pub use enclose::newton::system::{Newton, NewtonStep};
pub use environment::check_environment;
pub use error::Error;
pub use eval::batch::Batch;
pub use eval::compiled::{Compiled, Evaluator};
pub use eval::evaluation::Evaluation;
pub use graph::differentiate::Order;
pub use graph::expr::Expr;
pub use graph::function::Function;
/// The version of nalgebra whose vectors and matrices results are.
pub use nalgebra;
pub use number::derivatives::{
    Jacobian, derivative, gradient, hessian, hessian_vector, jacobian, taylor,
};
pub use number::dual::{Dual, Gradient, Hessian};
pub use number::interval::Interval;
pub use number::real::Real;
pub use number::scalar::Scalar;
pub use number::series::Series;
pub use ops::regularity::Regularity;
