//! The examples in the manual and in `models/` are right.

use crate::{assert_pins, checkout, infima, solved};

/// The code blocks of a page that are marked with this language.
fn examples(page: &str, language: &str) -> Vec<String> {
    let page = std::fs::read_to_string(checkout().join("docs").join(page)).unwrap();
    let blocks = page.split("```").skip(1).step_by(2);
    let examples: Vec<String> =
        blocks.filter_map(|block| Some(block.strip_prefix(language)?.into())).collect();
    assert!(!examples.is_empty());
    examples
}

#[test]
fn each_model_has_the_optimum_that_its_comment_states() {
    for model in examples("model-format.md", "bch") {
        let stated = |key| Some((key, model.split_once(&format!("// {key} "))?.1.lines().next()?));
        let (key, value) = stated("minimum").or(stated("maximum")).unwrap();
        assert_pins(&solved(&model)[key], value.parse().unwrap());
    }
}

#[test]
fn each_command_succeeds() {
    for line in examples("command-line.md", "sh").concat().lines().filter(|line| !line.is_empty()) {
        let is_quoted = [false, true].into_iter().cycle();
        let words: Vec<&str> = (line.split('\'').zip(is_quoted))
            .flat_map(
                |(part, quoted)| {
                    if quoted { vec![part] } else { part.split_whitespace().collect() }
                },
            )
            .collect();
        let outcome = infima(&words[1..]);
        assert_eq!((words[0], outcome.code, &*outcome.stderr), ("infima", Some(0), ""), "{line}");
    }
}

#[test]
fn the_example_models_have_their_known_minima() {
    let minimum = |model| infima(&["solve", model, "--json"]).json()["minimum"].take();
    let radius = (330.0 / (7.0 * std::f64::consts::PI)).sqrt();
    assert_pins(&minimum("models/can.bch"), std::f64::consts::TAU * radius * (radius + 7.0));
    // NIST certifies 1168.0088766.
    let [lower, upper] = crate::ends(&minimum("models/boxbod.bch"));
    assert!(lower <= 1168.00887665 && 1168.00887655 <= upper && upper - lower < 2e-3);
}
