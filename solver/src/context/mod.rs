//! What all the work of one run shares: its limits, its threads and its best point.

pub mod control;
pub mod crew;
pub mod incumbent;
pub mod journal;
pub mod keeper;
pub mod setting;
pub mod threads;
