//! What is proven of points and of the boxes that are left.

pub mod cusp;
pub mod feasibility;
pub mod kkt;
pub mod regions;
pub mod uniqueness;
