//! Forward-mode automatic differentiation over intervals and doubles.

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
pub use nalgebra;
pub use newton::{Newton, NewtonStep};
pub use real::Real;
pub use regularity::Regularity;
pub use scalar::Scalar;
pub use series::Series;
pub use tape::expr::Expr;
pub use tape::function::Function;
pub use tape::sweep::Order;
