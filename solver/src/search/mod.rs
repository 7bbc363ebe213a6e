//! The one branch-and-bound loop, its state and its threads. It knows no step by name.

pub mod batch;
pub mod exchange;
pub mod frontier;
pub mod message;
pub mod pass;
pub mod payoff;
pub mod portfolio;
pub mod queue;
pub mod recipe;
mod rival;
pub mod tree;
pub mod worker;
