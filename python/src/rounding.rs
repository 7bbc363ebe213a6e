//! What floating-point code may give for an operation, to compare a trace with the user's function.
//!
//! No proof rests on this. A result that is too narrow refuses a good function, and one that is too wide
//! lets a misreading pass.

use infima::Interval;

use crate::rules::{Operation, Rule};

/// The relative error of one operation. It is 256 ulp, as NumPy also adds in another order.
const ROUNDING: f64 = 256.0 * f64::EPSILON;
/// Covers underflow, and the sign of a zero, by which `arctan2` jumps.
const UNDERFLOW: f64 = 1e-300;
/// Beyond this, another order of the operations may overflow.
const HUGE: f64 = 1e150;

/// Holds what doubles give for any operands in these intervals. It is the whole line if that may be NaN
/// or infinite, after which NumPy goes on by rules that the real numbers do not have.
pub fn plausible(operation: Operation, [a, b, c]: [Interval; 3]) -> Interval {
    let (name, arity) = (operation.name(), operation.arity());
    let is_known = |x: &Interval| *x != Interval::ENTIRE;
    let [a, b, c] = [a, b, c].map(or_anything);
    or_anything(match (operation.rule(), name) {
        (Rule::Where, _) if is_known(&a) => operation.on_intervals([a, b, c]),
        _ if ![a, b, c][..arity].iter().all(is_known) => Interval::ENTIRE,
        (Rule::Comparison(_) | Rule::Connective(_) | Rule::Not, _)
        | (_, "negative" | "positive" | "absolute" | "minimum" | "maximum")
        | (_, "sign" | "floor" | "ceil" | "trunc") => operation.on_intervals([a, b, c]),
        (_, "add" | "subtract" | "multiply" | "divide" | "square" | "exp" | "sin" | "cos") => {
            operation.on_intervals([blurred(a), blurred(b), c])
        }
        // A negative base needs its whole exponent as it is.
        (_, "power" | "float_power") => within_domain(operation, blurred(a), b),
        _ => within_domain(operation, blurred(a), blurred(b)),
    })
}

/// The whole line in place of an empty or a huge interval.
pub fn or_anything(x: Interval) -> Interval {
    if x.is_empty() || x.mag() > HUGE { Interval::ENTIRE } else { x }
}

/// The operation's values, or the whole line if an end of an operand lies outside its domain.
fn within_domain(operation: Operation, a: Interval, b: Interval) -> Interval {
    let on = |a, b| operation.on_intervals([a, b, Interval::ZERO]);
    let corners = [(a.inf(), b.inf()), (a.sup(), b.sup())];
    if corners.into_iter().any(|(a, b)| on(a.into(), b.into()).is_empty()) {
        Interval::ENTIRE
    } else {
        blurred(or_anything(on(a, b)))
    }
}

fn blurred(x: Interval) -> Interval {
    let error = x.mag() * ROUNDING + UNDERFLOW;
    Interval::new(x.inf() - error, x.sup() + error).unwrap_or(Interval::ENTIRE)
}
