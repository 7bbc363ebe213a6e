//! What keeps a run within its means: compiling that can be stopped, and devices that race.

use infima::{Cancel, Device, Expr, Goal, Limit, Problem, Real, Solver, Status};

/// Its Hessian is dense, and its code would fill gigabytes.
fn huge() -> Problem {
    let tangle = |x: &[Expr]| x.iter().fold(x[0], |state, &x| (state * x).sin() + state.cos());
    Problem::new(tangle, [(-1.0, 2.0); 3000]).unwrap()
}

#[test]
fn a_cancelled_run_compiles_no_derivatives() {
    let cancel = Cancel::new();
    cancel.cancel();
    let solution = Solver::new().cancel_with(cancel).minimize(&huge()).unwrap();
    assert_eq!((solution.status(), solution.stats().gradients), (Status::Limit, 0));
    assert!(solution.minimum().inf() < 0.0 && !solution.minimizers().is_empty());
}

#[test]
fn a_function_too_large_for_the_memory_ends_with_valid_bounds() {
    let long = |x: &[Expr]| (0..200_000).map(|k| (x[0] * f64::from(k)).sin()).sum();
    let problem = Problem::new(long, [(-1.0, 2.0)]).unwrap();
    let solution = Solver::new().memory_limit(1 << 20).box_limit(8).minimize(&problem).unwrap();
    assert_eq!(solution.limit(), Some(Limit::Memory));
    assert!(solution.minimum().inf() < 0.0 && !solution.minimizers().is_empty());
}

#[test]
fn the_chain_costs_little_where_plain_boxes_do_better() {
    let partial = |x: &[Expr]| {
        let links: Expr = x[1..].windows(2).map(|pair| (pair[0] - pair[1]).sqr()).sum();
        (x[0] - x[1]).sqrt() + links + (x[4] * 3.0).sin()
    };
    let flat = |x: &[Expr]| {
        let gap = x[3].sqr() - x[2];
        (x[1] / 5.0).exp() * 0.016 - (x[1] - 0.25).atan() * 0.01
            + (x[1] * x[3] + 1.7).sqr() * 0.01
            + gap * gap.sin() * 2.0
            + ((x[2] - x[0]) * 0.3).sin() * 1.7
            + (x[2].sqr() + 1.0).recip() * 3.0
    };
    let sides = [(-3.3, -0.7), (0.1, 2.3), (0.0, 4.0), (-2.0, 2.0)];
    for problem in [Problem::new(partial, [(-2.0, 2.0); 5]), Problem::new(flat, sides)] {
        let (problem, solver) = (problem.unwrap(), Solver::new().threads(1));
        let plain = solver.clone().without(Device::Chain).minimize(&problem).unwrap();
        let raced = solver.box_limit(5 * plain.stats().boxes + 2000).minimize(&problem).unwrap();
        assert_eq!((raced.status(), raced.limit()), (Status::Optimal, None), "{:?}", plain.stats());
    }
}

#[test]
fn regions_of_close_minimizers_never_overlap() {
    for k in 1..40 {
        let (a, b) = (1e6, 1e6 + f64::from(k * k * k) / 50.0);
        let expanded = |x: &[Expr]| (x[0].sqr() - x[0] * (a + b) + a * b).sqr();
        let problem = Problem::new(expanded, [(0.0, 4e6)]).unwrap();
        let solution = Solver::new().box_limit(20_000).minimize(&problem).unwrap();
        let sides: Vec<_> = solution.minimizers().iter().map(|region| region.bounds()[0]).collect();
        assert!(sides.windows(2).all(|pair| pair[0].sup() < pair[1].inf()), "{sides:?}");
        assert!(solution.minimizers().iter().filter(|region| region.is_unique()).count() <= 2);
    }
}

#[test]
fn the_outer_approximation_costs_little_where_plain_boxes_do_better() {
    // The energy of a sequence of signs, whose products the linear program bounds poorly.
    let energy = |x: &[Expr]| {
        let shifted = |k: usize| {
            x.iter().zip(&x[k..]).map(|(&a, &b)| (a * 2.0 - 1.0) * (b * 2.0 - 1.0)).sum::<Expr>()
        };
        (1..x.len()).map(|k| shifted(k).sqr()).sum()
    };
    let problem = Problem::new(energy, [(0.0, 1.0); 13]).unwrap().integer(0..13).unwrap();
    let solver = Solver::new().threads(1).goal(Goal::Minimum);
    let plain = solver.clone().without(Device::OuterApproximation).minimize(&problem).unwrap();
    let raced = solver.box_limit(2 * plain.stats().boxes).minimize(&problem).unwrap();
    // The Barker code of length 13.
    assert!(raced.status() == Status::Optimal && raced.minimum().contains(6.0));
}

#[test]
fn the_logarithm_of_a_long_product_stays_short_at_infinity() {
    let of_product = |x: &[Expr]| {
        Some(x.iter().product::<Expr>()).map(|p| p.ln().sqr() - p.sqrt() + p / 1e200).unwrap()
    };
    let problem = Problem::new(of_product, [(4.0, f64::INFINITY); 300]).unwrap();
    let solution = Solver::new().threads(1).box_limit(100).minimize(&problem).unwrap();
    assert!(solution.stats().boxes >= 100 && solution.minimum().inf() < 0.0);
}
