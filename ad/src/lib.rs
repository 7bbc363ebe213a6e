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
//! | zeros of a system, with a proof | [`Newton`] |
//! | what all this costs for your function | [`cost()`] |
//!
//! The feature `serde` serializes intervals and results.

mod compare;
mod compiled;
mod cost;
mod derivatives;
mod dual;
#[doc(hidden)]
pub mod engine;
mod error;
mod forms;
mod interval;
mod lanes;
mod newton;
mod op;
mod quadratic;
mod real;
mod regularity;
mod rules;
mod scalar;
#[cfg(feature = "serde")]
mod serialize;
mod series;
mod tape;

pub use compiled::batch::Batch;
pub use compiled::evaluation::Evaluation;
pub use compiled::{Compiled, Evaluator};
pub use cost::{Cost, OrderCost, cost};
pub use derivatives::{Jacobian, derivative, gradient, hessian, hessian_vector, jacobian, taylor};
pub use dual::{Dual, Gradient, Hessian};
pub use error::Error;
pub use forms::{Form, Forms};
pub use interval::Interval;
/// The version of nalgebra whose vectors and matrices results are.
pub use nalgebra;
pub use newton::{Newton, NewtonStep};
pub use real::Real;
pub use regularity::Regularity;
pub use scalar::Scalar;
pub use series::Series;
pub use tape::expr::Expr;
pub use tape::function::Function;
pub use tape::sweep::Order;
