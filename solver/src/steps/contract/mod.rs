//! Steps that shrink boxes.

pub mod concavity;
pub mod kkt_newton;
pub mod linear_parameters;
pub mod monotonicity;
pub mod newton;
pub mod obbt;
pub mod propagation;
pub mod stationarity;
