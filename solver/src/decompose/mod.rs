//! Problems that fall apart: into independent groups, or along a chain.

pub mod chain;
pub mod duality;
pub mod separation;
