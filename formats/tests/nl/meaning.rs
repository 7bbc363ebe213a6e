//! What sound files mean.

use infima::{Cancel, Interval, Solver, Status};
use infima_formats::{Direction, Error, Purpose, Source, Stop};

use crate::writer::{BLANK, FULL, Sample, minimizing};
use crate::{portrait, read};

fn enclosure(expression: &str, point: [f64; 2]) -> Interval {
    read(minimizing(expression)).function.eval(&point.map(Interval::from)).unwrap()[0]
}

#[test]
fn every_segment_has_its_meaning() {
    let model = read(FULL.text());
    assert_eq!(model.function.eval(&[0.0, 3.0, 2.0]).unwrap(), [17.0, -15.0, 7.0, -5.0, -70009.0]);
    assert_eq!(model.outline.direction, Direction::Maximize);
    assert_eq!(model.outline.names, ["v0", "v1", "v2"]);
    let sides = [(-1.0, 3.0), (f64::NEG_INFINITY, 4.0), (1.0, f64::INFINITY)];
    assert_eq!(model.outline.sides(), sides.map(|(a, b)| Interval::between(a, b)));
    assert_eq!((model.equalities, model.integers), (vec![2], vec![2]));
    assert_eq!((model.guess, model.warnings), (Some(vec![0.5, 4.0, 1.0]), vec![]));
}

#[test]
fn every_form_of_a_file_means_the_same() {
    let text = FULL.text();
    let utf16 = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let spaced = text.replace('\n', "\t# a remark\r\n\r\n").into();
    let pasted = text.replace(' ', "\u{A0}").into();
    for file in [FULL.binary(false), FULL.binary(true), utf16, spaced, pasted] {
        assert_eq!(portrait(&read(file)), portrait(&read(&*text)));
    }
}

#[test]
fn every_function_is_the_one_that_its_code_names() {
    type Unary = fn(f64) -> f64;
    let (x, y) = (0.3, 1.75);
    let unary: [(u8, Unary); 20] = [
        (13, f64::floor),
        (14, f64::ceil),
        (15, f64::abs),
        (16, |x| -x),
        (37, f64::tanh),
        (38, f64::tan),
        (39, f64::sqrt),
        (40, f64::sinh),
        (41, f64::sin),
        (42, f64::log10),
        (43, f64::ln),
        (44, f64::exp),
        (45, f64::cosh),
        (46, f64::cos),
        (47, f64::atanh),
        (49, f64::atan),
        (50, f64::asinh),
        (51, f64::asin),
        (52, f64::acosh),
        (53, f64::acos),
    ];
    let unary = unary.map(|(code, f)| match code {
        52 => (format!("o{code}, v1"), f(y)),
        _ => (format!("o{code}, v0"), f(x)),
    });
    let others = [
        ("o0, v0, v1", x + y),
        ("o1, v0, v1", x - y),
        ("o2, v0, v1", x * y),
        ("o3, v0, v1", x / y),
        ("o4, o16, v1, v0", -y % x),
        ("o5, v0, v1", x.powf(y)),
        ("o6, v0, v1", 0.0),
        ("o6, v1, v0", y - x),
        ("o11, 3, v1, v0, n1", x),
        ("o12, 3, v0, v1, n1", y),
        ("o48, v0, v1", x.atan2(y)),
        ("o55, o16, v1, v0", -5.0),
        ("o55, v1, v0", 5.0),
        ("o59, 3, o22, v0, v1, o29, v0, v1, v0", 2.0),
    ];
    for (expression, value) in unary.into_iter().chain(others.map(|(e, value)| (e.into(), value))) {
        let found = enclosure(&expression, [x, y]);
        assert!((found - value).mag() < 1e-14, "{expression} is {found}, not {value}");
    }
}

#[test]
fn a_number_is_a_double_and_a_whole_power_takes_any_base() {
    assert_eq!(enclosure("o0, v0, n0.1", [0.0; 2]), Interval::from(0.1));
    assert!(enclosure("o5, v0, n3", [-2.0, 0.0]).contains(-8.0));
    assert!(enclosure("o5, v0, o16, n2", [-2.0, 0.0]).contains(0.25));
    assert_eq!(enclosure("o5, v0, n0.5", [0.0; 2]), Interval::ZERO);
    assert!(enclosure("o5, v0, n1.5", [-2.0, 0.0]).is_empty());
}

#[test]
fn conditions_are_exact_at_their_edges() {
    type Test = fn(f64, f64) -> bool;
    let comparisons: [(&str, Test); 7] = [
        ("o22, v0, v1", |x, y| x < y),
        ("o23, v0, v1", |x, y| x <= y),
        ("o24, v0, v1", |x, y| x == y),
        ("o28, v0, n0", |x, _| x >= 0.0),
        ("o29, v1, n0", |_, y| y > 0.0),
        ("o30, v0, v1", |x, y| x != y),
        ("v0", |x, _| x != 0.0),
    ];
    let edge = [-1.0, -5e-324, 0.0, 5e-324, 1.0];
    let check = |condition: String, holds: &dyn Fn(f64, f64) -> bool| {
        let function = read(minimizing(&format!("o35, {condition}, n7, n9"))).function;
        for (x, y) in edge.into_iter().flat_map(|x| edge.map(|y| (x, y))) {
            let expected = Interval::from(if holds(x, y) { 7.0 } else { 9.0 });
            let found = function.eval(&[x, y].map(Interval::from)).unwrap();
            assert_eq!(found, [expected], "{condition} at {x}, {y}");
        }
    };
    for (a, p) in comparisons {
        check(a.into(), &p);
        check(format!("o34, {a}"), &|x, y| !p(x, y));
        for (b, q) in comparisons {
            check(format!("o21, {a}, {b}"), &|x, y| p(x, y) && q(x, y));
            check(format!("o20, {a}, {b}"), &|x, y| p(x, y) || q(x, y));
            check(format!("o70, 3, {a}, o34, {b}, n1"), &|x, y| p(x, y) && !q(x, y));
            check(format!("o71, 3, n0, o34, {a}, {b}"), &|x, y| !p(x, y) || q(x, y));
        }
    }
}

#[test]
fn what_is_not_reached_need_not_be_defined() {
    // If x > 0 and ln x < 1 then exp(ln x), else −5. Only x ≤ 0 takes the second branch.
    let records =
        "b, 0 -1 2, 4 0, O0 0, o35, o21, o29, v0, n0, o22, o43, v0, n1, o44, o43, v0, n-5";
    let problem = read(Sample { records, ..BLANK }.text()).problem().unwrap();
    let solution = Solver::new().minimize(&problem).unwrap();
    assert!(solution.minimum().contains(-5.0) && solution.status() == Status::Optimal);
}

#[test]
fn integers_end_each_block_of_variables() {
    let records = &format!("b, {} O0 0, n0", "3, ".repeat(10));
    let sample = |nonlinear, integers| {
        read(Sample { sizes: "10 0 1", nonlinear, integers, records, ..BLANK }.text())
    };
    let model = sample("4 6 2", "1 2 1 1 1");
    assert_eq!(model.integers, [1, 3, 5, 7, 8, 9]);
    assert_eq!(model.outline.sides()[7..9], [Interval::between(0.0, 1.0), Interval::ENTIRE]);
    assert_eq!(sample("5 2 2", "0 0 0 2 0").integers, [3, 4]);
    assert_eq!(sample("0 0", "0 1").integers, [9]);
}

#[test]
fn reversed_bounds_are_infeasible() {
    let model = read(Sample { records: "b, 0 2 1, 3, O0 0, v0", ..BLANK }.text());
    let solution = Solver::new().minimize(&model.problem().unwrap()).unwrap();
    assert_eq!(solution.status(), Status::Infeasible);
}

#[test]
fn the_objective_is_the_first_or_else_zero() {
    let none = read(Sample { sizes: "2 0 0", records: "b, 3, 3", ..BLANK }.text());
    assert_eq!(none.function.eval(&[1.0, 2.0]).unwrap(), [0.0]);
    let two =
        read(Sample { sizes: "2 0 2", records: "b, 3, 3, O0 0, v0, O1 1, v1", ..BLANK }.text());
    assert_eq!(two.function.eval(&[1.0, 2.0]).unwrap(), [1.0]);
    assert_eq!(two.outline.direction, Direction::Minimize);
    assert_eq!(two.warnings[0].message, "only the first of 2 objectives is used");
}

#[test]
fn roots_take_a_square_system_of_equations() {
    let system = |objective: &str, second: &str| {
        let records = &format!("b, 3, 3, O0 0, {objective}, C0, v0, C1, v1, r, 4 1, {second}");
        let model =
            Source::new(Sample { sizes: "2 2 1", records, ..BLANK }.text()).read(Purpose::Roots);
        model.map(|model| model.function.eval(&[5.0, 5.0]).unwrap()).map_err(|e| e.to_string())
    };
    assert_eq!(system("n0", "0 2 2").unwrap(), [4.0, 3.0]);
    assert!(system("v0", "4 2").unwrap_err().contains("not an objective"));
    assert!(system("n0", "1 2").unwrap_err().contains("not the inequality 1"));
    assert!(system("n0", "3").unwrap_err().contains("not 1 and 2"));
}

#[test]
fn names_come_from_the_files_beside_it() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("named.1.nl");
    let open = |text: &str, columns: &str| {
        std::fs::write(&path, text).unwrap();
        std::fs::write(path.with_extension("col"), columns).unwrap();
        std::fs::write(path.with_extension("row"), "ring\nstep\nfree\nfloor\ngain\n").unwrap();
        Source::open(&path).unwrap().read(Purpose::Optimize)
    };
    let named = open(&FULL.text(), "x\r\ny['a b']\r\nz\r\n").unwrap();
    assert_eq!(named.outline.names, ["x", "y['a b']", "z"]);

    let stale = open(&FULL.text(), "x\ny\n").unwrap();
    assert_eq!(stale.outline.names[0], "v0");
    assert!(stale.warnings[0].message.contains("it has 2 names, not 3"));

    let refused = open(&FULL.text().replace("4 2.0", "5 1 1"), "").unwrap_err();
    assert!(refused.to_string().contains("complementarity constraint `step`"));
}

#[test]
fn depth_is_no_obstacle() {
    assert!(enclosure(&("o0, n1, ".repeat(300_000) + "v0"), [0.5, 0.0]).contains(300_000.5));
}

#[test]
fn only_a_long_reading_is_stopped() {
    let cancel = Cancel::new();
    cancel.cancel();
    let long_sum = ["x"; 20_000].join("+");
    for stop in [Stop::default().cancel_with(cancel), Stop::default().at(std::time::Instant::now())]
    {
        let names_when_stopped = |text: &str| match Source::new(text)
            .read_until(Purpose::Optimize, &stop)
        {
            Err(Error::Stopped(outline)) => Some(outline.map(|outline| outline.names.join(" "))),
            other => other.map(|_| None).unwrap(),
        };
        let stopped_with = |names: &str| Some(Some(names.to_owned()));
        assert_eq!(names_when_stopped(&FULL.text()), None);
        assert_eq!(
            names_when_stopped(&minimizing(&("o41, ".repeat(20_000) + "v0"))),
            stopped_with("v0 v1")
        );
        assert_eq!(names_when_stopped("variables x; minimize x"), None);
        assert_eq!(
            names_when_stopped("variables x; minimize sum(i=1:1e5, x^i)"),
            stopped_with("x")
        );
        assert_eq!(
            names_when_stopped(&format!(
                "variables x; minimize x constraints ({long_sum}) <= 1 end"
            )),
            Some(None)
        );
    }
}
