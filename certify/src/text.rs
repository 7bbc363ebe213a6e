//! How numbers and names are spelled in a certificate.

use std::collections::HashSet;
use std::fmt::Write;

use infima_ad::Interval;
use infima_ad::engine::writing::Known;

/// Appends a space and each double, as the shortest decimal that reads back as it.
pub fn push(text: &mut String, numbers: impl IntoIterator<Item = f64>) {
    for x in numbers {
        _ = if x.fract() == 0.0 && x.abs() < 1e6 {
            write!(text, " {x}")
        } else {
            write!(text, " {x:?}")
        };
    }
}

/// A number within `slack` of x that has few digits.
pub fn short(x: f64, slack: f64) -> f64 {
    let places = -slack.log10().floor();
    let unit = 10f64.powi(places.abs().min(22.0) as i32);
    let rounded = if places > 0.0 { (x * unit).round() / unit } else { (x / unit).round() * unit };
    if rounded.is_finite() && (rounded - x).abs() <= slack { rounded + 0.0 } else { x }
}

/// A constant, as exactly as it is known.
pub fn constant(range: Interval, known: Known) -> String {
    let sign = |is_negative| if is_negative { "-" } else { "" };
    let decimal = |x: f64| format!("{x:?}").trim_end_matches(".0").to_owned();
    match known {
        Known::Double(x) if decimal(x).parse() == Ok(range) => decimal(x + 0.0),
        Known::Double(x) => format!("double({x:?})"),
        Known::Decimal(x) => decimal(x),
        Known::Ratio(ratio) => match ratio.parts() {
            // The quotient is then a decimal of at most 15 digits, which its nearest double spells.
            [p, q] if 1_000_000_000 % q == 0 && (p / q).abs() < 1_000_000 => {
                decimal(p as f64 / q as f64)
            }
            [p, q] => format!("{p}/{q}"),
        },
        Known::Pi(is_negative) => format!("{}pi", sign(is_negative)),
        Known::E(is_negative) => format!("{}exp(1)", sign(is_negative)),
        Known::Enclosed => format!("[{:?},{:?}]", range.inf(), range.sup()),
    }
}

/// The variables' names, with indices in square brackets. If any name is repeated or not allowed in the
/// format, all become `x[0]`, `x[1]` and so on.
pub fn names(given: &[String], count: usize) -> Vec<String> {
    let is_allowed = |name: &String| {
        let (stem, index) = name.split_once('[').unwrap_or((name, "]"));
        let is_index = |index: &str| index.bytes().all(|c| c.is_ascii_digit() || c == b',');
        name.len() < 100
            && !matches!(stem, "" | "pi" | "inf")
            && !stem.starts_with(|c: char| c.is_ascii_digit())
            && stem.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_')
            && index.strip_suffix(']').is_some_and(is_index)
    };
    let names: Vec<_> = given.iter().map(|name| name.replace('(', "[").replace(')', "]")).collect();
    let usable: HashSet<_> = names.iter().filter(|name| is_allowed(name)).collect();
    if usable.len() == count && names.len() == count {
        names
    } else {
        (0..count).map(|k| format!("x[{k}]")).collect()
    }
}
