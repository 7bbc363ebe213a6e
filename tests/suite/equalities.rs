//! Equalities and integer variables.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use infima::{
    Bounds, Device, Expr, Function, Goal, Interval, Method, Problem, Real, Solution, Solver, Status,
};

use crate::api::covers;

type Constraint<'a> = &'a dyn Fn(&[Expr]) -> Expr;

fn with_equalities(problem: Result<Problem, infima::Error>, equalities: &[Constraint]) -> Problem {
    equalities.iter().fold(problem.unwrap(), |problem, h| problem.subject_to_equal(h).unwrap())
}

#[track_caller]
fn assert_solved(problem: &Problem, minimum: f64, minimizers: &[&[f64]]) -> Solution {
    let solution = Solver::new().threads(1).box_limit(20_000).minimize(problem).unwrap();
    assert_eq!((solution.status(), solution.limit()), (Status::Optimal, None), "{solution:?}");
    assert!((solution.minimum() - minimum).mig() < 1e-12, "{solution:?}");
    assert_eq!(solution.minimizers().len(), minimizers.len(), "{solution:?}");
    assert!(minimizers.iter().all(|point| covers(&solution, point)), "{solution:?}");
    solution
}

fn circle(x: &[Expr]) -> Expr {
    x[0].sqr() + x[1].sqr() - 1.0
}

#[test]
fn a_minimizer_on_the_circle_is_proven_unique() {
    let free = Problem::new(|x| x[0] + x[1], [Interval::ENTIRE; 2]).unwrap();
    for problem in [free.clone().subject_to_equal(circle), free.subject_to(circle)] {
        let solution = assert_solved(&problem.unwrap(), -SQRT_2, &[&[-FRAC_1_SQRT_2; 2]]);
        assert!(solution.minimizers()[0].is_unique() && solution.stats().boxes < 50);
    }
}

#[test]
fn minimizers_closer_than_the_tolerance_are_not_called_unique() {
    for distance in [0.0, 1e-12, 1e-9, 1e-7, 1e-5] {
        let twins = |x: &[Expr]| ((x[0] - 0.6) * (x[0] - 0.6 - distance)).sqr();
        let problem = with_equalities(Problem::new(twins, [(0.0, 1.0); 2]), &[&circle]);
        let solution = Solver::new().box_limit(5000).minimize(&problem).unwrap();
        let holds_both = |side: Interval| side.contains(0.6) && side.contains(0.6 + distance);
        let mut unique = solution.minimizers().iter().filter(|region| region.is_unique());
        assert!(covers(&solution, &[0.6, 0.8]));
        assert!(distance == 0.0 || !unique.any(|region| holds_both(region.bounds()[0])));
    }
}

#[test]
fn defined_and_fixed_variables_come_back_in_the_results() {
    let free = (f64::NEG_INFINITY, f64::INFINITY);
    let problem = with_equalities(
        Problem::new(|x| x[0], [free, (-3.0, 3.0), (2.0, 2.0), (0.0, 1.0)]),
        &[&|x| x[0] * 2.0 - (x[1] - x[2]).sqr() - x[3], &|x| x[3] * 4.0 + x[1] - 5.0],
    );
    let point = [47.0 / 128.0, 2.125, 2.0, 23.0 / 32.0];
    let solution = assert_solved(&problem, point[0], &[&point]);
    assert!(solution.best_point().unwrap().iter().zip(point).all(|(a, b)| (a - b).abs() < 1e-3));
    assert_eq!(solution.best_box().unwrap().len(), 4);
}

#[test]
fn a_definition_that_nothing_reads_still_has_a_domain() {
    let problem = Problem::new(|x| x[0], [(-1.0, 1.0), (f64::NEG_INFINITY, f64::INFINITY)]);
    let problem = with_equalities(problem, &[&|x| x[1] - (x[0] - 0.25).sqrt()]);
    let solution = Solver::new().goal(Goal::Minimum).minimize(&problem).unwrap();
    assert!(solution.minimum().contains(0.25) && solution.minimum().wid() < 1e-5);
}

#[test]
fn dependent_linear_equalities_are_proven_feasible() {
    // A transport problem: the sums of the rows and of the columns have one relation.
    let cost = |x: &[Expr]| x[0] * x[3] * 3.0 + x[1].sqr() + x[2];
    let problem = with_equalities(
        Problem::new(cost, [(0.0, 10.0); 4]),
        &[&|x| x[0] + x[1] - 3.0, &|x| x[2] + x[3] - 5.0, &|x| x[0] + x[2] - 2.0, &|x| {
            x[1] + x[3] - 6.0
        }],
    );
    assert_solved(&problem, 11.0, &[&[0.0, 3.0, 2.0, 3.0]]);
}

/// Two circles that touch at one point, whose coordinates are no doubles.
fn touching() -> Problem {
    let other = |x: &[Expr]| {
        (x[0] - Expr::from(2.0).sqrt()).sqr() + (x[1] - Expr::from(2.0).sqrt()).sqr() - 1.0
    };
    with_equalities(Problem::new(|x| x[0] + x[1], [(-2.0, 2.0); 2]), &[&circle, &other])
}

#[test]
fn without_a_proof_there_is_a_candidate_and_no_upper_bound() {
    let solution = Solver::new().minimize(&touching()).unwrap();
    assert_eq!((solution.status(), solution.best_point()), (Status::Precision, None));
    assert!(solution.minimum().sup() == f64::INFINITY && solution.minimum().inf() > SQRT_2 - 1e-5);
    let candidate = solution.candidate().unwrap();
    assert!(candidate.violation() <= 1e-8 && (candidate.value() - SQRT_2).abs() < 1e-5);
    assert!(covers(&solution, &[FRAC_1_SQRT_2; 2]));
}

#[test]
fn a_feasibility_tolerance_loosens_the_equalities() {
    let solution = Solver::new().goal(Goal::Minimum).feas_tol(1e-3).minimize(&touching()).unwrap();
    assert_eq!(solution.status(), Status::Optimal);
    assert!(solution.minimum().contains(2.0 * SQRT_2 - 2.002f64.sqrt()), "{solution:?}");
    assert!(Solver::new().feas_tol(-1.0).minimize(&touching()).is_err());
}

#[test]
fn a_thousand_equalities_are_proven() {
    let problem = Problem::new(|x| (x[1000] - 0.3).sqr(), [(-1.0, 1.0); 1001]).unwrap();
    let linked = (0..1000).fold(problem, |problem, k| {
        problem.subject_to_equal(|x| x[k].powi(3) + x[k] * 3.0 - x[k + 1].sin() - 1.0).unwrap()
    });
    let solution = Solver::new().goal(Goal::Minimum).box_limit(50).minimize(&linked).unwrap();
    assert!(solution.status() == Status::Optimal && solution.minimum().contains(0.0));
}

#[test]
fn every_optimal_assignment_is_reported() {
    let miss = |x: &[Expr]| (x[0] * x[1] - 13.0).sqr() + (x[2] - x[0] / 4.0).sqr();
    let problem =
        Problem::new(miss, [(2.0, 9.5), (1.5, 5.0), (0.0, 1.0)]).unwrap().integer([0, 1]).unwrap();
    assert_solved(&problem, 1.0, &[&[3.0, 4.0, 0.75], &[4.0, 3.0, 1.0]]);
}

#[test]
fn a_slope_does_not_push_an_integer_off_its_grid() {
    let wave = |x: &[Expr]| (x[0] * Expr::pi() * 2.0).sin() * 5.0 + (x[0] - 3.4).sqr();
    let problem = Problem::new(wave, [(-20.5, 20.5)]).unwrap().integer([0]).unwrap();
    assert_solved(&problem, 0.16, &[&[3.0]]);
}

#[test]
fn no_whole_point_is_infeasible() {
    let parity = Problem::new(|x| x[0], [(-30.0, 30.0); 2]).unwrap().integer([0, 1]).unwrap();
    let parity = parity.subject_to_equal(|x| x[0] * 2.0 + x[1] * 4.0 - 7.0).unwrap();
    let between = Problem::new(|x| x[0], [(0.2, 0.8)]).unwrap().integer([0]).unwrap();
    for problem in [parity, between] {
        assert_eq!(Solver::new().minimize(&problem).unwrap().status(), Status::Infeasible);
    }
}

#[test]
fn a_knapsack_needs_the_linear_program() {
    let weigh = |x: &[Expr], rate: f64| -> Expr {
        x.iter().zip(1..).map(|(&x, k)| x * (20.0 + 15.0 * (f64::from(k) * rate).sin())).sum()
    };
    let problem = Problem::new(|x| weigh(x, 1.3).sqr() / 900.0 - weigh(x, 2.1), [(0.0, 3.0); 24])
        .and_then(|problem| problem.subject_to(|x| weigh(x, 0.7) - 400.0)?.integer(0..24))
        .unwrap();
    let solver = Solver::new().threads(1).goal(Goal::Minimum);
    let with = solver.clone().box_limit(2000).minimize(&problem).unwrap();
    let without = solver.without(Device::OuterApproximation).without(Device::Relaxation);
    assert_eq!(with.status(), Status::Optimal);
    assert_eq!(without.box_limit(4000).minimize(&problem).unwrap().status(), Status::Limit);
}

#[test]
fn bad_requests_are_named() {
    let problem = || Problem::new(|x| x[0], [(0.0, 1.0)]).unwrap();
    assert!(problem().integer([1]).unwrap_err().to_string().contains("names 1"));
    assert!(problem().with_equalities([0]).unwrap_err().to_string().contains("constraints"));
    assert!(
        Solver::new().method(Method::Hansen).minimize(&problem().integer([0]).unwrap()).is_err()
    );
}

#[test]
fn a_jump_in_a_definition_is_not_called_unique() {
    let tenth = || Expr::decimal("0.1").unwrap();
    let problem = Problem::new(
        |x| (x[1] - Expr::decimal("0.10000000000000000001").unwrap()).sqr(),
        [(-1.0, 1.0); 2],
    );
    let problem = with_equalities(problem, &[&|x| x[0] - (x[1] - tenth()).sign()]);
    let solution = Solver::new().minimize(&problem).unwrap();
    assert!(matches!(solution.minimizers(), [only] if !only.is_unique()));
}

#[test]
fn a_bound_that_is_known_only_roughly_is_still_a_bound() {
    let at_most_two = Interval::new(f64::NEG_INFINITY, 2.0).unwrap();
    let bounds = [Bounds::enclosed(Some(at_most_two), Some(100.0.into())), (0.0, 1.0).into()];
    let problem = Problem::new(|x| x[0], bounds).unwrap().subject_to(|x| x[1] - x[0]).unwrap();
    assert!(covers(&Solver::new().box_limit(1000).minimize(&problem).unwrap(), &[2.0, 0.5]));
}

#[test]
fn without_equalities_the_best_point_is_itself_feasible() {
    let above = [
        |x: &[Expr]| x[1] * 0.3 + x[2].sin() - x[0] * 3.0 + 0.1,
        |x: &[Expr]| x[2].exp() + x[1] * -7.0 + Expr::decimal("0.7").unwrap(),
    ];
    let free = (f64::NEG_INFINITY, f64::INFINITY);
    let problem = Problem::new(|x| x[0], [free, free, (0.3, 1.0)]).unwrap();
    let problem = above.iter().fold(problem, |problem, g| problem.subject_to(g).unwrap());
    let solution = Solver::new().minimize(&problem).unwrap();
    let point = solution.best_box().unwrap();
    assert!(solution.status() == Status::Optimal && point.iter().all(|x| x.is_singleton()));
    assert!(point[0].sup() <= solution.minimum().sup());
    assert!(
        above.iter().all(|g| Function::trace(3, g).unwrap().eval(point).unwrap()[0].sup() <= 0.0)
    );
}

#[test]
fn a_provable_point_beats_a_candidate_that_ties_with_it() {
    let problem = Problem::new(|x| x[0] + x[1], [(-2.0, 2.0); 2]).unwrap().integer([1]);
    assert_solved(&with_equalities(problem, &[&circle]), -1.0, &[&[-1.0, 0.0], &[0.0, -1.0]]);
}

#[test]
fn a_sum_of_distances_is_cut_by_its_tangent_planes() {
    let stops = |x: &[Expr]| {
        (0..6)
            .map(|k| (x[2 * k] - x[(2 * k + 2) % 12]).hypot(x[2 * k + 1] - x[(2 * k + 3) % 12]))
            .sum()
    };
    let in_discs = (0..6).fold(Problem::new(stops, [(-20.0, 20.0); 12]).unwrap(), |problem, k| {
        let (y, x) = (k as f64 * 1.1).sin_cos();
        problem
            .subject_to(|p| (p[2 * k] - 9.0 * x).sqr() + (p[2 * k + 1] - 7.0 * y).sqr() - 2.0)
            .unwrap()
    });
    let solver = Solver::new().threads(1).goal(Goal::Minimum).box_limit(2000);
    assert_eq!(solver.minimize(&in_discs).unwrap().status(), Status::Optimal);
}

/// With x₀ = x₁ = 0 the first two hold whatever x₂ is, which leaves it free to solve the third.
#[test]
fn a_variable_that_is_multiplied_by_zero_stays_free() {
    let first = |x: &[Expr]| x[0].sqr() * 4.53 - x[1].sqr() * x[2] * x[0];
    let second = |x: &[Expr]| x[1].sqr() * x[2] - x[0] * 0.364;
    let third = |x: &[Expr]| x[2].exp() + x[0] - 1.01;
    let problem = Problem::new(
        |x| x[0] + (x[3] - x[2]).sqr(),
        [(-1.0, 3.0), (0.0, 0.2), (0.001, 1.0), (-2.0, 1.0)],
    );
    let problem = with_equalities(problem, &[&first, &second, &third]);
    let solution = Solver::new().goal(Goal::Minimum).minimize(&problem).unwrap();
    assert!(
        solution.status() == Status::Optimal && solution.minimum().contains(0.0),
        "{solution:?}"
    );
}

/// The equalities meet at (1.5, 0.5) in a multiple solution, which a descent comes only roughly near.
#[test]
fn a_multiple_solution_on_a_bound_is_proven() {
    let first = |x: &[Expr]| (x[0] - 1.5).sqr() * 4.53 - (x[1] - 0.5).sqr() * (x[0] - 1.5) * 0.425;
    let second = |x: &[Expr]| (x[1] - 0.5).sqr() * 0.0042 - (x[0] - 1.5) * 0.364;
    let problem =
        Problem::new(|x| x[0] + x[2].sqr() + x[2] * x[1], [(-1.0, 3.0), (0.5, 0.7), (-2.0, 1.0)]);
    let solution = Solver::new()
        .goal(Goal::Minimum)
        .minimize(&with_equalities(problem, &[&first, &second]))
        .unwrap();
    assert!(solution.minimum().contains(1.4375) && solution.best_point().is_some(), "{solution:?}");
}
