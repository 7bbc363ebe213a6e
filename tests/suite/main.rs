//! The solver's promise, tested through the public interface.

mod api;
mod awkward;
mod certificates;
mod constraints;
mod environment;
mod equalities;
mod expression;
mod layers;
mod limits;
mod planted;
mod random;
mod roots;
mod shapes;
mod singular;
mod structure;
mod systems;
