//! The types that stand for a real number, and the derivatives that they carry.

mod compare;
pub(crate) mod constant;
pub(crate) mod derivatives;
pub(crate) mod dual;
pub(crate) mod interval;
mod order;
pub(crate) mod ratio;
pub(crate) mod real;
pub(crate) mod scalar;
#[cfg(feature = "serde")]
mod serialize;
pub(crate) mod series;
pub(crate) mod span;
