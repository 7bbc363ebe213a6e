//! The machinery that the `infima` solver is built on. It is not part of the public interface, and
//! any release may change it.

pub use crate::forms::optimal_centre;
pub use crate::lanes::affine::{Form, Forms};
pub use crate::lanes::evaluator::Lanes;
pub use crate::lanes::narrow::{Narrowing, Propagator};
pub use crate::lanes::simd::Backend;
pub use crate::lanes::span::Quick;
pub use crate::lanes::squares::Squares;
pub use crate::newton::Linearized;
pub use crate::quadratic::Quadratic;
pub use crate::tape::affine::AffineProgram;
pub use crate::tape::normal::simplified;
pub use crate::tape::program::Program;
pub use crate::tape::structure::{bottleneck, negated, outer_and_inner, selected, size};
pub use crate::tape::sum::{Group, Monomial, Monomials, Sum};
pub use crate::tape::sweep::{Layout, differentiate};

use crate::{Interval, Regularity};

/// The regularity that an output of a derived function stands for.
pub fn regularity(code: Interval) -> Regularity {
    Regularity::decode(code)
}
