//! Reads a model in Minibex, the language of IBEX.
//!
//! The parser turns text into postfix code. The machine runs that code once: the declarations on
//! constants, and then the objective and the constraints inside a trace.

mod builtin;
mod diagnostic;
mod elaborate;
mod forecast;
mod index;
mod lexer;
pub mod limits;
mod machine;
mod parser;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

use infima::{Function, Interval};

use self::diagnostic::Diagnostic;

/// What a model is read for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// An objective, with inequality constraints if any.
    Optimize,
    /// As many equations as variables.
    Roots,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Minimize,
    Maximize,
}

#[derive(Debug)]
pub struct Model {
    /// The name of each scalar variable, such as `y` or `x(2)`.
    pub names: Vec<String>,
    pub bounds: Vec<value::Ends>,
    pub direction: Direction,
    /// The objective and then each constraint as g(x) ≤ 0; or each equation as g(x) = 0.
    pub function: Function,
    pub warnings: Vec<Diagnostic>,
}

impl Model {
    /// Reads a text whose lines end in `\n`, and whose length fits a `u32`.
    pub fn read(text: &str, purpose: Purpose) -> diagnostic::Result<Self> {
        let read =
            |deepest| elaborate::model(text, parser::parse(text, purpose, deepest)?, purpose);
        match read(limits::NESTING) {
            Err(error) if error.message == limits::too_deep(limits::NESTING) => {
                std::thread::scope(|scope| {
                    let roomy = std::thread::Builder::new().stack_size(limits::DEEP_STACK);
                    let reader = roomy.spawn_scoped(scope, || read(limits::BRACKETS));
                    reader.ok().and_then(|reader| reader.join().ok()).unwrap_or(Err(error))
                })
            }
            result => result,
        }
    }

    /// A variable's bounds, rounded outward.
    pub fn side(&self, axis: usize) -> Interval {
        value::hull(self.bounds[axis])
    }
}
