//! Reads models for [`infima`]: Minibex, the language of IBEX, and AMPL's `.nl` files, which Pyomo
//! and JuMP write too. It also writes the `.sol` files that answer those.
//!
//! ```
//! use infima::Solver;
//! use infima_formats::{Purpose, Source};
//!
//! let source = Source::new("variables x in [0, 3]; minimize (x - 1)^2 + 5;");
//! let model = source.read(Purpose::Optimize)?;
//! assert!(Solver::new().minimize(&model.problem()?)?.minimum().contains(5.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod constant;
mod diagnostic;
mod encoding;
mod error;
mod limits;
mod minibex;
mod model;
mod nl;
mod source;
mod stop;

pub use diagnostic::{Diagnostic, Position};
pub use error::Error;
pub use model::{Direction, Model, Outline, Purpose};
pub use nl::Sol;
pub use source::Source;
pub use stop::Stop;
