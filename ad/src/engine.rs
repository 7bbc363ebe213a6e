//! What the `infima` solver is built on, beside the public interface. Any release may change it.
//!
//! Everything here proves something of a function on a box, or takes a function apart. Results are
//! read through [`Evaluation`](crate::Evaluation) and the forms, never by their place in a program.

// Compiled code, on one box and on a batch.
pub use crate::budget::{Account, Budget, Charge};
pub use crate::environment::MaskedTraps;
pub use crate::eval::compiled::{Evaluated, compile, cost_of};
pub use crate::eval::lanes::boxes::Enclosures;
pub use crate::number::span::FastInterval;

// Enclosures and contractors.
pub use crate::enclose::affine::arithmetic::{AffineForm, AffineForms};
pub use crate::enclose::affine::joint::{JointForm, JointForms};
pub use crate::enclose::affine::squares::Squares;
pub use crate::enclose::affine::tableau::Tableau;
pub use crate::enclose::asymptotic::Asymptotics;
pub use crate::enclose::basis::choose_basis;
pub use crate::enclose::curvature::is_convex;
pub use crate::enclose::cusps::{Cusp, at_cusps, cusps, stand_ins};
pub use crate::enclose::forms::optimal_centre;
pub use crate::enclose::hc4::Hc4;
pub use crate::enclose::lifted::{Lifted, Side};
pub use crate::enclose::newton::elimination::Elimination;
pub use crate::enclose::newton::gauss_seidel::{Linearized, solve_linear};
pub use crate::enclose::newton::{Equations, IntervalNewton, Zeros};
pub use crate::enclose::polytope::Polytope;
pub use crate::enclose::quadratic::Quadratic;
pub use crate::enclose::separable::Separable;
pub use crate::enclose::taylor::schedule::recurrence_depth;
pub use crate::enclose::taylor::sum::{Squared, TaylorSum};
pub use crate::enclose::taylor::{TaylorModel, TaylorModels};

// The structure of a function.
pub use crate::graph::coefficients::coefficients_last;
pub use crate::graph::depress::depressed;
pub use crate::graph::excerpt::excerpt;
pub use crate::graph::linear_form::LinearForm;
pub use crate::graph::listing::{fingerprints, from_listing, listing};
pub use crate::graph::parts::{LinearPart, linear_parts, takes_whole_values};
pub use crate::graph::sets::Sets;
pub use crate::graph::simplify::simplified;
pub use crate::graph::structure::{
    bottleneck, negated, outer_and_inner, selected, size, with_simple_zeros,
};
pub use crate::graph::sum::{Group, Monomial, Monomials, Sum};
pub use crate::number::ratio::Ratio;

// Operations that bring their own rules.
pub use crate::ops::{Call, Routine};

// Functions as other languages define them, for the readers and tracers.
pub use crate::ops::ieee::{atan2, power};

// The record itself, which a certificate states.
pub use crate::graph::node::Node;
pub use crate::graph::record::{Known, is_at_most, record};
pub use crate::ops::{Binary, Unary};

// Bare programs, with which tests reach each instruction set. The solver uses none of these.
pub use crate::eval::compiled::compile_for;
pub use crate::eval::lanes::boxes::Lanes;
pub use crate::eval::program::Program;
pub use crate::graph::differentiate::differentiate;
pub use crate::simd::Backend;
