//! What a search does without when memory is short.

use infima::{Expr, Problem, Real, Region, RootSearch, Solver, Status, System};

/// The sum of `n` functions of one variable each, whose minimum is −10n.
fn separable(n: usize) -> Problem {
    let wave = |&x: &Expr| x.sqr() - (x * 6.0).cos() * 10.0;
    Problem::new(|x| x.iter().map(wave).sum(), vec![(-5.0, 6.0); n]).unwrap()
}

#[test]
fn thousands_of_parts_take_turns_with_little_memory() {
    let solver = Solver::new().threads(1).memory_limit(64 << 20);
    let solution = solver.minimize(&separable(5000)).unwrap();
    assert_eq!((solution.status(), solution.limit()), (Status::Optimal, None));
    assert!(solution.minimum().contains(-50_000.0) && solution.minimizers().len() == 1);
}

#[test]
fn the_cover_of_a_surface_in_many_variables_fits_the_memory() {
    let (n, memory) = (1000, 64 << 20);
    let sphere = |x: &[Expr]| [x.iter().map(|x| x.sqr()).sum::<Expr>() - 1.0];
    let system = System::new(sphere, vec![(-3.0, 4.0); n]).unwrap();
    let solver = Solver::new().threads(1).memory_limit(memory);
    let found = RootSearch::new(&system).run(&solver).unwrap();
    assert!(found.regions().len() * n * 128 < memory, "{} regions", found.regions().len());
    for axis in [0, 1, n / 2, n - 1] {
        let holds =
            |region: &Region| (0..n).all(|k| region.bounds()[k].contains(f64::from(k == axis)));
        assert!(found.regions().iter().any(holds));
    }
}
