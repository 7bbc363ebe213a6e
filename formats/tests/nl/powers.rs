//! `^` and `atan2` have the domains that they have in C.

use infima::ad::engine::writing::listing;
use infima::{Function, Interval, Real, Solver, Status};
use infima_formats::Model;

use crate::read;
use crate::writer::{BLANK, Sample};

/// The bounds come after the objective, as writers put them.
fn model(expression: &str, [x, y]: [[f64; 2]; 2], integers: &str) -> Model {
    let records = &format!("O0 0, {expression}, b, 0 {} {}, 0 {} {}", x[0], x[1], y[0], y[1]);
    read(Sample { records, integers, ..BLANK }.text())
}

#[test]
fn the_search_reaches_negative_bases_and_the_origin() {
    for (expression, bounds, minimum) in [
        ("o5, v0, v1", [[-2.0, 1.0], [1.0, 3.0]], -8.0),
        ("o16, o5, v0, v1", [[-2.0, 1.0], [1.0, 3.0]], -4.0),
        ("o16, o5, v0, v1", [[0.0, 0.0], [0.0, 3.0]], -1.0),
        ("o16, o5, n0, v1", [[0.0, 0.0], [0.0, 3.0]], -1.0),
        ("o5, v0, o2, n3, o3, n5, n3", [[-2.0, 1.0], [0.0, 0.0]], -32.0),
        ("o48, v1, v0", [[0.0, 0.0], [0.0, 3.0]], 0.0),
    ] {
        let problem = model(expression, bounds, "0 0 0 0 1").problem().unwrap();
        let solution = Solver::new().box_limit(10_000).minimize(&problem).unwrap();
        assert!(solution.minimum().contains(minimum), "{expression}: {}", solution.minimum());
        assert_eq!(solution.status(), Status::Optimal, "{expression}");
    }
}

#[test]
fn special_cases_that_the_bounds_exclude_are_not_recorded() {
    let read = model("o48, o5, o0, v0, n3, v1, v1", [[-2.0, 1.0], [-1.0, 3.0]], "0 0 0 0 0");
    let plain = Function::trace(2, |x| (x[0] + 3.0).pow(x[1]).atan2(x[1])).unwrap();
    assert_eq!(listing(&read.function), listing(&plain));
}

#[test]
fn random_powers_agree_with_plain_floats() {
    type Plain = fn(f64, f64) -> f64;
    let cases: [(&str, Plain); 5] = [
        ("o5, v0, v1", f64::powf),
        ("o5, o1, v0, v1, o16, v1", |x, y| (x - y).powf(-y)),
        ("o0, o5, o44, v0, v1, o5, v1, v0", |x, y| x.exp().powf(y) + y.powf(x)),
        ("o0, o5, v0, o5, n0, o3, n1, n3, o5, v1, v0", |x, y| 1.0 + y.powf(x)),
        ("o0, o48, v0, v1, o5, v0, v1", |x, y| x.atan2(y) + x.powf(y)),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (expression, plain) in cases.into_iter().cycle().take(3000) {
        let point = [(); 2].map(|()| f64::from(random.i8(-6..=6)) / 2.0);
        let bounds = point.map(|x| [x - f64::from(random.u8(..3)), x + f64::from(random.u8(..3))]);
        let function = model(expression, bounds, "0 0 0 0 0").function;
        let [found] = function.eval(&point.map(Interval::from)).unwrap()[..] else { panic!() };
        let expected = plain(point[0], point[1]);
        let is_right = match found.is_empty() {
            true => !expected.is_finite(),
            false => expected.is_finite() && (found - expected).mag() < 1e-9,
        };
        assert!(is_right, "{expression} at {point:?} in {bounds:?}: {found}, not {expected}");
    }
}
