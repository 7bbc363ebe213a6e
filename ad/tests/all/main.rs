//! Tests of the crate through its public interface, in one binary.

mod allocation;
mod arithmetic;
mod awkward;
mod calls;
mod comparisons;
mod compiled;
mod elementary;
mod embedding;
mod forms;
mod formula;
mod gamma;
mod guards;
mod ieee;
mod ieee1788;
mod linalg;
mod native;
mod newton;
mod oracle;
mod random;
mod relaxations;
mod singular;
mod support;
mod systems;
mod taylor_models;
mod text;
