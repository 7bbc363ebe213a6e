//! Steps that shrink boxes.

pub mod concavity;
pub mod gauss_jordan;
pub mod kkt_newton;
pub mod linear_parameters;
pub mod monotonicity;
pub mod newton;
pub mod obbt;
pub mod polytope_hull;
pub mod propagation;
pub mod shaving;
pub mod sparse_newton;
pub mod stationarity;
pub mod taylor_newton;
