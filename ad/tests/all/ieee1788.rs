//! The test suite of the Interval Test Framework for IEEE 1788, read from the shared folder.

use std::collections::BTreeMap;
use std::path::PathBuf;

use infima_ad::engine::Backend;
use infima_ad::{Interval, Regularity};

use crate::support::*;

/// One line: `name arguments = results;`.
struct Case {
    line: String,
    name: String,
    arguments: Vec<Interval>,
    results: String,
}

/// A decimal number stands for its nearest double, as in the suite's other users.
fn number(text: &str) -> f64 {
    let text = text.trim().to_lowercase();
    let Some((sign, hexadecimal)) = text.split_once("0x") else {
        return text.parse().expect(&text);
    };
    let (mantissa, exponent) = hexadecimal.split_once('p').unwrap();
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    let whole = u64::from_str_radix(&mantissa.replace('.', ""), 16).unwrap() as f64;
    let exponent = exponent.parse::<i32>().unwrap() - 4 * places;
    let size = whole * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
    if sign == "-" { -size } else { size }
}

fn intervals(text: &str) -> Vec<Interval> {
    let read = |part: &str| match part.split_once(']').unwrap().0 {
        "empty" => Interval::EMPTY,
        "entire" => Interval::ENTIRE,
        bounds => bounds.split_once(',').map(|(a, b)| interval(number(a), number(b))).unwrap(),
    };
    text.split('[').skip(1).map(read).collect()
}

/// The cases without decorations, by operation.
fn cases() -> BTreeMap<String, Vec<Case>> {
    let beside = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    let folder =
        std::env::var_os("INFIMA_SHARED").map_or_else(beside, PathBuf::from).join("itf1788");
    let mut cases = BTreeMap::<_, Vec<_>>::new();
    for file in ["libieeep1788_elem", "libieeep1788_mul_rev", "libieeep1788_num", "atan2"] {
        let text = std::fs::read_to_string(folder.join(file).with_extension("itl")).expect(file);
        for line in text.lines().filter(|line| !line.contains("]_") && !line.contains("nai")) {
            let statement = line.trim().strip_suffix(';').and_then(|s| s.split_once('='));
            let Some((call, results)) = statement.filter(|s| s.0.contains('[')) else { continue };
            let mut name = call.split_whitespace().next().unwrap().to_owned();
            if name == "pown" {
                name += call.split_whitespace().last().unwrap();
            }
            let (line, arguments, results) = (line.to_owned(), intervals(call), results.to_owned());
            cases.entry(name.clone()).or_default().push(Case { line, name, arguments, results });
        }
    }
    cases
}

fn is_supported(name: &str) -> bool {
    UNARY.contains(&name) || BINARY.contains(&name) || name.starts_with("pown")
}

impl Case {
    fn pair(&self) -> [Interval; 2] {
        [self.arguments[0], *self.arguments.last().unwrap()]
    }

    fn expected(&self) -> Interval {
        intervals(&self.results)[0]
    }
}

#[test]
#[ignore = "needs the shared folder"]
fn intervals_enclose_the_expected_results() {
    let mut count = 0;
    for case in cases().values().flatten().filter(|case| is_supported(&case.name)) {
        let ([a, b], expected) = (case.pair(), case.expected());
        let found = apply(&case.name, a, b);
        let allowed = match case.name.as_str() {
            "add" | "sub" | "mul" | "div" | "recip" | "sqr" | "sqrt" => 0,
            "neg" | "abs" | "min" | "max" | "sign" | "floor" | "ceil" => 0,
            name if name.starts_with("pown") => 12,
            _ => 1,
        };
        assert!(expected.subset(found), "{}: {found:?}", case.line);
        assert!(excess(found, expected) <= allowed, "{}: {found:?} is too wide", case.line);
        count += 1;
    }
    assert!(count > 2600, "only {count} cases were read");
}

#[test]
#[ignore = "needs the shared folder"]
fn lanes_enclose_the_expected_results() {
    for (name, cases) in cases().iter().filter(|(name, _)| is_supported(name)) {
        // The lanes hold no empty set.
        let cases: Vec<_> =
            cases.iter().filter(|c| !c.pair().iter().any(|x| x.is_empty())).collect();
        let arguments: Vec<_> = cases.iter().map(|case| case.pair()).collect();
        for backend in Backend::available() {
            for (case, (found, regularity)) in cases.iter().zip(on_lanes(name, &arguments, backend))
            {
                assert!(case.expected().subset(found), "{backend:?} {}: {found:?}", case.line);
                let nowhere = regularity == Regularity::Nowhere;
                assert_eq!(nowhere, case.expected().is_empty(), "{backend:?} {}", case.line);
            }
        }
    }
}

#[test]
#[ignore = "needs the shared folder"]
fn numeric_functions_and_division_in_two_pieces_match() {
    let cases = cases();
    let measures = [Interval::inf, Interval::sup, Interval::mid, Interval::rad, Interval::wid];
    let measures = measures.into_iter().chain([Interval::mag, Interval::mig]);
    for (name, measure) in ["inf", "sup", "mid", "rad", "wid", "mag", "mig"].iter().zip(measures) {
        for case in &cases[*name] {
            let (found, expected) = (measure(case.arguments[0]), number(&case.results));
            let same = found == expected || found.is_nan() && expected.is_nan();
            assert!(same, "{}: {found:e}", case.line);
        }
    }
    for case in &cases["mulRevToPair"] {
        let [factor, product] = case.pair();
        assert_eq!(factor.mul_rev_to_pair(product)[..], intervals(&case.results), "{}", case.line);
    }
}
