//! Reads a model in Minibex, the language of IBEX.
//!
//! The parser turns text into postfix code. The machine runs that code once: the declarations on
//! constants, and then the objective and the constraints inside a trace.

mod builtin;
mod elaborate;
mod finding;
mod forecast;
mod index;
mod lexer;
mod limits;
mod machine;
mod parser;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

use infima::ad::engine::Budget;

use self::finding::Cause;
use crate::error::Error;
use crate::model::{Model, Purpose};
use crate::stop::Stop;

/// Reads a text whose lines end in `\n`, and whose length fits a `u32`.
pub fn read(text: &str, purpose: Purpose, stop: &Stop) -> Result<Model, Error> {
    let read = |deepest| {
        elaborate::model(text, &parser::parse(text, purpose, deepest, stop)?, purpose, stop)
    };
    let model = match read(limits::NESTING) {
        Err(finding) if finding.cause == Cause::Depth => std::thread::scope(|scope| {
            let roomy = std::thread::Builder::new().stack_size(limits::DEEP_STACK);
            let budget = Budget::here();
            let reader =
                roomy.spawn_scoped(scope, move || budget.during(|| read(limits::BRACKETS)));
            reader.ok().and_then(|reader| reader.join().ok()).unwrap_or(Err(finding))
        }),
        model => model,
    };
    model.map_err(|finding| finding.into_error(text))
}
