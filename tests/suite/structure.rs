//! What the devices that use the tape's structure achieve, as counts of boxes. No minimizer is at the
//! centre of its box or at zero.

use infima::{Device, Expr, Goal, Problem, Real, Solution, Solver, Status};

use crate::api::covers;

fn shift(axis: usize) -> f64 {
    (axis as f64 * 2.3 + 0.4).sin()
}

/// Solves within `boxes` boxes, and checks that twice the boxes do not suffice without `device`.
#[track_caller]
fn needs(device: Device, problem: &Problem, goal: Goal, boxes: u64) -> Solution {
    let solver = Solver::new().goal(goal).threads(1);
    let with = solver.clone().box_limit(boxes).minimize(problem).unwrap();
    let without =
        solver.without(device).box_limit(2 * with.stats().boxes).minimize(problem).unwrap();
    assert_eq!((with.status(), with.limit()), (Status::Optimal, None), "{:?}", with.stats());
    assert_eq!(without.status(), Status::Limit);
    with
}

#[test]
fn independent_variables_are_solved_apart_under_a_monotone_function() {
    let wave = |(axis, &x): (usize, &Expr)| (x - shift(axis)) * ((x - shift(axis)) * 3.0).sin();
    let problem = Problem::new(
        |x| (x.iter().enumerate().map(wave).sum::<Expr>() / 50.0).exp(),
        [(-5.0, 7.5); 30],
    )
    .unwrap();
    needs(Device::Separation, &problem, Goal::Minimizers, 3000);
}

#[test]
fn an_exponential_number_of_minimizers_is_covered_by_few_regions() {
    let wells = |x: &[Expr]| {
        x.iter().enumerate().map(|(axis, &x)| ((x - shift(axis)).sqr() - 1.0).sqr()).sum()
    };
    let solution = infima::minimize(wells, [(-3.0, 4.0); 40]).unwrap();
    assert!(solution.status() == Status::Optimal && solution.minimizers().len() <= 4096);
    for pattern in [0u64, u64::MAX, 0x5a5a_c3c3_9e9e] {
        let point: Vec<f64> = (0..40)
            .map(|axis| shift(axis) + if pattern >> axis & 1 == 1 { 1.0 } else { -1.0 })
            .collect();
        assert!(covers(&solution, &point));
    }
}

#[test]
fn a_chain_and_a_tree_are_solved_by_dynamic_programming() {
    let egg = |a: Expr, b: Expr| {
        -(b + 47.0) * (b + 47.0 + a / 2.0).abs().sqrt().sin()
            - a * (a - b - 47.0).abs().sqrt().sin()
    };
    let chain = Problem::new(
        |x| x.windows(2).map(|pair| egg(pair[0], pair[1])).sum(),
        [(-512.0, 512.0); 10],
    )
    .unwrap();
    let solution = needs(Device::Chain, &chain, Goal::Minimizers, 150_000);
    // Vanaret, Gotteland, Durand and Alliot, "Certified global minima for a benchmark of difficult
    // optimization problems".
    assert!(
        (solution.minimum() + 8_291.240_067_5).mig() < 2e-6 && solution.minimizers().len() == 1
    );
    let tree =
        Problem::new(|x| (1..12).map(|k| egg(x[(k - 1) / 3], x[k])).sum(), [(-300.0, 250.0); 12])
            .unwrap();
    needs(Device::Chain, &tree, Goal::Minimum, 150_000);
}

#[test]
fn a_ring_and_a_chain_of_triples_are_too() {
    let dips = |k: usize, x: Expr| (x * 3.0 + shift(k)).sin() * (x - shift(k));
    let ring = |x: &[Expr]| (0..20).map(|k| dips(k, x[k] - x[(k + 1) % 20] * 0.6)).sum();
    needs(Device::Chain, &Problem::new(ring, [(-2.0, 3.0); 20]).unwrap(), Goal::Minimum, 1_000_000);
    let triples = |x: &[Expr]| (2..24).map(|k| dips(k, x[k] + x[k - 1] * x[k - 2] * 0.3)).sum();
    needs(
        Device::Chain,
        &Problem::new(triples, [(-2.0, 3.0); 24]).unwrap(),
        Goal::Minimum,
        1_000_000,
    );
}

#[test]
fn a_rational_fit_is_bounded_through_its_poles() {
    let curve =
        |p: &[Expr], t: f64| (p[0] + p[1] * t + p[2] * (t * t)) / (p[3] * t + p[4] * (t * t) + 1.0);
    let datum =
        |t: f64| (2.0 + t - 0.7 * t * t) / (1.0 + 0.3 * t + 0.4 * t * t) + 0.01 * (9.0 * t).sin();
    let squares = |p: &[Expr]| {
        (-15..25).map(|k| f64::from(k) / 8.0).map(|t| (curve(p, t) - datum(t)).sqr()).sum()
    };
    let fit = Problem::new(squares, [(-5.0, 8.0); 5]).unwrap();
    let solution = needs(Device::Quotients, &fit, Goal::Minimizers, 3000);
    assert!(matches!(solution.minimizers(), [only] if (only.bounds()[4] - 0.4).mag() < 0.02));
}

#[test]
fn a_convex_composition_needs_one_tangent() {
    let means = |x: &[Expr]| {
        let terms = || x.iter().enumerate().map(|(axis, &x)| x + 2.0 + shift(axis));
        terms().sum::<Expr>() / 8.0 - terms().product::<Expr>().powf(0.125)
    };
    let solution =
        needs(Device::Tangent, &Problem::new(means, [(0.0, 9.0); 8]).unwrap(), Goal::Minimum, 1);
    assert!(solution.minimum().contains(0.0));
}

#[test]
fn groups_that_share_resources_are_bounded_by_their_prices() {
    let cost = |k: usize, x: &[Expr]| {
        (x[0] * x[1] * 2.0 + shift(k)).sin() * (x[2] * 3.0).cos()
            + x.iter().map(|&x| (x - shift(k)).sqr()).sum::<Expr>() * 3.0
    };
    let problem =
        Problem::new(|x| x.chunks(3).enumerate().map(|(k, x)| cost(k, x)).sum(), [(-2.0, 3.0); 24])
            .unwrap();
    let problem = problem.subject_to_equal(|x| x.iter().sum::<Expr>() - 2.5).unwrap();
    needs(Device::Duality, &problem, Goal::Minimum, 20_000);
}

/// Each dip is within the tolerance of its group, and is found late or never. Together they exceed it.
#[test]
fn dips_that_the_groups_overlook_stay_above_the_lower_bound() {
    let dip = |x: Expr| -(-(x.sin() - 0.3217).abs() * 1e7 + 1.0).max(Expr::from(0.0));
    let level = |x: Expr| ((x * 3.0).sin().sqr() + (x * 3.0).cos().sqr() - 1.0) * 20.0;
    let f = |x: &[Expr]| {
        dip(x[0]) * 0.7
            + x[1..9].iter().map(|&x| level(x)).sum::<Expr>()
            + x[9..].iter().map(|&x| dip(x) * 0.04).sum::<Expr>()
    };
    let bounds = (0..21).map(|axis| if (1..9).contains(&axis) { (-3.0, 3.0) } else { (-1.0, 1.0) });
    let problem = Problem::new(f, bounds).unwrap();
    let problem = problem.subject_to(|x| x.iter().map(|x| x.sqr()).sum::<Expr>() - 84.5).unwrap();
    let solver = Solver::new().threads(1).goal(Goal::Minimum).abs_tol(1.0).rel_tol(0.0);
    let solution = solver.box_limit(20_000).minimize(&problem).unwrap();
    assert!(solution.minimum().contains(-1.18), "{:?}", solution.minimum());
}

#[test]
fn a_fit_is_bounded_by_its_residuals() {
    let residual = |p: &[Expr], t: f64| {
        p[0] + p[1] * (p[2] * -t).exp() - (0.7 + 2.5 * (-0.4 * t).exp() + 0.01 * (7.0 * t).sin())
    };
    let fit = Problem::new(
        |p| (0..30).map(|k| residual(p, f64::from(k) / 6.0).sqr()).sum(),
        [(-10.0, 20.0), (0.1, 30.0), (0.01, 5.0)],
    );
    let solution = needs(Device::Squares, &fit.unwrap(), Goal::Minimizers, 400);
    assert!(
        matches!(solution.minimizers(), [only] if only.is_unique() && (only.bounds()[2] - 0.4).mag() < 0.02)
    );
}

#[test]
fn a_function_of_one_inner_value_needs_no_tiling() {
    let ridge = |x: &[Expr]| {
        Some(x.iter().sum::<Expr>()).map(|s| s.sqr() / 9.0 - (s * 2.0 + 1.0).sin() * s).unwrap()
    };
    needs(Device::Bottleneck, &Problem::new(ridge, [(-1.0, 2.0); 8]).unwrap(), Goal::Minimum, 2000);
}

#[test]
fn a_long_chain_of_squares_needs_no_boxes() {
    let link = |(axis, pair): (usize, &[Expr])| {
        let (a, b) = (pair[0] - shift(axis), pair[1] - shift(axis + 1));
        (b - a.sqr()).sqr() * 100.0 + (a - 1.0).sqr()
    };
    let problem =
        Problem::new(|x| x.windows(2).enumerate().map(link).sum(), [(-5.0, 10.0); 1000]).unwrap();
    assert_eq!(needs(Device::Probe, &problem, Goal::Minimum, 1).stats().boxes, 0);
}
