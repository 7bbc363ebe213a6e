//! The solver's promise, tested through the public interface.

mod api;
mod awkward;
mod certificates;
mod checkpoints;
mod constraints;
mod environment;
mod equalities;
mod expression;
mod layers;
mod limits;
mod long;
mod memory;
mod pieces;
mod pipelines;
mod planted;
mod random;
mod ranks;
mod roots;
mod samples;
mod shapes;
mod singular;
mod structure;
mod systems;
mod traps;
mod verdicts;
