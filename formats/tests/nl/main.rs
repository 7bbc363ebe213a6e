//! Reads `.nl` files that the tests write, in text and in binary.

mod damage;
mod meaning;
mod powers;
mod shared;
mod sol;
mod writer;

use infima_formats::{Model, Purpose, Source};

fn read(content: impl Into<Vec<u8>>) -> Model {
    Source::new(content).read(Purpose::Optimize).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(content: impl Into<Vec<u8>>) -> infima_formats::Error {
    Source::new(content).read(Purpose::Optimize).map(drop).unwrap_err()
}

/// All that a solver could learn of a model, as text to compare.
fn portrait(model: &Model) -> String {
    let values = [0.25, 1.5].map(|start| {
        let point: Vec<f64> = (0..model.function.variables()).map(|k| start + k as f64).collect();
        model.function.eval(&point).unwrap()
    });
    let Model { outline, equalities, integers, guess, .. } = model;
    format!("{outline:?} {equalities:?} {integers:?} {guess:?} {values:?}")
}
