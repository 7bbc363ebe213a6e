//! Answers, their JSON and their exit codes.

use serde_json::{Value, json};

use crate::{CAMEL, CAMEL_MINIMUM, HARD, assert_pins, ends, infima, piped, solved};

#[test]
fn the_camel_has_two_unique_minimizers() {
    let outcome = infima(&["solve", CAMEL, "--json"]);
    let answer = outcome.json();
    assert_eq!((outcome.code, &*outcome.stderr), (Some(0), ""));
    assert_eq!((&answer["status"], &answer["variables"]), (&json!("optimal"), &json!(["x", "y"])));
    assert_pins(&answer["minimum"], CAMEL_MINIMUM);
    let regions = answer["minimizers"].as_array().unwrap();
    assert_eq!(regions.len(), 2);
    for region in regions {
        let sign = ends(&region["box"][0])[0].signum();
        assert_pins(&region["box"][0], sign * 0.089_842_013_100_318_06);
        assert_pins(&region["box"][1], sign * -0.712_656_403_020_739_6);
        assert_eq!(region["unique"], true);
    }
    assert!(answer["stats"]["seconds"].as_f64() > Some(0.0));
    assert!(answer["stats"]["boxes"].as_u64() > Some(0));
}

#[test]
fn a_maximum_has_its_own_keys() {
    let answer = solved("variables x in [0, 3]; maximize 5 - (x - 1)^2");
    assert_pins(&answer["maximum"], 5.0);
    assert_pins(&answer["maximizers"][0]["box"][0], 1.0);
    assert!(answer.get("minimum").is_none());
}

#[test]
fn a_decimal_bound_is_exact() {
    // The double 0.1 lies above one tenth.
    let [lower, upper] = ends(&solved("variables x in [0.1, 1]; minimize x")["minimum"]);
    assert!(lower < 0.1 && upper >= 0.1);
}

#[test]
fn infeasible_is_a_proof_with_nothing_to_report() {
    let outcome = infima(&["solve", "-f", "x", "-v", "x in [0, 1]", "-c", "x >= 2", "--json"]);
    let answer = outcome.json();
    assert_eq!((outcome.code, &answer["status"]), (Some(0), &json!("infeasible")));
    assert_eq!([&answer["minimum"], &answer["best_point"]], [&Value::Null; 2]);
}

#[test]
fn infeasible_says_how_nearly_feasible_the_model_is() {
    let model = |limit| ["solve", "-f", "x", "-v", "x in [0, 1]", "-c", "x >= 0.5", "-c", limit];
    let far = infima(&[&model("x >= 3")[..], &["--json"]].concat()).json();
    assert_eq!(far["least_violation"]["constraint"], 1);
    assert!((2.0..2.2).contains(&far["least_violation"]["amount"].as_f64().unwrap()));
    assert!(!infima(&model("x >= 3")).stdout.contains("--feas-tol"));
    let near = infima(&model("x^2 >= 1.000000003")).stdout;
    assert!(near.contains("in constraint 2.") && near.contains("--feas-tol 1e-8"), "{near}");
}

#[test]
fn infinity_is_a_string() {
    let outcome = infima(&["solve", "-f", "ln(x)", "-v", "x in [0, 1]", "--json"]);
    let answer = outcome.json();
    assert_eq!((outcome.code, &answer["status"]), (Some(1), &json!("unbounded")));
    assert_eq!(answer["minimum"][0], "-inf");
}

#[test]
fn a_limit_is_named() {
    for (flag, value, name) in [("--box-limit", "100", "boxes"), ("--time-limit", "0", "time")] {
        let outcome = piped(&["solve", "-", "--json", flag, value], HARD);
        let answer = outcome.json();
        assert_eq!(outcome.code, Some(1));
        assert_eq!([&answer["status"], &answer["limit"]], ["limit", name]);
    }
}

#[test]
fn every_method_agrees() {
    for method in infima::Method::ALL.iter().map(|method| method.name()) {
        let model = "variables x in [-3, 3]; minimize x^4 - 2*x^2";
        let answer =
            piped(&["solve", "-", "--json", "--goal", "minimum", "--method", method], model).json();
        assert_pins(&answer["minimum"], -1.0);
    }
}

#[test]
fn a_paper_may_stop_by_its_own_rule() {
    let flags =
        ["--method", "midpoint", "--extension", "natural", "--stopping", "width", "--x-tol", "0.1"];
    let answer = infima(&[&["solve", CAMEL, "--json"], &flags[..]].concat()).json();
    let [lower, upper] = ends(&answer["minimum"]);
    assert_eq!([&answer["status"], &answer["limit"]], ["limit", "width"]);
    assert!(lower < CAMEL_MINIMUM && CAMEL_MINIMUM < upper + 1e-15);
}

#[test]
fn devices_can_be_switched_off() {
    let newton_steps = |flags: &[&str]| {
        let answer = infima(&[&["solve", CAMEL, "--json"], flags].concat()).json();
        assert_pins(&answer["minimum"], CAMEL_MINIMUM);
        answer["stats"]["newton_steps"].as_u64().unwrap()
    };
    assert!(newton_steps(&["--without", "probe,newton"]) < newton_steps(&[]));
}

#[test]
fn bad_options_are_refused_by_name() {
    for (flags, named) in [
        (["--abs-tol", "-1"], "--abs-tol"),
        (["--time-limit", "nan"], "--time-limit"),
        (["--threads", "0"], "--threads"),
        (["--without", "luck"], "luck"),
        (["--strategy", "width"], "--method kearfott"),
        (["--guess", "1,2,3"], "guess"),
        (["--method", "hansen"], "one variable"),
    ] {
        let outcome = infima(&[&["solve", CAMEL], &flags[..]].concat());
        assert_eq!((outcome.code, &*outcome.stdout), (Some(2), ""));
        assert!(outcome.stderr.contains(named), "{}", outcome.stderr);
    }
}

#[test]
fn a_range_is_tight_at_both_ends() {
    let answer = infima(&["range", "-f", "x*(1 - x)", "-v", "x in [0, 1]", "--json"]).json();
    assert_pins(&answer["minimum"], 0.0);
    assert_pins(&answer["maximum"], 0.25);
    assert_eq!(answer["range"], json!([answer["minimum"][0], answer["maximum"][1]]));
}

#[test]
fn roots_are_counted_with_proof() {
    let outcome = infima(&["roots", "models/crossings.bch", "--json"]);
    let answer = outcome.json();
    assert_eq!((outcome.code, &answer["status"]), (Some(0), &json!("complete")));
    let roots = answer["roots"].as_array().unwrap();
    assert_eq!(roots.len(), 4);
    for (root, x) in roots.iter().zip([-4.0, -3.0, 3.0, 4.0]) {
        assert_pins(&root["box"][0], x);
        assert_pins(&root["box"][1], 12.0 / x);
    }
}

#[test]
fn a_double_root_is_undecided_and_no_root_is_a_proof() {
    for (equation, code, start) in
        [("(x - 1)^2 = 0", 1, "Undecided"), ("x^2 = -1", 0, "Complete: it is proven")]
    {
        let outcome = infima(&["roots", "-c", equation, "-v", "x in [-5, 5]"]);
        assert_eq!(outcome.code, Some(code));
        assert!(outcome.stdout.starts_with(start), "{}", outcome.stdout);
    }
}

#[test]
fn cost_counts_operations_and_compares_forms() {
    let answer = infima(&["cost", "-f", "x*(1 - x)", "-v", "x in [0, 1]", "--json"]).json();
    let operations = |order: usize| answer["orders"][order]["operations"].as_u64().unwrap();
    assert!(0 < operations(0) && operations(0) < operations(1));
    assert_eq!(answer["orders"][2]["order"], "hessian");
    let (value, gradient) = (&answer["orders"][0], &answer["orders"][1]);
    assert_eq!((&gradient["nonzeros"], &gradient["entries"]), (&json!(1), &json!(1)));
    let multiple = gradient["box"].as_f64().unwrap() / value["box"].as_f64().unwrap();
    assert_eq!(gradient["over_value"]["box"], multiple);
    assert!(value["memory"].as_u64() < gradient["memory_in_batch"].as_u64());
    assert_eq!(answer["forms"][0], json!({"form": "natural", "enclosure": [0.0, 1.0]}));
}

#[test]
fn equalities_and_integers_give_a_box_around_the_best_point() {
    let variables = "variables x in [0, 3]; n in [0, 9];";
    let answer =
        solved(format!("{variables} minimize (x - 1.5)^2 constraints x^2 = n; integer(n) end"));
    let ([lower, upper], x) =
        (ends(&answer["best_box"][0]), answer["best_point"][0].as_f64().unwrap());
    assert!(lower <= x && x <= upper && lower < upper);
    assert_pins(&answer["best_box"][0], std::f64::consts::SQRT_2);
    assert_eq!([&answer["best_box"][1], &answer["candidate"]], [&json!([2.0, 2.0]), &Value::Null]);
}

#[test]
fn a_candidate_is_no_proof_and_a_tolerance_is_owned_up_to() {
    let model = "variables x in [1, 2]; minimize x constraints sin(x) = 1 end";
    let outcome = piped(&["solve", "-", "--json"], model);
    let answer = outcome.json();
    assert_eq!((outcome.code, &answer["status"]), (Some(1), &json!("precision")));
    assert_eq!([&answer["best_box"], &answer["minimum"][1]], [&Value::Null, &json!("inf")]);
    assert!(answer["candidate"]["violation"].as_f64().unwrap() <= 1e-8);

    let loosened = piped(&["solve", "-", "--feas-tol", "1e-4"], model);
    assert!(
        loosened.code == Some(0) && loosened.stdout.contains("loosened"),
        "{}",
        loosened.stdout
    );
}
