//! The solver's promise, tested through the public interface.

mod api;
mod awkward;
mod constraints;
mod expression;
mod random;
mod roots;
mod singular;
mod structure;
