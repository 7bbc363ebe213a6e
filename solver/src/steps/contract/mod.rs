//! Steps that shrink boxes.

pub mod concavity;
pub mod monotonicity;
pub mod newton;
pub mod propagation;
pub mod stationarity;
