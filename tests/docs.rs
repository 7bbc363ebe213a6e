//! Runs the Rust code of the README and of the manual as tests.
#![cfg(doctest)]

#[doc = include_str!("../docs/papers.md")]
struct Papers;

#[doc = include_str!("../docs/derivatives.md")]
struct Derivatives;

#[doc = include_str!("../README.md")]
struct Readme;

#[doc = include_str!("../docs/tutorial.md")]
struct Tutorial;

#[doc = include_str!("../docs/options.md")]
struct Options;

#[doc = include_str!("../docs/objectives.md")]
struct Objectives;

#[doc = include_str!("../docs/certificates.md")]
struct Certificates;

#[doc = include_str!("../docs/guarantee.md")]
struct Guarantee;

#[doc = include_str!("../docs/singularities.md")]
struct Singularities;

#[doc = include_str!("../docs/roots.md")]
struct Roots;

#[doc = include_str!("../docs/long-searches.md")]
struct LongSearches;
