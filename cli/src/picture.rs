//! The SVG picture that `--plot` draws, for programs that run a search themselves.
//!
//! ```
//! use infima::Solver;
//! use infima_cli::picture;
//! use infima_formats::{Purpose, Source};
//!
//! let model = Source::new("variables x in [0, 10]; minimize x*sin(x);").read(Purpose::Optimize)?;
//! let solver = Solver::new().record_boxes(picture::boxes_wanted(&model));
//! assert!(picture::of_minimum(&model, &solver.minimize(&model.problem()?)?).contains("<svg"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use infima::{Maximum, Solution};
use infima_formats::Model;

use crate::plot;
pub use crate::plot::boxes_wanted;

/// The picture of a search for this model's minimum.
pub fn of_minimum(model: &Model, solution: &Solution) -> String {
    plot::picture(model, &solution.into(), None)
}

/// The picture of a search for this model's maximum.
pub fn of_maximum(model: &Model, maximum: &Maximum) -> String {
    plot::picture(model, &maximum.into(), None)
}
