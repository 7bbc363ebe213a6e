//! Functions recorded as graphs: tracing, simplifying, differentiating and recognizing structure.

pub(crate) mod coefficients;
pub(crate) mod depress;
pub(crate) mod differentiate;
pub(crate) mod excerpt;
pub(crate) mod expr;
pub(crate) mod function;
pub(crate) mod linear;
pub(crate) mod linear_form;
pub(crate) mod listing;
pub(crate) mod node;
pub(crate) mod normal;
pub(crate) mod parts;
pub(crate) mod record;
pub(crate) mod residuals;
pub(crate) mod sets;
pub(crate) mod simplify;
pub(crate) mod structure;
pub(crate) mod sum;
mod tangent;
