//! The two kinds of number that Python sees, and the arithmetic that they share.

mod base;
mod dispatch;
mod elementwise;
mod interval;
mod traced;

pub use base::Number;
pub use dispatch::operand;
pub use elementwise::Elementwise;
pub use interval::PyInterval;
pub use traced::Traced;
