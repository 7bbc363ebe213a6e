//! `infima roots` on systems of every shape, at a limit, and with a picture.

use crate::{assert_pins, infima, piped};

const CROSSING: &str = "variables x in [-6, 6], y in [-6, 6]; constraints x^2 + y^2 = 25;";

#[test]
fn inequalities_stand_beside_the_equations() {
    let system = format!("{CROSSING} x*y = 12; x >= 0; y in [3.5, 9] end");
    let answer = piped(&["roots", "-", "--json"], system).json();
    assert_eq!((&answer["status"], &answer["proven"]), (&"complete".into(), &1.into()));
    assert_pins(&answer["roots"][0]["box"][0], 3.0);
}

#[test]
fn other_shapes_say_what_is_proven() {
    for (more, words) in [("", "fewer equations"), ("x = y; x^2 = 12.5", "more equations")] {
        let outcome = piped(&["roots", "-"], format!("{CROSSING} {more} end"));
        assert_eq!(outcome.code, Some(1));
        assert!(outcome.stdout.starts_with("Undecided: 0 roots") && outcome.stdout.contains(words));
    }
    let outcome = piped(&["roots", "-"], format!("{CROSSING} integer(x) end"));
    assert!(outcome.code == Some(2) && outcome.stderr.contains("not `integer(x)`"));
}

#[test]
fn a_limit_lists_the_proven_roots_apart() {
    let report =
        infima(&["roots", "-c", "sin(x) = 0", "-v", "x in [-9e4, 9e4]", "--box-limit", "3000"])
            .stdout;
    let (proven, left) = report.split_once("Any other root lies in what is left").unwrap();
    assert!(
        proven.starts_with("Limit") && proven.contains("root 1 ") && !proven.contains("region")
    );
    assert!(left.contains("region 1 ") && !left.contains("root 1 "));
}

#[test]
fn one_and_two_variables_are_drawn() {
    let path = format!("{}/roots.svg", env!("CARGO_TARGET_TMPDIR"));
    let crossing = format!("{CROSSING} x*y = 12; 1/x <= 1 end");
    for system in ["variables x; constraints 1/x = ln(x) end", &crossing] {
        assert_eq!(piped(&["roots", "-", "--plot", &path], system).code, Some(0));
        let svg = std::fs::read_to_string(&path).unwrap();
        assert!(svg.contains("Complete") && svg.contains("kept region") && !svg.contains("NaN"));
    }
    let three =
        piped(&["roots", "-", "--plot", &path], "variables x[3]; constraints x = (1; 2; 3) end");
    assert!(three.code == Some(0) && three.stderr.contains("no picture"));
}
