//! Models as people write them: no bounds, poles, logarithms and likelihoods.

use fastrand::Rng;
use infima::{Bounds, Device, Expr, Method, Obstacle, Problem, Real, Solution, Solver, Status};

const INFINITY: f64 = f64::INFINITY;
const FREE: (f64, f64) = (-INFINITY, INFINITY);

fn decimal(text: &str) -> Expr {
    Expr::decimal(text).unwrap()
}

fn solve(f: impl FnOnce(&[Expr]) -> Expr, bounds: &[(f64, f64)]) -> Solution {
    Solver::new().threads(1).minimize(&Problem::new(f, bounds).unwrap()).unwrap()
}

/// Checks the minimum to twelve digits, and that the minimizers have this many narrow regions.
#[track_caller]
fn assert_solved(solution: Solution, minimum: f64, minimizers: usize) {
    let (found, regions) = (solution.minimum(), solution.minimizers());
    assert!(solution.status() == Status::Optimal && (found - minimum).mig() < 1e-12, "{found}");
    assert!(regions.len() == minimizers && regions.iter().all(|r| r.is_narrow()), "{regions:?}");
    assert!(solution.obstacle().is_none() && solution.within().is_none());
}

#[test]
fn poles_and_tails_are_closed_wherever_they_lie() {
    for shift in ["0", "0.3", "-1234.5"] {
        let (at, u) = (shift.parse::<f64>().unwrap(), |x: &[Expr]| x[0] - decimal(shift));
        let around = [(at - 1.0, at + 3.0)];
        assert_solved(solve(|x| u(x) / (u(x).sqr() + 1.0), &[FREE]), -0.5, 1);
        assert_solved(
            solve(|x| -u(x) * (-u(x).sqr()).exp(), &[FREE]),
            -(0.5 / 1f64.exp()).sqrt(),
            1,
        );
        assert_solved(solve(|x| u(x) * (u(x).ln() + 1.0), &around), -(-2f64).exp(), 1);
        assert_solved(solve(|x| u(x).powi(-12) - u(x).powi(-6) * 2.0, &[FREE]), -1.0, 2);
        assert_solved(solve(|x| u(x).pow(u(x)), &around), (-(-1f64).exp()).exp(), 1);
    }
    assert_solved(solve(|x| x[0].gamma(), &[(0.0, INFINITY)]), 0.885_603_194_410_888_7, 1);
}

#[test]
fn no_region_survives_at_infinity() {
    let himmelblau =
        |x: &[Expr]| (x[0].sqr() + x[1] - 11.0).sqr() + (x[0] + x[1].sqr() - 7.0).sqr();
    assert_solved(solve(himmelblau, &[FREE; 2]), 0.0, 4);
    let mixed = |x: &[Expr]| x[0].sqr() * x[1].sqr() + x[0].sqr() + x[1].sqr() - x[0] * x[1] * 3.0;
    assert_solved(solve(mixed, &[FREE; 2]), -0.25, 2);
}

#[test]
fn an_even_power_of_a_difference_stays_whole_at_infinity() {
    let f = |x: &[Expr]| (x[0] - x[1]).powi(4) + x[0].sqr() * (x[0].sqr() + 2.0).ln() - x[0] * 3.0;
    let solver = Solver::new().threads(1).goal(infima::Goal::Minimum);
    let solution = solver.minimize(&Problem::new(f, [FREE; 2]).unwrap()).unwrap();
    assert_eq!(solution.status(), Status::Optimal);
    assert!((solution.minimum() + 1.903_194_541).mig() < 1e-8, "{}", solution.minimum());
}

/// Bounds from leading behaviour would not do here: most methods lack them, and they come late.
#[test]
fn x_ln_x_is_bounded_in_constraints_in_systems_and_by_every_method() {
    let (entropy, unit) = (|x: Expr| x * x.ln(), [(0.0, 1.0)]);
    let roots = infima::roots(|x| [entropy(x[0]) + 0.2], unit).unwrap();
    assert!(roots.regions().len() == 2 && roots.regions().iter().all(|root| root.is_unique()));
    let limited = Problem::new(|x| x[0], unit).unwrap().subject_to(|x| entropy(x[0]) + 0.2);
    assert_eq!(Solver::new().minimize(&limited.unwrap()).unwrap().status(), Status::Optimal);
    let problem = Problem::new(|x| entropy(x[0]), unit).unwrap();
    for method in [Method::Auto, Method::Hansen, Method::Kearfott, Method::Midpoint] {
        let solver = Solver::new().method(method).without(Device::Asymptotics);
        assert_eq!(solver.minimize(&problem).unwrap().status(), Status::Optimal, "{method}");
    }
}

#[test]
fn entropy_is_bounded_on_the_edges_of_a_simplex() {
    let term = |u: Expr| u * (u.ln() + 2.0);
    let mixture = |x: &[Expr]| term(x[0]) + term(x[1]) + term(1.0 - x[0] - x[1]);
    assert_solved(solve(mixture, &[(0.0, 1.0); 2]), 2.0 - 3f64.ln(), 1);
}

#[test]
fn equations_are_tested_at_poles_and_at_infinity() {
    let solutions = |h: &dyn Fn(&[Expr]) -> Expr, bounds: (f64, f64)| {
        let problem = Problem::new(|_| 0.0.into(), [bounds]).unwrap().subject_to_equal(h);
        Solver::new().minimize(&problem.unwrap()).unwrap()
    };
    let flow = |n: i32| if n % 10 == 0 { -10.0 } else { 1.5 };
    let present_value = |x: &[Expr]| (0..20).map(|n| flow(n) / (x[0] + 1.0).powi(n)).sum();
    assert_solved(solutions(&present_value, (-2.0, 2.0)), 0.0, 1);
    assert_solved(solutions(&|x| x[0].powi(3) - x[0] * 2.0 + 2.0, FREE), 0.0, 1);
}

#[test]
fn linear_parameters_need_no_bounds() {
    let residual =
        |x: &[Expr], t: f64| x[0] * (x[2] * t).exp() + x[1] - (70.0 * (-0.5 * t).exp() - 300.0);
    let fit =
        solve(|x| (0..8).map(|t| residual(x, t.into()).sqr()).sum(), &[FREE, FREE, (-3.0, -0.1)]);
    assert_solved(fit, 0.0, 1);
}

#[test]
fn a_cusp_between_the_doubles_is_reached_only_if_it_is_feasible() {
    let from = |lower: &str| {
        let bounds = Bounds::constants(Some(decimal(lower) / 2.0), Some(9.0.into()));
        let problem = Problem::new(|x| (x[0] * 2.0 - decimal("0.3")).powf(0.1), [bounds]);
        Solver::new().minimize(&problem.unwrap()).unwrap()
    };
    assert_solved(from("0.3"), 0.0, 1);
    assert_solved(from("-1"), 0.0, 1);
    assert_solved(solve(|x| (x[0] * 2.0 - 3.0).powf(0.1), &[(1.5, 2.0)]), 0.0, 1);
    // The true minimum is then (10⁻²⁰)^0.1.
    assert!(from("0.30000000000000000001").minimum().contains(0.01));
}

fn weibull(x: &[Expr], data: &[f64]) -> Expr {
    let term = |&y: &f64| {
        let ratio = (y - x[2]) / x[1];
        ratio.pow(x[0]) - (x[0] / x[1]).ln() - (x[0] - 1.0) * ratio.ln()
    };
    data.iter().map(term).sum()
}

#[test]
fn the_inside_is_proven_where_the_outside_stays_open() {
    let (data, positive) = ([1.0, 2.0, 2.5, 4.0], (0.0, INFINITY));
    let likelihood = |x: &[Expr]| -weibull(&[x[0], x[1], 0.0.into()], &data);
    let fit = infima::maximize(likelihood, [positive; 2]).unwrap();
    let (within, best) = (fit.within().unwrap(), fit.best_point().unwrap());
    assert_eq!((fit.status(), fit.obstacle()), (Status::Unbounded, Some(Obstacle::Unproven)));
    assert!(fit.open_ends().iter().any(|end| end.place() == INFINITY));
    assert!(within.optimum().wid() < 1e-5 && within.optimum().inf() == fit.maximum().inf());
    for (side, x) in within.bounds().iter().zip(best) {
        assert!(0.0 < side.inf() && side.inf() < x / 100.0 && side.sup() > x * 100.0, "{side}");
    }
}

/// The sine of a tangent keeps every tail open. The box must either leave out the deeper well or know of it.
#[test]
fn the_box_within_hides_no_well() {
    let mut rng = Rng::with_seed(31);
    for _ in 0..6 {
        let well = 1e4f64.powf(rng.f64()) * if rng.bool() { 3.0 } else { -3.0 };
        let f = |x: &[Expr]| {
            let noise = x[0].sqr() * x[0].sin();
            let zero = (x[0].abs() - 1e9).select(0.0.into(), noise.abs() - noise);
            zero - (-x[0].sqr()).exp() - (-((x[0] - well) * 1e3).sqr()).exp() * 2.0
        };
        let solution = solve(f, &[FREE]);
        let within = solution.within().unwrap();
        assert!(within.bounds()[0].contains(well) && within.optimum().inf() <= -2.0, "{within:?}");
    }
}

#[test]
fn a_divergence_is_told_from_a_point_that_runs_off() {
    let end =
        |solution: &Solution| solution.open_ends().iter().map(|e| (e.variable(), e.place())).next();
    let ray = solve(|x| x[1] + x[0].sqr() * x[1].sin(), &[(0.0, 1.0), FREE]);
    assert_eq!((ray.obstacle(), end(&ray)), (Some(Obstacle::Diverges), Some((1, -INFINITY))));
    let edge = solve(|x| x[0].ln(), &[(0.0, 1.0)]);
    assert_eq!((edge.obstacle(), end(&edge)), (Some(Obstacle::Diverges), Some((0, 0.0))));
    let pole = solve(|x| x[0].tan(), &[(1.0, 2.0)]);
    assert_eq!(pole.obstacle(), Some(Obstacle::Unproven));
    assert!((pole.open_ends()[0].place() - std::f64::consts::FRAC_PI_2).abs() < 1e-6);
    let slow = solve(|x| -x[0].ln().ln(), &[(2.0, INFINITY)]);
    assert_eq!(slow.obstacle(), Some(Obstacle::RunsOff));
}
