//! What is proven of points and of the boxes that are left.

pub mod regions;
pub mod uniqueness;
