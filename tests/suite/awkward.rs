//! Kinks, poles, ties, partial domains, infinite boxes and numbers that no double equals.

use infima::{Bounds, Expr, Interval, Problem, Real, Solver, Status};

use crate::api::covers;

const INFINITY: f64 = f64::INFINITY;

fn decimal(text: &str) -> Expr {
    Expr::decimal(text).unwrap()
}

/// Checks the minimum, and that each minimizer has a narrow region of its own.
#[track_caller]
fn assert_solved(
    f: impl FnOnce(&[Expr]) -> Expr,
    bounds: &[(f64, f64)],
    minimum: f64,
    minimizers: &[&[f64]],
) {
    let solution = infima::minimize(f, bounds).unwrap();
    assert_eq!(solution.status(), Status::Optimal);
    assert!(solution.minimum().contains(minimum), "{}", solution.minimum());
    assert!(minimizers.iter().all(|point| covers(&solution, point)), "{:?}", solution.minimizers());
    assert!(
        solution.minimizers().len() == minimizers.len()
            && solution.minimizers().iter().all(|r| r.is_narrow())
    );
}

fn status(f: impl FnOnce(&[Expr]) -> Expr, bounds: (f64, f64)) -> Status {
    infima::minimize(f, [bounds]).unwrap().status()
}

#[test]
fn kinks_and_jumps() {
    assert_solved(
        |x| x[0].max((-1.0).into()).min(1.0.into()) - x[0] / 2.0,
        &[(-3.0, 3.0)],
        -0.5,
        &[&[-1.0], &[3.0]],
    );
    assert_solved(|x| (x[0] - 2.0).select(x[0] * -2.0, x[0] * 2.0), &[(1.0, 3.0)], -4.0, &[&[2.0]]);
    assert_solved(
        |x| (x[0] - 0.25).hypot(x[1] + 0.5) - x[0] / 2.0,
        &[(-1.0, 2.0); 2],
        -0.125,
        &[&[0.25, -0.5]],
    );
}

#[test]
fn the_edge_of_a_domain() {
    assert_solved(|x| x[0] + (1.0 - x[0].sqr()).sqrt(), &[(-3.0, 3.0)], -1.0, &[&[-1.0]]);
    assert_solved(|x| x[0] + x[0].sqrt() * 0.0, &[(-3.0, 3.0)], 0.0, &[&[0.0]]);
    assert_solved(|x| x[0].select(-x[0], x[0].sqrt() - x[0]), &[(-3.0, 4.0)], -2.0, &[&[4.0]]);
    assert_eq!(status(|x| x[0].sqrt(), (-2.0, -1.0)), Status::Infeasible);
}

#[test]
fn entropy_is_bounded_at_zero() {
    let least = (-1f64).exp();
    assert_solved(
        |x| x[0] * 2.0 * x[0].ln() + (-x[1].ln()) * x[1] * -1.0,
        &[(0.0, 1.0); 2],
        -3.0 * least,
        &[&[least; 2]],
    );
}

#[test]
fn a_pole_at_which_the_value_grows_leaves_no_region() {
    let zeros = [0.0, 1.0, 2.0].map(|k| [k * std::f64::consts::PI + 0.3]);
    assert_solved(
        |x| (x[0] - 0.3).tan().sqr(),
        &[(0.0, 8.0)],
        0.0,
        &zeros.each_ref().map(|zero| &zero[..]),
    );
}

#[test]
fn poles_and_rays_are_unbounded() {
    assert_eq!(status(|x| x[0].tan(), (1.0, 2.0)), Status::Unbounded);
    assert_eq!(status(|x| x[0].ln(), (0.0, 1.0)), Status::Unbounded);
    assert_eq!(status(|x| x[0], (-INFINITY, 0.0)), Status::Unbounded);
}

#[test]
fn infinite_and_fixed_bounds() {
    assert_solved(|x| x[0].sqr() - x[0], &[(-INFINITY, INFINITY)], -0.25, &[&[0.5]]);
    assert_solved(|x| (x[1] - x[0]).sqr() + x[0], &[(2.0, 2.0), (-1.0, 3.0)], 2.0, &[&[2.0, 2.0]]);
    let approached = infima::minimize(|x| x[0].recip(), [(1.0, INFINITY)]).unwrap();
    assert!(approached.status() == Status::Optimal && approached.minimum().contains(0.0));
}

#[test]
fn polynomials_that_grow_need_no_bounds() {
    let (free, root) = ([(-INFINITY, INFINITY); 2], 0.5f64.sqrt());
    assert_solved(|x| x[0].powi(4) - x[0].sqr(), &free[..1], -0.25, &[&[-root], &[root]]);
    assert_solved(
        |x| x[0].powi(4) + x[1].powi(4) - x[0] * x[1] * 4.0,
        &free,
        -2.0,
        &[&[-1.0; 2], &[1.0; 2]],
    );
    assert_solved(
        |x| x[0].sqr() - x[0] * x[1] * 2.0 + x[1].sqr() * 2.0 - x[0] * 1e3,
        &free,
        -5e5,
        &[&[1e3, 5e2]],
    );
    let moved = |u: Expr, v: Expr| u.powi(4) + v.powi(4) - u * v * 4.0;
    assert_solved(
        |x| moved(x[0] * 2.0 - 7.0, x[1] + 300.0),
        &free,
        -2.0,
        &[&[3.0, -301.0], &[4.0, -299.0]],
    );
    assert_eq!(status(|x| x[0].sqr() * 1e6 + x[0].powi(3), free[0]), Status::Unbounded);
}

#[test]
fn extreme_magnitudes() {
    let steep = |x: &[Expr]| x[0].powi(-2) * 1e210 + x[0] * 1e-106 * (x[1].sqr() + 1.0);
    let solution = infima::minimize(steep, [(1e105, 1e106), (-1.0, 1.0)]).unwrap();
    assert!(solution.minimum().inf() < 0.407_162_65 && !solution.minimizers().is_empty());
    let tiny = f64::from_bits(1);
    let solution = infima::minimize(
        |x| x[1] * 1e300 * x[0] + x[0].sqr() * 1e-54,
        [(-1e31, 1e31), (-tiny, tiny)],
    )
    .unwrap();
    assert!(solution.minimum().inf() < -6_102_521.0 && solution.minimizers().len() == 2);
}

#[test]
fn the_scale_of_the_objective_does_not_matter() {
    for scale in [1e-12, 1.0, 1e12] {
        let solution =
            infima::minimize(|x| (1.0 - x[0].powi(4) + x[0].powi(5)) * scale, [(0.0, 1.0)])
                .unwrap();
        assert!(
            covers(&solution, &[0.8])
                && matches!(solution.minimizers(), [only] if only.is_narrow() && only.is_unique())
        );
    }
}

#[test]
fn a_continuum_is_covered_and_not_called_unique() {
    let solution = infima::minimize(|x| (x[0] - x[1]).sqr(), [(0.0, 1.0); 2]).unwrap();
    assert!(
        solution.status() == Status::Optimal
            && [0.0, 0.3, 1.0].iter().all(|&x| covers(&solution, &[x, x]))
    );
    assert!(solution.minimizers().iter().all(|region| !region.is_unique() && !region.is_narrow()));
}

#[test]
fn decimals_mean_what_they_say() {
    let tenth: Interval = "0.1".parse().unwrap();
    for upper in [tenth, Interval::ONE] {
        let solution =
            infima::minimize(|x| x[0], [Bounds::enclosed(Some(tenth), Some(upper))]).unwrap();
        assert!(
            tenth.subset(solution.minimum()) && tenth.subset(solution.minimizers()[0].bounds()[0])
        );
    }
    let blurred =
        |x: &[Expr]| x[0].sqr() + (decimal("0.7") - decimal("0.6353") - decimal("0.0647")) * 1e17;
    let solution = infima::minimize(blurred, [(-1.0, 1.0)]).unwrap();
    assert!(solution.status() == Status::Precision && solution.minimum().contains(0.0));
}

#[test]
fn a_tolerance_of_zero_ends() {
    let problem = Problem::new(crate::api::camel, [(-3.0, 3.0); 2]).unwrap();
    let solution = Solver::new().abs_tol(0.0).rel_tol(0.0).x_tol(0.0).minimize(&problem).unwrap();
    assert!(solution.status() == Status::Precision && solution.minimum().wid() < 1e-13);
}

#[test]
fn a_jump_at_the_centre_is_not_taken_for_rounding() {
    let step = |x: &[Expr]| (x[0] * 0.1 - decimal("0.2")).select(-x[0], x[0]);
    let problem = Problem::new(step, [(1.0, 3.0)]).unwrap();
    let solution = Solver::new().goal(infima::Goal::Minimum).minimize(&problem).unwrap();
    assert!(solution.status() == Status::Optimal && (solution.minimum() + 2.0).mag() < 1e-5);
}
