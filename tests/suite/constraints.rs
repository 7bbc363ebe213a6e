//! Inequality constraints.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};

use infima::{Expr, Problem, Real, Solution, Solver, Status};

use crate::api::covers;

fn on_the_disc(f: impl FnOnce(&[Expr]) -> Expr) -> Solution {
    let problem = Problem::new(f, [(-2.0, 3.0); 2]).unwrap();
    Solver::new().minimize(&problem.subject_to(|x| x[0].sqr() + x[1].sqr() - 1.0).unwrap()).unwrap()
}

#[test]
fn a_minimizer_on_a_constraint_gets_one_narrow_region() {
    let solution = on_the_disc(|x| x[0] + x[1]);
    assert!(solution.status() == Status::Optimal && solution.minimum().contains(-SQRT_2));
    assert!(
        matches!(solution.minimizers(), [only] if only.is_narrow())
            && covers(&solution, &[-FRAC_1_SQRT_2; 2])
    );
    assert!(solution.stats().boxes < 300, "{:?}", solution.stats());
}

#[test]
fn a_circle_of_minimizers_is_covered() {
    let solution = on_the_disc(|x| -x[0].sqr() - x[1].sqr());
    assert!(solution.status() == Status::Optimal && solution.minimum().contains(-1.0));
    assert!(
        (0..500)
            .map(|k| f64::from(k) * TAU / 500.0)
            .all(|angle| covers(&solution, &[angle.cos(), angle.sin()]))
    );
    assert!(solution.minimizers().iter().all(|region| !region.is_unique()));
}

#[test]
fn an_interior_minimizer_is_proven_unique() {
    let solution = on_the_disc(|x| (x[0] - 0.25).sqr() + (x[0] + x[1]).cosh());
    assert!(
        matches!(solution.minimizers(), [only] if only.is_unique())
            && covers(&solution, &[0.25, -0.25])
    );
}

#[test]
fn keane() {
    for (n, minimum) in [(2, -0.364_979_7), (3, -0.515_785_5), (4, -0.622_281_0)] {
        let bump = |x: &[Expr]| {
            let cosines = || x.iter().map(|x| x.cos());
            let height = cosines().map(|c| c.powi(4)).sum::<Expr>()
                - cosines().map(Real::sqr).product::<Expr>() * 2.0;
            -height.abs()
                / x.iter().zip(1..).map(|(x, i)| x.sqr() * f64::from(i)).sum::<Expr>().sqrt()
        };
        let problem = Problem::new(bump, vec![(0.0, 10.0); n])
            .and_then(|p| p.subject_to(|x| 0.75 - x.iter().product::<Expr>()))
            .and_then(|p| p.subject_to(|x| x.iter().sum::<Expr>() - 7.5 * n as f64));
        let solution = Solver::new().minimize(&problem.unwrap()).unwrap();
        assert!(
            solution.status() == Status::Optimal && (solution.minimum() - minimum).mag() < 1.1e-6,
            "{solution:?}"
        );
        assert!(
            matches!(solution.minimizers(), [only] if only.is_narrow()),
            "{:?}",
            solution.minimizers()
        );
    }
}

#[test]
fn infeasible_is_a_proof() {
    let with_gap = |gap: f64| {
        let problem = Problem::new(|x| x[0] * x[1], [(-2.0, 2.0); 2])
            .and_then(|p| p.subject_to(|x| x[0].sqr() + x[1].sqr() - 2.0))
            .and_then(|p| p.subject_to(|x| 2.0 + gap - x[0] - x[1]));
        Solver::new().box_limit(50_000).minimize(&problem.unwrap()).unwrap()
    };
    assert_eq!(with_gap(1e-9).status(), Status::Infeasible);
    // The line touches the disc at (1, 1), which is all that is feasible.
    let touching = with_gap(0.0);
    assert!(
        touching.status() != Status::Infeasible
            && touching.minimum().contains(1.0)
            && covers(&touching, &[1.0; 2])
    );
}

#[test]
fn a_feasible_set_without_interior_ends_honestly() {
    let circle = |x: &[Expr]| x[0].sqr() + x[1].sqr() - Expr::pi();
    let problem = Problem::new(|x| x[0] + x[1], [(-2.0, 2.0); 2])
        .and_then(|p| p.subject_to(circle)?.subject_to(|x| -circle(x)));
    let solution = Solver::new().box_limit(100_000).minimize(&problem.unwrap()).unwrap();
    assert_eq!((solution.status(), solution.best_point()), (Status::Precision, None));
    assert!(
        (solution.minimum().inf() + TAU.sqrt()).abs() < 1e-5
            && covers(&solution, &[-TAU.sqrt() / 2.0; 2])
    );
}
