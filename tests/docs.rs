//! Runs the Rust code of the README and of the manual as tests.
#![cfg(doctest)]

#[doc = include_str!("../docs/papers.md")]
struct Papers;

#[doc = include_str!("../docs/derivatives.md")]
struct Derivatives;
