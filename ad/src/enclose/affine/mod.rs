//! Linear enclosures of a function on many boxes at once, and a quadratic one of a sum of squares.

pub(crate) mod arithmetic;
pub(crate) mod chord;
pub(crate) mod joint;
mod program;
mod quotients;
pub(crate) mod squares;
pub(crate) mod tableau;
mod tuning;
