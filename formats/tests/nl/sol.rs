//! The answer file.

use infima_formats::Source;

use crate::writer::FULL;

#[test]
fn an_answer_echoes_the_header() {
    let mut sol = Source::new(FULL.binary(true)).sol().unwrap();
    sol.message = "one\n\ntwo".into();
    (sol.code, sol.point, sol.best_bound) =
        (402, Some(vec![0.1, -0.0, 1e300]), Some(f64::INFINITY));
    let expected = "one|two||Options|3|1|1|0|4|0|3|3|0.1|0.0|1e300|objno 0 402|\
                    suffix 6 1 10 0 0|bestbound|0 Infinity|";
    assert_eq!(sol.to_string(), expected.replace('|', "\n"));
}

#[test]
fn a_tolerance_among_the_options_comes_back_last() {
    let sol = Source::new(FULL.text().replace("g3 1 1 0", "g3 1 3 0 1e-7")).sol().unwrap();
    assert_eq!(sol.to_string(), "|Options|5|1|3|0|4|0|3|0|1e-7|objno 0 500|".replace('|', "\n"));
}
