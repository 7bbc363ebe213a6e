//! Functions that lack what the papers suppose, and options that do not fit.

use infima::{
    Bounds, Cluster, Error, Expr, Extension, Interval, Limit, Method, Problem, Real, Search,
    Solver, Status, Stopping,
};

use crate::covers;

fn solvers() -> Vec<Solver> {
    let base = Solver::new().threads(1).box_limit(20_000);
    let methods = Method::ALL[1..].iter().map(|&method| base.clone().method(method));
    let midpoint = base.clone().method(Method::Midpoint);
    methods.chain(Extension::ALL[2..].iter().map(|&e| midpoint.clone().extension(e))).collect()
}

fn problem(f: fn(Expr) -> Expr, bounds: impl Into<Bounds>) -> Problem {
    Problem::new(|x| f(x[0]), [bounds]).unwrap()
}

#[test]
fn steps_stand_aside_and_the_answer_is_right() {
    let tenth = Interval::ONE / 10.0;
    let right_half = problem(|x| x.sqr(), (-2.0, 2.0)).subject_to(|x| 0.3 - x[0]).unwrap();
    let cases: [(&str, Problem, f64, &[f64]); _] = [
        ("kink", problem(|x| (x - 0.3).abs() - x / 2.0, (-1.0, 2.0)), -0.15, &[0.3]),
        ("concave", problem(|x| -x.sqr(), (-2.0, 2.0)), -4.0, &[-2.0, 2.0]),
        ("pole", problem(|x| (1.0 / x - 2.0).sqr(), (-2.0, 3.0)), 0.0, &[0.5]),
        ("domain", problem(|x| x + (1.0 - x.sqr()).sqrt(), (-3.0, 3.0)), -1.0, &[-1.0]),
        ("jump", problem(|x| (x - 1.0).abs() + x.ceil(), (0.5, 3.0)), 1.0, &[1.0]),
        ("infinite", problem(|x| (x - 7.0).sqr(), (f64::NEG_INFINITY, f64::INFINITY)), 0.0, &[7.0]),
        (
            "decimal",
            problem(|x| x, Bounds::enclosed(Some(tenth), Some(Interval::ONE))),
            0.1,
            &[0.1],
        ),
        ("fixed", problem(|x| x.sqr(), (3.0, 3.0)), 9.0, &[3.0]),
        ("constraint", right_half, 0.09, &[0.3]),
    ];
    for (name, problem, minimum, minimizers) in cases {
        for solver in solvers() {
            let solution = solver.minimize(&problem).unwrap();
            let (found, context) =
                (solution.minimum(), format!("{name}, {solver:?}: {solution:?}"));
            assert_eq!(solution.status(), Status::Optimal, "{context}");
            assert!(found.inf() <= minimum + 1e-15 && minimum - 1e-15 <= found.sup(), "{context}");
            assert!(minimizers.iter().all(|&x| covers(&solution, &[x])), "{context}");
            assert_eq!(solution.minimizers().len(), minimizers.len(), "{context}");
        }
    }
}

#[test]
fn pruning_does_not_creep_along_a_lopsided_derivative() {
    let lopsided = problem(|x| x.exp() - x * 2.0, (-10.0, 50.0));
    let solution =
        Solver::new().method(Method::Pruning).box_limit(200).minimize(&lopsided).unwrap();
    assert!(solution.limit().is_none() && covers(&solution, &[2f64.ln()]));
}

#[test]
fn a_rule_on_widths_claims_no_tolerance_and_can_be_continued() {
    let mut search = Search::new(&problem(|x| x * (x - 2.0), (0.1, 5.0)));
    let solver = Solver::new().method(Method::Midpoint).x_tol(0.1);
    let rough = search.run(&solver.clone().stopping(Stopping::Width)).unwrap();
    assert_eq!((rough.status(), rough.limit()), (Status::Limit, Some(Limit::Width)));
    assert_eq!(search.run(&solver).unwrap().status(), Status::Optimal);
}

#[test]
fn the_length_rule_ends_on_a_plateau() {
    let solver = Solver::new().method(Method::Hansen).stopping(Stopping::Length).x_tol(0.01);
    let solution = solver.minimize(&problem(|x| x.max(Expr::from(0.5)), (0.0, 1.0))).unwrap();
    assert!(solution.limit().is_none() && covers(&solution, &[0.0]) && covers(&solution, &[0.5]));
}

#[test]
fn options_that_do_not_fit_are_refused() {
    let plane = Problem::new(|x| x[0] * x[1], [(0.0, 1.0); 2]).unwrap();
    let refusal = |solver: Solver| solver.minimize(&plane).unwrap_err();
    for method in [Method::Hansen, Method::Pruning, Method::Bisection] {
        let error = refusal(Solver::new().method(method));
        assert!(matches!(error, Error::NotUnivariate { variables: 2, .. }));
    }
    let errors = [
        ("extension", refusal(Solver::new().method(Method::Midpoint).extension(Extension::Order4))),
        ("stopping", refusal(Solver::new().stopping(Stopping::Width))),
        (
            "stopping",
            refusal(Solver::new().method(Method::Kearfott).stopping(Stopping::RelativeWidth)),
        ),
        ("minimizer", Cluster::measure(&plane, Extension::Natural, &[0.5, 2.0]).unwrap_err()),
    ];
    for (option, error) in errors {
        assert!(matches!(error, Error::Option { name, .. } if name == option), "{error}");
    }
}
