//! What a user hands over and gets back. Nothing here searches.

pub mod bounds;
pub mod cancel;
pub mod choices;
pub mod error;
pub mod link;
pub mod open;
pub mod problem;
pub mod saving;
pub mod solution;
pub mod solver;
pub mod stats;
pub mod tolerance;
