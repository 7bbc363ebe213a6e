//! The guesses that the `infima` solver makes in floating point: a point, a basis, a multiplier.
//!
//! The solver proves whatever it takes from here, so a mistake in this crate costs only time. It is no
//! public interface, and any release may change it.

mod descent;
mod rounding;
mod simplex;

pub use descent::{Descent, LocalProblem, read_gradient};
pub use rounding::fix_integers;
pub use simplex::Simplex;
