//! Searches of every kind that are long enough to be interrupted, and what it means to agree with them.

use std::sync::OnceLock;

use infima::{Expr, Goal, Problem, Real, Region, Roots, Solution, Solver, Status, System};

use crate::api::meets;

/// Minima everywhere, and every variable coupled with every other.
pub fn waves(x: &[Expr]) -> Expr {
    let mixed =
        |i: usize| (0..x.len()).map(|j| x[j] * ((i * j + i + 1) as f64).cos()).sum::<Expr>();
    (0..x.len()).map(|i| (x[i] * 2.0 + mixed(i)).sin() + (x[i] - 0.3).sqr() / 40.0).sum()
}

pub fn egg_holder(x: &[Expr]) -> Expr {
    let term =
        |a: Expr, b: Expr| -b * (b + a / 2.0).abs().sqrt().sin() - a * (a - b).abs().sqrt().sin();
    x.windows(2).map(|pair| term(pair[0], pair[1] + 47.0)).sum()
}

fn problems() -> Vec<(&'static str, Problem)> {
    let on = |n: usize, f: fn(&[Expr]) -> Expr| Problem::new(f, vec![(-5.0, 5.0); n]);
    let sphere = |x: &[Expr]| x[..4].iter().map(|x| x.sqr()).sum::<Expr>() - 30.0;
    let problems = [
        ("coupled", on(5, waves)),
        ("mirrored", on(5, |x| waves(&[x[0].sqr() / 3.0, x[1], x[2], x[3], x[4]]))),
        ("separated", on(9, |x| (waves(&x[..4]) + waves(&x[4..])).exp())),
        ("chain", Problem::new(egg_holder, [(-512.0, 512.0); 8])),
        ("integers", on(6, waves).and_then(|problem| problem.integer([0, 2]))),
        (
            "substituted",
            on(6, |x| waves(&x[..5]) + x[5])
                .and_then(|problem| problem.subject_to_equal(|x| x[5] - x[0] * x[1] / 50.0))
                .and_then(|problem| problem.subject_to_equal(sphere)),
        ),
        // The constraints are dependent, so there are only candidates.
        (
            "candidate",
            on(4, waves)
                .and_then(|problem| problem.subject_to_equal(|x| x[0].sqr() - 2.0))
                .and_then(|problem| problem.subject_to_equal(|x| x[0].powi(4) - 4.0)),
        ),
    ];
    problems.into_iter().map(|(name, problem)| (name, problem.unwrap())).collect()
}

/// Each problem with a solver for each goal, and the answer of a search that nothing disturbs.
pub fn cases() -> impl Iterator<Item = (String, Problem, Solver, Solution)> {
    static CASES: OnceLock<Vec<(String, Problem, Solver, Solution)>> = OnceLock::new();
    let solved = |(name, problem): (&str, Problem)| {
        [Goal::Minimum, Goal::Minimizers].map(|goal| {
            let solver = Solver::new().threads(1).goal(goal);
            let plain = solver.minimize(&problem).unwrap();
            assert_eq!(plain.status() == Status::Optimal, name != "candidate", "{name}");
            (format!("{name}, goal {goal}"), problem.clone(), solver, plain)
        })
    };
    CASES.get_or_init(|| problems().into_iter().flat_map(solved).collect()).iter().cloned()
}

/// It has some thousand roots.
pub fn system() -> System {
    let equation =
        |x: &[Expr], i: usize| (x[i] * 3.0 + x[(i + 1) % 4]).sin() - x[(i + 2) % 4] / 9.0;
    System::new(|x| [0, 1, 2, 3].map(|i| equation(x, i)), [(-3.0, 4.0); 4]).unwrap()
}

/// Nothing that `found` claims contradicts `plain`, however early it was stopped.
#[track_caller]
pub fn assert_consistent(name: &str, found: &Solution, plain: &Solution) {
    let (minimum, known) = (found.minimum(), plain.minimum());
    let overlap = !minimum.intersection(known).is_empty();
    assert!(overlap || minimum.is_empty() || known.is_empty(), "{name}: {minimum:?}, {known:?}");
    assert!(!minimum.is_empty() || plain.best_point().is_none(), "{name}: it is feasible");
    if let [only] = plain.minimizers() {
        assert!(!only.is_unique() || meets(only.bounds(), found), "{name}: the minimizer is lost");
    }
}

#[track_caller]
pub fn assert_same(name: &str, found: &Solution, plain: &Solution) {
    assert_consistent(name, found, plain);
    assert_eq!((found.status(), found.limit()), (plain.status(), None), "{name}");
    assert_eq!(found.candidate().is_some(), plain.candidate().is_some(), "{name}");
    if plain.status() == Status::Optimal {
        assert_eq!(found.minimizers().len(), plain.minimizers().len(), "{name}");
        assert!(plain.minimizers().iter().all(|region| meets(region.bounds(), found)), "{name}");
        assert!(found.minimizers().iter().all(Region::is_narrow), "{name}");
    }
}

#[track_caller]
pub fn assert_same_roots(found: &Roots, plain: &Roots) {
    assert_eq!((found.limit(), found.regions().len()), (None, plain.regions().len()));
    let is_found = |root: &Region| {
        let meets = |other: &Region| {
            root.bounds().iter().zip(other.bounds()).all(|(a, &b)| !a.intersection(b).is_empty())
        };
        found.regions().iter().any(|other| other.is_unique() && meets(other))
    };
    assert!(plain.regions().len() > 100 && plain.regions().iter().all(is_found));
}
