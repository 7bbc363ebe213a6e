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
