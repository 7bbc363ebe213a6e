//! What all the work of one run shares: its limits, its threads and its best point.

pub mod assistants;
pub mod checkpoint_file;
pub mod control;
pub mod incumbent;
pub mod progress_log;
pub mod setting;
pub mod threads;
