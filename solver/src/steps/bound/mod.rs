//! Steps that bound the objective, from below on boxes and from above at points.

pub mod affine;
pub mod asymptotic;
pub mod centre;
pub mod convexity;
pub mod gradient;
pub mod hessian;
pub mod local_search;
pub mod mean_value;
pub mod natural;
pub mod relaxation;
pub mod squares;
pub mod taylor_centre;
pub mod taylor_models;
