//! The machinery that the `infima` solver is built on. It is not part of the public interface, and
//! any release may change it.

pub use crate::lanes::evaluator::Lanes;
pub use crate::lanes::simd::Backend;
pub use crate::lanes::span::Quick;
pub use crate::tape::program::Program;
pub use crate::tape::sweep::{Layout, differentiate};

use crate::{Interval, Regularity};

/// The regularity that an output of a derived function stands for.
pub fn regularity(code: Interval) -> Regularity {
    Regularity::decode(code)
}
