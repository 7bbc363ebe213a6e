//! Forward-mode automatic differentiation over intervals and doubles.

#[doc(hidden)]
pub mod engine;
mod error;
mod interval;
mod lanes;
mod op;
mod quadratic;
mod real;
mod regularity;
mod rules;
mod tape;

pub use error::Error;
pub use interval::Interval;
pub use real::Real;
pub use regularity::Regularity;
pub use tape::expr::Expr;
pub use tape::function::Function;
pub use tape::program::Scalar;
pub use tape::sweep::Order;
