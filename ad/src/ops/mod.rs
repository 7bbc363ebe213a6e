//! The operations. Each is declared once, for duals, series, tapes and lanes.

mod binary;
mod call;
pub(crate) mod ieee;
pub(crate) mod points;
pub(crate) mod regularity;
pub(crate) mod table;
mod unary;

pub use binary::Binary;
pub use call::{Call, Routine};
pub(crate) use unary::FunctionKind;
pub use unary::Unary;
