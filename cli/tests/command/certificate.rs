//! The flag `--certificate`.

use std::fs;

use crate::{CAMEL, CAMEL_MINIMUM, assert_pins, infima};

fn fresh(name: &str) -> String {
    let path = format!("{}/{name}.cert", env!("CARGO_TARGET_TMPDIR"));
    _ = fs::remove_file(&path);
    path
}

#[test]
fn both_reports_say_what_the_file_proves() {
    let path = fresh("camel");
    let answer = infima(&["solve", CAMEL, "--json", "--certificate", &path]).json();
    let text = fs::read_to_string(&path).unwrap();
    assert_pins(&answer["certificate"]["minimum"], CAMEL_MINIMUM);
    assert_eq!(answer["certificate"]["bytes"], text.len());
    assert!(text.starts_with("infima-certificate 1\n0 real x -3 3\n") && text.ends_with("end\n"));

    let outcome = infima(&[
        "solve",
        "-f",
        "x - x^2",
        "-v",
        "x in [0, 1]",
        "--maximize",
        "--certificate",
        &path,
    ]);
    assert_eq!((outcome.code, &*outcome.stderr), (Some(0), ""));
    assert!(outcome.stdout.contains("proves that the maximum is in [0.2"), "{}", outcome.stdout);
    assert!(infima(&["solve", CAMEL, "--json"]).json()["certificate"].is_null());
}

#[test]
fn without_one_the_answer_stands_and_there_is_no_file() {
    let path = fresh("entropy");
    let outcome =
        infima(&["solve", "-f", "x*ln(x)", "-v", "x in [0, 1]", "--json", "--certificate", &path]);
    assert_pins(&outcome.json()["minimum"], -(-1f64).exp());
    assert!(outcome.json()["certificate"]["error"].is_string() && outcome.code == Some(1));
    assert!(outcome.stderr.contains("no certificate") && !fs::exists(path).unwrap());
}

#[test]
fn a_bad_path_is_refused_before_the_search() {
    let outcome = infima(&["solve", CAMEL, "--certificate", "absent/proof"]);
    assert_eq!((outcome.code, &*outcome.stdout), (Some(2), ""));
    assert!(outcome.stderr.contains("cannot write absent/proof"), "{}", outcome.stderr);
}

#[test]
fn a_constant_that_overflows_is_named() {
    let path = fresh("overflow");
    for (formula, side) in [("min(x, exp(1000))", "x in [0, 1]"), ("x", "x in [0, 1e400]")] {
        let outcome = infima(&["solve", "-f", formula, "-v", side, "--certificate", &path]);
        assert!(outcome.stderr.contains("overflows") && !fs::exists(&path).unwrap(), "{formula}");
    }
}

#[test]
fn every_short_decimal_is_stated_as_written() {
    let (path, formula) = (fresh("decimals"), "x + 1.5e-30*x^2 + 2.5e-30*x^3 + 0.123456789012*x^4");
    infima(&["solve", "-f", formula, "-v", "x in [1, 2]", "--certificate", &path]);
    let text = fs::read_to_string(path).unwrap();
    assert!(
        ["1.5e-30", "2.5e-30", "0.123456789012"]
            .iter()
            .all(|c| text.contains(&format!("constant {c}\n"))),
        "{text}"
    );
}
