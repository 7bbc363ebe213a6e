//! What happens once, before a search.

pub mod bottleneck;
pub mod probe;
pub mod tails;
