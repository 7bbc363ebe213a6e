//! What the program says when an infinite side or a singularity keeps the gap open.

use serde_json::{Value, json};

use crate::{assert_pins, ends, infima, piped, solved};

const LIKELIHOOD: &str = "variables k in [0, oo]; s in [0, oo];
    maximize sum(i=1:4, ln(k/s) + (k - 1)*ln(i/s) - (i/s)^k);";

#[test]
fn within_has_a_box_and_the_optimum_that_was_asked_for() {
    let answer = solved(LIKELIHOOD);
    assert_pins(&answer["within"]["maximum"], ends(&answer["maximum"])[0]);
    assert!(ends(&answer["within"]["box"][1])[1] > 1e3);
    assert_eq!(answer["open"]["obstacle"], "unproven");
    let closed = solved("variables x in [0, oo]; minimize lgamma(x) - digamma(2)*x + gamma(3);");
    assert_pins(&closed["minimum"], 2.0 - 2.0 * 0.422_784_335_098_467_1);
    assert_eq!([&closed["within"], &closed["open"]], [&Value::Null; 2]);
}

#[test]
fn the_report_names_the_bounds_that_are_missing() {
    let report = piped(&["solve", "-"], LIKELIHOOD).stdout;
    assert!(report.contains("+inf") && report.contains("bounds such as k in ["), "{report}");
    assert!(!report.contains("a larger --abs-tol"), "{report}");
}

#[test]
fn a_divergence_is_stated_as_proven() {
    let arguments = ["range", "-f", "1/(x - 1)", "-v", "x in [1, 2]"];
    assert!(infima(&arguments).stdout.contains("rises above every number as x -> 1."));
    let answer = infima(&[&arguments[..], &["--json"]].concat()).json();
    assert_eq!(
        [&answer["highest_open"]["obstacle"], &answer["lowest_open"]],
        [&json!("diverges"), &Value::Null]
    );
}

#[test]
fn a_tiny_minimum_and_a_continuum_are_pointed_out() {
    let report = |model| piped(&["solve", "-", "--goal", "minimum"], model).stdout;
    assert!(
        report("variables x in [0, 3]; minimize 1e-9*(x*sin(5*x) + 4);")
            .contains("--abs-tol decided")
    );
    let line = "variables x in [0, 1]; y in [0, 1]; minimize (x - y)^2;";
    assert!(piped(&["solve", "-"], line).stdout.contains("continuum"));
}
