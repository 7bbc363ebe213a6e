//! The solver's promise, tested through the public interface.

mod expression;
mod random;
mod roots;
