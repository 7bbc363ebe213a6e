//! Seeded random problems built to set off each structural device, and searches on several threads.
//! Each is judged by a search that goes without.

use fastrand::Rng;
use infima::{Device, Expr, Goal, Interval, Problem, Real, Solution, Solver, Status};

use crate::api::meets;
use crate::expression::Expression;
use crate::random::seeds;

/// A term in some variables, with many dips.
fn bumpy(rng: &mut Rng, variables: &[usize]) -> impl Fn(&[Expr]) -> Expr + use<> {
    let rough = rng.u8(..4) == 0;
    let base = Expression::random(rng, variables, 2, rough);
    let waves: Vec<(usize, f64)> = variables.iter().map(|&i| (i, 1.0 + 4.0 * rng.f64())).collect();
    move |x| {
        let phase: Expr = waves.iter().map(|&(i, rate)| (x[i] + rate).sqr() * (0.2 * rate)).sum();
        base.eval(x).atan() + phase.sin() * x[waves[0].0]
    }
}

fn sum_of(terms: Vec<impl Fn(&[Expr]) -> Expr>) -> impl Fn(&[Expr]) -> Expr {
    move |x| terms.iter().map(|term| term(x)).sum()
}

fn on_a_box(rng: &mut Rng, n: usize, f: impl FnOnce(&[Expr]) -> Expr) -> Problem {
    Problem::new(f, (0..n).map(|_| (-1.0 - 2.0 * rng.f64(), 0.5 + 2.0 * rng.f64()))).unwrap()
}

/// Checks that two results can both be true.
#[track_caller]
fn assert_consistent(seed: u64, a: &Solution, b: &Solution) {
    let context = || format!("seed {seed}: {:?} and {:?}", a.minimum(), b.minimum());
    for (a, b) in [(a, b), (b, a)] {
        assert!(
            a.best_point().is_none() || b.minimum().inf() <= a.minimum().sup(),
            "{}",
            context()
        );
        if let ([only], false) = (a.minimizers(), b.minimizers().is_empty()) {
            assert!(!only.is_unique() || meets(only.bounds(), b), "{}", context());
        }
    }
}

/// Compares runs with and without a device, which must change the course of a quarter of them.
fn check(device: Device, goal: Goal, count: u64, draw: impl Fn(&mut Rng) -> Problem) {
    let has_acted = |&seed: &u64| {
        let problem = draw(&mut Rng::with_seed(seed));
        let solver = Solver::new().threads(1).goal(goal).box_limit(20_000);
        let [with, without] =
            [solver.clone(), solver.without(device)].map(|s| s.minimize(&problem).unwrap());
        assert_consistent(seed, &with, &without);
        with.stats().boxes != without.stats().boxes && with.status() == Status::Optimal
    };
    let acted = seeds(count).filter(has_acted).count();
    assert!(4 * acted >= seeds(count).count(), "{device} acted only {acted} times");
}

#[test]
fn separate_groups() {
    check(Device::Separation, Goal::Minimizers, 30, |rng| {
        let groups: [&[usize]; 4] = [&[0, 3], &[1], &[2, 5], &[4]];
        let (f, slope) = (sum_of(groups.map(|group| bumpy(rng, group)).into()), rng.f64() - 0.3);
        on_a_box(rng, 6, |x| (f(x) * slope).exp())
    });
}

#[test]
fn chains_and_trees() {
    check(Device::Chain, Goal::Minimizers, 12, |rng| {
        let link = |k: usize| {
            let parent = rng.usize(k.saturating_sub(2)..k);
            bumpy(rng, &[parent, k])
        };
        let f = sum_of((1..8).map(link).collect());
        on_a_box(rng, 8, f)
    });
}

#[test]
fn rings_and_terms_in_three_variables() {
    check(Device::Chain, Goal::Minimizers, 12, |rng| {
        let is_ring = rng.bool();
        let link = |k: usize| match rng.u8(..3) {
            0 if !is_ring && k >= 2 => bumpy(rng, &[k, k - 1, k - 2]),
            _ if is_ring => bumpy(rng, &[k, (k + 1) % 7]),
            _ => bumpy(rng, &[k, k.saturating_sub(1)]),
        };
        let f = sum_of((0..7).map(link).collect());
        on_a_box(rng, 7, f)
    });
}

#[test]
fn rational_fits() {
    check(Device::Quotients, Goal::Minimizers, 30, |rng| {
        let data: Vec<[f64; 2]> = (0..12).map(|_| [2.0 * rng.f64() - 1.0, rng.f64()]).collect();
        let residual = |p: &[Expr], [t, y]: [f64; 2]| (p[0] + p[1] * t) / (p[2] * t + 1.0) - y;
        on_a_box(rng, 3, |p| data.iter().map(|&at| residual(p, at).sqr()).sum())
    });
}

#[test]
fn convex_compositions() {
    check(Device::Tangent, Goal::Minimum, 20, |rng| {
        let rows = [(); 9].map(|()| [(); 5].map(|()| 2.0 * rng.f64() - 1.0));
        let row = |x: &[Expr], k: usize| x.iter().zip(rows[k]).map(|(&x, a)| x * a).sum::<Expr>();
        let degree = [0.5, 1.0, 1.5][rng.usize(..3)];
        on_a_box(rng, 5, |x| {
            let soft_max = (0..7).map(|k| row(x, k).exp()).sum::<Expr>().ln();
            soft_max - ((row(x, 7) + 16.0) * (row(x, 8) + 16.0)).powf(0.5 * degree)
        })
    });
}

/// Three groups share two resources, exactly or at most.
#[test]
fn groups_that_only_constraints_couple() {
    check(Device::Duality, Goal::Minimum, 6, |rng| {
        let f = sum_of([0, 3, 6].map(|k| bumpy(rng, &[k, k + 1, k + 2])).into());
        let [first, second] = [(); 2].map(|()| rng.f64() - 0.5);
        let problem = on_a_box(rng, 9, |x| f(x) + x.iter().map(|x| x.sqr()).sum::<Expr>() * 2.0);
        let problem = problem.subject_to_equal(|x| x[0] + x[3] + x[6] - first).unwrap();
        problem.subject_to(|x| x[1] + x[4].exp() + x[7] - second).unwrap()
    });
}

#[test]
fn functions_of_one_inner_value() {
    check(Device::Bottleneck, Goal::Minimum, 30, |rng| {
        let (outer, weights) = (bumpy(rng, &[0]), [(); 6].map(|()| rng.f64() - 0.3));
        on_a_box(rng, 6, |x| outer(&[x.iter().zip(weights).map(|(&x, w)| (x * w).sinh()).sum()]))
    });
}

#[test]
fn fits() {
    check(Device::Squares, Goal::Minimizers, 30, |rng| {
        let shape = Expression::random(rng, &[0, 1], 2, false);
        let data: Vec<[f64; 2]> = (0..12).map(|_| [rng.f64(), rng.f64()]).collect();
        let residual = |p: &[Expr], [t, y]: [f64; 2]| {
            p[0] + p[1] * (p[2] * t).exp() + shape.eval(&[p[2], t.into()]) - y
        };
        on_a_box(rng, 3, |p| data.iter().map(|&at| residual(p, at).sqr()).sum())
    });
}

#[test]
fn sums_that_reach_their_natural_bound() {
    check(Device::Probe, Goal::Minimum, 20, |rng| {
        let target: Vec<f64> = (0..40).map(|_| rng.f64() - 0.7).collect();
        let link = |x: &[Expr], k: usize| {
            let [a, b] = [k - 1, k].map(|axis| x[axis] - target[axis]);
            a.sqr() + ((a - b) * 9.0).sin().sqr() * 5.0 + b.sqr()
        };
        on_a_box(rng, 40, |x| (1..40).map(|k| link(x, k)).sum())
    });
}

#[test]
fn polynomials_without_bounds() {
    check(Device::Tails, Goal::Minimizers, 30, |rng| {
        let c = [(); 6].map(|()| 6.0 * rng.f64() - 3.0);
        let lower = |x: Expr, y: Expr| {
            x.powi(3) * c[0]
                + x.sqr() * y * c[1]
                + x * y * c[2]
                + y.powi(3) * c[3]
                + x * c[4]
                + y * c[5]
        };
        Problem::new(|x| x[0].powi(4) + x[1].powi(4) + lower(x[0], x[1]), [Interval::ENTIRE; 2])
            .unwrap()
    });
}

#[test]
fn several_threads_find_what_one_does() {
    let differs = |&seed: &u64| {
        let rng = &mut Rng::with_seed(seed);
        let f = sum_of((0..6).map(|k| bumpy(rng, &[k, (k + 1) % 6, (k + 3) % 6])).collect());
        let mut problem = on_a_box(rng, 6, f);
        if seed % 2 == 1 {
            problem = problem
                .subject_to_equal(|x| x[0] * x[1] + x[2].sin() - 0.3)
                .unwrap()
                .integer([4])
                .unwrap();
        }
        let solve =
            |threads| Solver::new().threads(threads).box_limit(100_000).minimize(&problem).unwrap();
        let [one, two, four] = [1, 2, 4].map(solve);
        assert_consistent(seed, &one, &two);
        assert_consistent(seed, &one, &four);
        // One thread is deterministic, so another count shows that the work was shared.
        one.stats().boxes != two.stats().boxes && two.status() == Status::Optimal
    };
    let shared = seeds(10).filter(differs).count();
    assert!(4 * shared >= seeds(10).count(), "only {shared} searches were shared");
}
