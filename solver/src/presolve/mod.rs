//! What happens once, before a search.

pub mod bottleneck;
pub mod dependence;
pub mod probe;
pub mod restoration;
pub mod substitution;
pub mod tails;
pub mod tangent;
