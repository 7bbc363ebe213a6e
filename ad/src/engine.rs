//! What the other crates of infima are built on, beside the public interface. Any release may change it.
//!
//! Everything here proves something of a function on a box, or takes a function apart. Results are
//! read through [`Evaluation`](crate::Evaluation) and the forms, never by their place in a program.

// Compiled code, on one box and on a batch.
pub use crate::budget::{Account, Budget, Charge};
pub use crate::environment::MaskedTraps;
pub use crate::eval::compiled::{Evaluated, compile, cost_of};
pub use crate::eval::lanes::boxes::Enclosures;
pub use crate::number::ratio::Ratio;
pub use crate::number::span::FastInterval;

// Enclosures and contractors.
pub use crate::enclose::affine::arithmetic::{AffineForm, AffineForms};
pub use crate::enclose::affine::joint::{JointForm, JointForms};
pub use crate::enclose::affine::squares::Squares;
pub use crate::enclose::affine::tableau::Tableau;
pub use crate::enclose::asymptotic::Asymptotics;
pub use crate::enclose::curvature::is_convex;
pub use crate::enclose::cusps::{Cusp, at_cusps, cusps};
pub use crate::enclose::forms::optimal_centre;
pub use crate::enclose::hc4::Hc4;
pub use crate::enclose::lifted::{Lifted, Side};
pub use crate::enclose::polytope::Polytope;
pub use crate::enclose::quadratic::Quadratic;
pub use crate::enclose::separable::Separable;
pub use crate::enclose::taylor::sum::{Squared, TaylorSum};
pub use crate::enclose::taylor::{TaylorModel, TaylorModels};

// The interval Newton method.
pub use crate::enclose::basis::choose_basis;
pub use crate::enclose::newton::gauss_seidel::Linearized;
pub use crate::enclose::newton::{Equations, IntervalNewton, Zeros};

// The same function in another form.
pub use crate::graph::coefficients::coefficients_last;
pub use crate::graph::depress::depressed;
pub use crate::graph::excerpt::excerpt;
pub use crate::graph::linear_form::LinearForm;
pub use crate::graph::parts::linear_parts;
pub use crate::graph::simplify::simplified;
pub use crate::graph::structure::size;
pub use crate::graph::sum::Sum;

/// What a function's graph shows of it, and functions that are cut from it.
pub mod structure {
    pub use crate::enclose::taylor::schedule::recurrence_depth;
    pub use crate::graph::parts::{LinearPart, takes_whole_values};
    pub use crate::graph::sets::Sets;
    pub use crate::graph::structure::{
        bottleneck, negated, outer_and_inner, selected, with_simple_zeros,
    };
    pub use crate::graph::sum::{Group, Monomials};
}

/// For those who build functions: calls, and operations as other languages define them.
pub mod building {
    pub use crate::graph::record::is_at_most;
    pub use crate::ops::ieee::{atan2, power};
    pub use crate::ops::{Call, Routine};
}

/// For those who write functions down: node by node for a certificate, or as text for a checkpoint.
pub mod writing {
    pub use crate::graph::listing::{fingerprints, from_listing, listing};
    pub use crate::graph::node::Node;
    pub use crate::graph::record::{Known, record};
    pub use crate::ops::{Binary, Unary};
}

// Only tests use these: bare programs on each instruction set, and the sparse linear solver.
pub use crate::enclose::newton::elimination::Elimination;
pub use crate::eval::compiled::compile_for;
pub use crate::eval::lanes::boxes::Lanes;
pub use crate::eval::program::Program;
pub use crate::graph::differentiate::differentiate;
pub use crate::simd::Backend;
