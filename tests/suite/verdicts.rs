//! What a result says beside its bounds: where it diverges, and how nearly feasible it is.

use infima::{Error, Obstacle, Problem, Real, Solver, Status, ad};

#[test]
fn a_branch_on_equality_is_refused() {
    let dent = |x: &[ad::Expr]| if x[0] == x[1] { (-5.0).into() } else { x[0] + x[1] + 1.0 };
    let refusal = infima::minimize(dent, [(0.0, 1.0); 2]);
    assert!(matches!(refusal, Err(Error::Function(ad::Error::Comparison))));
}

#[test]
fn a_divergence_is_placed_at_its_pole() {
    for pole in [-1e34, 1e34, -1e20, 3.0, 1e-7] {
        let free = [(f64::NEG_INFINITY, f64::INFINITY)];
        let solution = infima::minimize(|x| (x[0] - pole).recip(), free).unwrap();
        assert_eq!(solution.obstacle(), Some(Obstacle::Diverges), "{pole}");
        assert_eq!(solution.open_ends()[0].place(), pole);
    }
}

/// The disc and the line x + y = `sum` miss each other by t, where (`sum` − t)²/2 = 2 + t.
fn disc_and_line(sum: f64) -> Problem {
    let problem = Problem::new(|x| x[0], [(-5.0, 5.0); 2]).unwrap();
    let disc = problem.subject_to(|x| x[0].sqr() + x[1].sqr() - 2.0).unwrap();
    disc.subject_to_equal(|x| x[0] + x[1] - sum).unwrap()
}

#[test]
fn an_infeasible_problem_tells_its_least_violation() {
    for (sum, least) in [(5.0, 6.0 - 15f64.sqrt()), (2.0 + 3e-9, 2e-9)] {
        let problem = disc_and_line(sum);
        let solution = Solver::new().minimize(&problem).unwrap();
        assert_eq!(solution.status(), Status::Infeasible);
        let found = solution.least_violation().unwrap();
        assert!((0.999 * least..1.1 * least).contains(&found.amount()), "{found:?}");
        let &[x, y] = found.point() else { panic!("{found:?}") };
        let broken = [x * x + y * y - 2.0, (x + y - sum).abs()][found.constraint()];
        assert!((broken - found.amount()).abs() < 1e-14);
        let loosened = Solver::new().feas_tol(2.0 * found.amount()).minimize(&problem).unwrap();
        assert!(loosened.best_point().is_some() && loosened.least_violation().is_none());
    }
}

#[test]
fn the_least_violation_keeps_to_whole_and_defined_points() {
    let problem =
        Problem::new(|x| (x[0] - 2.0).sqrt(), [(0.0, 9.0)]).unwrap().integer([0]).unwrap();
    let problem = problem.subject_to(|x| x[0] - 8.0).unwrap().subject_to(|x| x[0] - 0.5).unwrap();
    let solution = Solver::new().maximize(&problem).unwrap();
    let found = solution.least_violation().unwrap();
    assert_eq!((found.point(), found.amount(), found.constraint()), (&[2.0][..], 1.5, 1));
}
