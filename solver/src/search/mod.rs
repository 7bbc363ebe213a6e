//! The one branch-and-bound loop, its state and its threads. It knows no step by name.

pub mod batch;
pub mod boxes;
pub mod exchange;
pub mod frontier;
pub mod message;
pub mod pass;
pub mod payoff;
pub mod queue;
pub mod recipe;
mod rival;
mod stored;
pub mod tree;
pub mod worker;
