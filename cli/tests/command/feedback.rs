//! The report, the picture, and how a run ends.

use std::io::Write;

use crate::{CAMEL, HARD, command, infima, piped};

#[test]
fn the_report_says_what_is_proven() {
    let report = infima(&["solve", CAMEL]).stdout;
    for expected in
        ["Optimal", "minimum  [-1.031628", "region 2", "unique", "one of these 2 regions"]
    {
        assert!(report.contains(expected), "{report}");
    }
}

#[test]
fn the_report_says_what_to_try_after_a_limit() {
    let outcome = piped(&["solve", "-", "--box-limit", "100"], HARD);
    for expected in ["Limit", "x(12)", "a larger --box-limit", "--goal minimum"] {
        assert!(outcome.stdout.contains(expected), "{}", outcome.stdout);
    }
}

#[test]
fn a_long_run_shows_no_progress_in_a_pipe() {
    let outcome = piped(&["solve", "-", "--time-limit", "0.6", "--threads", "1"], HARD);
    assert_eq!((outcome.code, &*outcome.stderr), (Some(1), ""));
}

#[test]
fn a_closed_pipe_is_quiet() {
    let mut child = command(&["solve", "-"]).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"variables x; minimize x^2").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_the_bounds_so_far() {
    use std::io::Read;

    let mut child = command(&["solve", "-", "--json", "--time-limit", "60"]).spawn().unwrap();
    // The warning about the unused name shows that the program is ready for the signal.
    let model = format!("{HARD} constraints unused = 1; end");
    child.stdin.take().unwrap().write_all(model.as_bytes()).unwrap();
    child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let interrupt = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());

    let output = child.wait_with_output().unwrap();
    let answer: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let [lower, upper] = crate::ends(&answer["minimum"]);
    assert_eq!((output.status.code(), answer["limit"].as_str()), (Some(1), Some("cancelled")));
    assert!(lower < upper);
}

#[test]
fn awkward_models_get_a_picture() {
    let path = format!("{}/picture.svg", env!("CARGO_TARGET_TMPDIR"));
    for (model, has_boxes) in [
        ("variables x in [0, 10]; maximize x*sin(x)", true),
        ("variables x; minimize x^2 - x", true),
        ("variables x in [1, 2]; minimize tan(x)", true),
        ("variables x in [-2, -1]; minimize sqrt(x)", true),
        ("variables x in [-1.7e308, 1.7e308]; minimize x", true),
        ("variables x in [2, 2]; y in [0, 1]; minimize 0*x + 0*y", true),
        ("variables x[2]; minimize x(1) + x(2) constraints x'*x <= 1 end", true),
        ("variables x[3] in [-1, 2]; minimize x'*x", false),
    ] {
        let outcome = piped(&["solve", "-", "--plot", &path, "--box-limit", "10000"], model);
        assert!(matches!(outcome.code, Some(0 | 1)), "{model}: {}", outcome.stderr);
        let svg = std::fs::read_to_string(&path).unwrap();
        assert!(
            svg.starts_with("<svg") && svg.ends_with("</svg>\n") && !svg.contains("NaN"),
            "{model}"
        );
        assert!(svg.contains("lower bound"));
        assert_eq!(svg.contains("kept region"), has_boxes);
    }
}
