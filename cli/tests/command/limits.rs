//! A time limit gives a valid answer, wherever it strikes.

use serde_json::{Value, json};

use crate::{command, piped};

fn without_time(command: &str, model: &str) -> Value {
    let outcome = piped(&[command, "-", "--json", "--time-limit", "0"], model);
    let answer = outcome.json();
    assert_eq!(outcome.code, Some(1));
    assert_eq!([&answer["status"], &answer["limit"]], ["limit", "time"]);
    answer
}

#[test]
fn a_stop_in_the_trace_leaves_the_whole_line_and_the_whole_box() {
    let whole_line = json!(["-inf", "inf"]);
    let whole_box = json!([{"box": [[1.0, 2.0]], "unique": false, "narrow": false}]);
    let (variables, sum) = ("variables x in [1, 2];", "sum(i=1:1e6, sin(i*x))");

    let answer = without_time("solve", &format!("{variables} maximize {sum}"));
    assert_eq!([&answer["maximum"], &answer["maximizers"]], [&whole_line, &whole_box]);
    assert_eq!(without_time("range", &format!("{variables} minimize {sum}"))["range"], whole_line);
    let system = format!("{variables} constraints {sum} = 0 end");
    assert_eq!(without_time("roots", &system)["roots"], whole_box);
}

#[test]
fn a_stop_in_the_parser_claims_no_absence_of_roots() {
    let system = format!("variables x; constraints {} = 0 end", ["x"; 20_000].join("+"));
    let answer = without_time("roots", &system);
    assert_eq!([&answer["variables"], &answer["roots"]], [&Value::Null; 2]);
    assert!(
        piped(&["roots", "-", "--time-limit", "0"], system).stdout.contains("Nothing is proven")
    );
}

#[test]
fn work_that_never_returns_is_abandoned() {
    let mut child = command(&["solve", "-", "--json", "--time-limit", "0"]).spawn().unwrap();
    let _never_closed = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!([&answer["limit"], &answer["minimum"]], [&json!("time"), &json!(["-inf", "inf"])]);
    assert_eq!(answer["minimizers"], Value::Null);
}

#[test]
fn a_model_too_large_for_the_memory_is_not_traced_to_its_end() {
    // A deeply nested model is read on a thread of its own.
    for depth in [0, 2000] {
        let (open, close) = ("(".repeat(depth), ")".repeat(depth));
        let model =
            format!("variables x in [0, 1]; minimize {open}sum(i=1:200000, sin(i*x)){close}");
        let outcome = piped(&["solve", "-", "--json", "--memory-limit", "64"], &model);
        assert_eq!((outcome.code, &outcome.json()["limit"]), (Some(1), &"memory".into()));
        assert_eq!(outcome.json()["minimizers"][0]["box"][0][1], 1.0);
    }
}
