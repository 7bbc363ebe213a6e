//! Minibex constants whose enclosures do not show whether they are whole, or in what order they are.

use infima::{Bounds, Expr, Interval, Problem, Real, Solution, Solver, Status};
use infima_formats::{Error, Model, Purpose, Source};

fn read(text: &str) -> Result<Model, Error> {
    Source::new(text).read(Purpose::Optimize)
}

fn solve(text: &str) -> Solution {
    let model = read(text).unwrap_or_else(|error| panic!("{error}"));
    Solver::new().box_limit(2000).minimize(&model.problem().unwrap()).unwrap()
}

#[test]
fn an_exponent_that_is_or_may_be_whole_keeps_negative_bases() {
    let power = |p| solve(&format!("variables x in [-2, 1]; minimize x^({p})"));
    for exponent in ["1/0.2", "0.1*50", "4.9 + 0.1", "(5/3)*3"] {
        let solution = power(exponent);
        assert!(solution.status() == Status::Optimal && solution.minimum().contains(-32.0));
    }
    for exponent in ["sqrt(5)^2", "ln(exp(5))", "[4.5, 5.5]", "floor(0.5/0.1)"] {
        assert!(power(exponent).minimum().contains(-32.0), "{exponent}");
    }
    assert!(power("sqrt(sqrt(2)^2 - 2) + 5").minimum().contains(-32.0));
    assert!(power("5.00000000000000000001").minimum().contains(0.0));
    assert_eq!(power("sqrt(26)").minimum().inf(), 0.0);
}

#[test]
fn random_exponents_agree_with_plain_floats() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let (a, b, x) =
            (random.i32(-12..=12), random.i32(1..=4), f64::from(random.i8(-4..=4)) / 2.0);
        let exponent = match random.bool() {
            true => format!("({a}*0.1)/0.{b}"),
            false => format!("{a}/sqrt({b})^2"),
        };
        let model = read(&format!("variables x; minimize x^({exponent})")).unwrap();
        let found = model.function.eval(&[Interval::from(x)]).unwrap()[0];
        let expected = x.powf(f64::from(a) / f64::from(b));
        let is_right = match expected.is_finite() {
            true => !found.is_empty() && (found - expected).mig() <= 1e-12 * expected.abs(),
            false => found.is_empty(),
        };
        assert!(is_right, "{x}^({exponent}) is {found}, not {expected}");
    }
}

#[test]
fn sizes_indices_and_ranges_may_be_whole_after_computing() {
    let text = "variables x[0.3/0.1] in [1, 2]; minimize sum(i=1:1/0.2, x(0.1*30))";
    assert!(solve(text).minimum().contains(5.0));
    assert!(read(&text.replace("0.1*30", "sqrt(3)^2")).is_err());
}

#[test]
fn bounds_that_may_be_reversed_are_refused() {
    for (bounds, cause) in [
        ("[sqrt(2), 1.4142135623730950488]", "too close"),
        ("[0.10000000000000000002, 0.10000000000000000001]", "too close"),
        ("[[sqrt(2), 2], [1, 1.4142135623730950488]]", "too close"),
        ("[c, 1.4142135623730950488]", "too close"),
        ("[[0, 1] + 1, [0, 1] + 1]", "too close"),
        ("[2000000000/2000000001, 1999999999/2000000000]", "reversed"),
        ("<1, -1e-30>", "radius is negative"),
        ("<1, 1.4142135623730950488 - sqrt(2)>", "radius is too close"),
    ] {
        for rest in [format!("x in {bounds}; minimize x"), format!("x; minimize x^2 + {bounds}")] {
            let error =
                read(&format!("constants c in [sqrt(2), 2]; variables {rest}")).expect_err(&rest);
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}

#[test]
fn close_bounds_that_are_known_to_be_in_order_are_kept() {
    for bounds in [
        "[sqrt(2), sqrt( 2 )]",
        "[c, c]",
        "[0.12345678901234567, 0.12345678901234567]",
        "[1e-30, 0.1e-29]",
        "[0.1 + 0.2, 0.3]",
        "[d, 0.1]",
        "[pi, PI]",
        "<sqrt(2), 0>",
        "<1, 1e-30>",
    ] {
        let text =
            format!("constants c = pi/2; d in [0.1, 1]; variables x in {bounds}; minimize x");
        assert_eq!(solve(&text).status(), Status::Optimal, "{bounds}");
    }
}

#[test]
fn the_solver_too_refuses_constants_that_may_be_reversed() {
    let problem = |a, b| Problem::new(|x| x[0], [Bounds::constants(Some(a), Some(b))]);
    let (decimal, ratio) =
        (|text| Expr::decimal(text).unwrap(), |n: f64| Expr::from(n) / (n + 1.0));
    for (a, b) in
        [(decimal("0.10000000000000000001"), decimal("0.1")), (ratio(2e9), ratio(2e9 - 1.0))]
    {
        assert!(matches!(problem(a, b), Err(infima::Error::Unordered { variable: 0, .. })));
    }
    assert!(problem(ratio(2e9 - 1.0), ratio(2e9)).is_ok());
    assert!(problem(Expr::pi() / 2.0, Expr::pi() / 2.0).is_ok());
}
