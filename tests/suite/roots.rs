//! All roots are found, and uniqueness is claimed only where it holds.

use std::f64::consts::PI;
use std::time::Duration;

use infima::{Cancel, Error, Expr, Function, Interval, Limit, Real, Region, Roots, Solver, roots};

const INFINITY: f64 = f64::INFINITY;

fn of_one(f: impl FnOnce(Expr) -> Expr, bounds: (f64, f64)) -> Roots {
    roots(|x| [f(x[0])], [bounds]).unwrap()
}

fn is_near(region: &Region, point: &[f64]) -> bool {
    let blur = Interval::between(-1e-12, 1e-12);
    region.bounds().iter().zip(point).all(|(&side, &x)| (side + blur).contains(x))
}

#[track_caller]
fn assert_simple<const N: usize>(found: &Roots, expected: &[[f64; N]]) {
    assert_eq!(found.regions().len(), expected.len(), "{found:?}");
    for point in expected {
        let is_it =
            |region: &Region| is_near(region, point) && region.is_unique() && region.is_narrow();
        assert!(found.regions().iter().any(is_it), "{point:?} in {found:?}");
    }
}

#[test]
fn simple_roots_are_each_proven_once() {
    let crossing = |x: &[Expr]| [x[0].sqr() + x[1].sqr() - 25.0, x[0] * x[1] - 12.0];
    let expected = [[-4.0, -3.0], [-3.0, -4.0], [3.0, 4.0], [4.0, 3.0]];
    assert_simple(&roots(crossing, [(-10.0, 10.0); 2]).unwrap(), &expected);
    assert_simple(&roots(crossing, [(-INFINITY, INFINITY); 2]).unwrap(), &expected);
    assert_simple::<2>(&roots(crossing, [(-2.0, 2.0); 2]).unwrap(), &[]);
    let many = of_one(|x| (x * 1000.0).sin(), (-10.0, 10.0));
    assert_eq!(many.regions().len(), 6367);
    let in_order = |(region, k): (&Region, i32)| {
        region.is_unique() && is_near(region, &[f64::from(k) * PI / 1000.0])
    };
    assert!(many.regions().iter().zip(-3183..).all(in_order));
}

#[test]
fn planted_roots_are_found_wherever_the_cuts_fall() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let mut zeros: Vec<_> = (-8..=8).map(|k| f64::from(k) / 4.0).collect();
        rng.shuffle(&mut zeros);
        let (a, b) = (&zeros[..3], &zeros[3..5]);
        let vanishing = |t: Expr, zeros: &[f64]| zeros.iter().map(|&z| t - z).product();
        let system = |x: &[Expr]| [vanishing(x[0] + x[1], a), vanishing(x[0] - x[1], b)];
        let pairs = a.iter().flat_map(|a| b.iter().map(move |b| [(a + b) / 2.0, (a - b) / 2.0]));
        assert_simple(&roots(system, [(-2.0, 2.0); 2]).unwrap(), &pairs.collect::<Vec<_>>());
    }
}

#[test]
fn a_root_on_a_bound_is_unique_only_if_it_is_proven_inside() {
    assert_simple(&of_one(|x| x.sin() * (x - 1.0), (0.0, 1.0)), &[[0.0], [1.0]]);
    assert_simple(&of_one(|x| x.sqr() - 4.0, (2.0, 2.0)), &[[2.0]]);
    // π is just above the double of that name.
    assert!(of_one(|x| x - Expr::pi(), (3.0, PI)).regions().iter().all(|root| !root.is_unique()));
    assert_eq!(of_one(|x| x - Expr::pi(), (PI, 4.0)).regions().len(), 1);
}

#[test]
fn a_multiple_root_gives_one_region_without_a_proof() {
    for f in [|x: Expr| (x - 1.0).sqr(), |x: Expr| x.powi(3) - x.sqr() * 3.0 + x * 3.0 - 1.0] {
        let found = of_one(f, (-3.0, 5.0));
        let [region] = found.regions() else { panic!("{found:?}") };
        assert!(
            region.bounds()[0].contains(1.0)
                && region.bounds()[0].wid() < 1e-3
                && !region.is_unique()
        );
    }
}

#[test]
fn poles_and_jumps_are_never_proven_roots() {
    assert_simple::<1>(&of_one(|x| x.recip(), (-1.0, 1.0)), &[]);
    assert_simple(&of_one(|x| (x - 0.5).recip() - 1.0, (-3.0, 3.0)), &[[1.5]]);
    assert_simple(&of_one(|x| x.ln(), (-3.0, 3.0)), &[[1.0]]);
    let tangent = of_one(|x| x.tan(), (1.0, 4.0));
    let proven: Vec<_> = tangent.regions().iter().filter(|root| root.is_unique()).collect();
    assert!(proven.len() == 1 && is_near(proven[0], &[PI]));
    assert!(of_one(|x| x.sign() + 0.5, (-1.0, 1.0)).regions().iter().all(|root| !root.is_unique()));
}

#[test]
fn a_continuum_is_covered_within_a_budget() {
    let circle = |x: &[Expr]| [x[0].sqr() + x[1].sqr() - 1.0; 2];
    let found = roots(circle, [(-2.0, 2.0); 2]).unwrap();
    assert!(found.limit().is_none() && found.stats().boxes < 300_000);
    assert!(found.regions().iter().all(|region| !region.is_unique()));
    for angle in (0..60).map(|k| f64::from(k) / 10.0) {
        assert!(found.regions().iter().any(|region| is_near(region, &[angle.cos(), angle.sin()])));
    }
}

#[test]
fn limits_leave_every_root_covered() {
    let (system, cancel) = (Function::trace(1, |x| x[0].sin()).unwrap(), Cancel::new());
    cancel.cancel();
    let solvers = [
        (Solver::new().box_limit(20), Limit::Boxes),
        (Solver::new().time_limit(Duration::ZERO), Limit::Time),
        (Solver::new().memory_limit(500), Limit::Memory),
        (Solver::new().cancel_with(cancel), Limit::Cancelled),
    ];
    for (solver, limit) in solvers {
        let found = solver.roots(&system, [(-100.0, 100.0)]).unwrap();
        assert_eq!(found.limit(), Some(limit));
        assert!(
            (-31..=31).all(|k| found.regions().iter().any(|r| is_near(r, &[f64::from(k) * PI])))
        );
    }
}

#[test]
fn a_system_of_the_wrong_shape_is_refused() {
    let error = roots(|x| [x[0]], [(0.0, 1.0); 2]).unwrap_err();
    assert_eq!(error.to_string(), "expected 2 outputs, found 1");
    assert!(matches!(roots(|x| [x[0]], [(1.0, 0.0)]), Err(Error::Bounds { variable: 0, .. })));
    let line = Function::trace(1, |x| x[0]).unwrap();
    assert!(Solver::new().roots(&line, [(0.0, 1.0); 2]).is_err());
    assert!(matches!(
        Solver::new().x_tol(-1.0).roots(&line, [(0.0, 1.0)]),
        Err(Error::Option { .. })
    ));
}
