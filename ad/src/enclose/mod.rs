//! What can be proven of a function on a box, beyond its natural enclosure.

pub(crate) mod affine;
pub(crate) mod asymptotic;
pub(crate) mod basis;
pub(crate) mod curvature;
pub(crate) mod cusps;
pub(crate) mod forms;
pub(crate) mod hc4;
pub(crate) mod lifted;
pub(crate) mod newton;
pub(crate) mod polytope;
pub(crate) mod quadratic;
pub(crate) mod separable;
pub(crate) mod taylor;
