//! Functions recorded as graphs, and what is derived from them.

pub(crate) mod affine;
pub(crate) mod expr;
pub(crate) mod function;
pub(crate) mod graph;
pub(crate) mod linear;
pub(crate) mod normal;
pub(crate) mod program;
pub(crate) mod structure;
pub(crate) mod sum;
pub(crate) mod sweep;
mod tangent;
