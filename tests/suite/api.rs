//! Options, limits, continuation and errors.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use infima::{
    Bounds, Cancel, Error, Goal, Interval, Limit, Problem, Real, Search, Solution, Solver, Status,
};

pub fn camel<T: Real>(x: &[T]) -> T {
    let (a, b) = (x[0], x[1]);
    a.powi(2) * 4.0 - a.powi(4) * 2.1 + a.powi(6) / 3.0 + a * b - b.powi(2) * 4.0 + b.powi(4) * 4.0
}

const CAMEL: f64 = -1.031_628_453_489_877;

fn camel_problem() -> Problem {
    Problem::new(camel, [(-3.0, 3.0), (-2.0, 2.0)]).unwrap()
}

/// Arithmetic less geometric mean in many variables: zero on the whole diagonal, and out of reach.
fn hopeless() -> Problem {
    let gap = |x: &[infima::Expr]| {
        x.iter().sum::<infima::Expr>() / 8.0 - x.iter().product::<infima::Expr>().powf(0.125)
    };
    Problem::new(gap, [(0.5, 10.0); 8]).unwrap()
}

pub fn covers(solution: &Solution, point: &[f64]) -> bool {
    let is_inside = |sides: &[Interval]| {
        sides
            .iter()
            .zip(point)
            .all(|(side, x)| (side.inf() - 1e-12..=side.sup() + 1e-12).contains(x))
    };
    solution.minimizers().iter().any(|region| is_inside(region.bounds()))
}

pub fn meets(region: &[Interval], solution: &Solution) -> bool {
    let overlap =
        |other: &[Interval]| region.iter().zip(other).all(|(a, b)| !a.intersection(*b).is_empty());
    solution.minimizers().iter().any(|other| overlap(other.bounds()))
}

fn assert_stopped_validly(solution: &Solution, limit: Limit) {
    assert_eq!((solution.status(), solution.limit()), (Status::Limit, Some(limit)));
    assert!(solution.minimum().contains(0.0), "{}", solution.minimum());
    assert!([0.5, 3.0, 10.0].iter().all(|&x| covers(solution, &[x; 8])));
}

#[test]
fn the_camel_has_two_proven_minimizers() {
    let solution = Solver::new().minimize(&camel_problem()).unwrap();
    assert_eq!(solution.status(), Status::Optimal);
    assert!((solution.minimum() - CAMEL).mag() < 2e-6);
    assert!(
        matches!(solution.minimizers(), [a, b] if [a, b].iter().all(|r| r.is_unique() && r.is_narrow()))
    );
    assert!(covers(&solution, &[0.089_842_013_100_318, -0.712_656_403_020_740]));
    assert!(solution.stats().boxes < 200);
}

#[test]
fn each_limit_ends_with_valid_bounds() {
    let run = |solver: Solver| solver.minimize(&hopeless()).unwrap();
    assert_stopped_validly(&run(Solver::new().box_limit(0)), Limit::Boxes);
    assert_stopped_validly(&run(Solver::new().box_limit(3000)), Limit::Boxes);
    assert_stopped_validly(&run(Solver::new().time_limit(Duration::ZERO)), Limit::Time);
    assert_stopped_validly(&run(Solver::new().time_limit(Duration::from_millis(30))), Limit::Time);
    assert_stopped_validly(&run(Solver::new().memory_limit(2000)), Limit::Memory);
}

#[test]
fn a_crowded_search_goes_depth_first_and_keeps_working() {
    let (limit, bytes_per_box) = (2 << 20, 8 * 16);
    let solver = Solver::new().threads(1).memory_limit(limit).box_limit(80_000);
    let solution = solver.minimize(&hopeless()).unwrap();
    assert_stopped_validly(&solution, Limit::Boxes);
    let most = solution.stats().most_waiting as usize * bytes_per_box;
    assert!((limit / 4..limit).contains(&most), "{most} bytes waited");
}

#[test]
fn another_thread_can_cancel() {
    let (cancel, (sender, receiver)) = (Cancel::new(), mpsc::channel());
    let solver = Solver::new()
        .cancel_with(cancel.clone())
        .observer(move |progress| _ = sender.send(*progress));
    let search = std::thread::spawn(move || solver.minimize(&hopeless()).unwrap());
    let seen = receiver.recv().unwrap();
    cancel.cancel();
    let solution = search.join().unwrap();
    assert_stopped_validly(&solution, Limit::Cancelled);
    assert!(seen.boxes() > 0 && solution.minimum().subset(seen.minimum()));
}

#[test]
fn the_observer_and_the_history_end_on_the_result() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let solver = Solver::new().observer(move |progress| {
        _ = counter.fetch_add(usize::from(progress.minimum().inf() > 1.0), Relaxed)
    });
    let highest =
        solver.maximize(&Problem::new(|x| -camel(x), [(-3.0, 3.0), (-2.0, 2.0)]).unwrap()).unwrap();
    assert!(calls.load(Relaxed) >= 1 && (highest.maximum() + CAMEL).mag() < 2e-6);
    assert_eq!(highest.history().last().unwrap().minimum(), highest.maximum());
    assert!(highest.history().windows(2).all(|pair| pair[1].minimum().subset(pair[0].minimum())));
}

#[test]
fn a_search_continues_under_any_change_of_options() {
    let separable =
        Problem::new(|x| camel(&x[..2]) + camel(&x[2..]) - CAMEL, [(-3.0, 2.5); 4]).unwrap();
    for (problem, minimizers) in [(camel_problem(), 2), (separable, 4)] {
        for first in [Goal::Minimum, Goal::Minimizers] {
            let mut search = Search::new(&problem);
            let mut last = search.run(&Solver::new().goal(first).box_limit(2)).unwrap();
            assert_eq!(last.status(), Status::Limit);
            for (goal, tolerance) in [(first, 1e-2), (first, 1e-7), (Goal::Minimizers, 1e-11)] {
                let next =
                    search.run(&Solver::new().goal(goal).abs_tol(tolerance).rel_tol(0.0)).unwrap();
                assert!(
                    next.status() == Status::Optimal && next.minimum().wid() <= tolerance,
                    "{next:?}"
                );
                assert!(
                    next.minimum().subset(last.minimum())
                        && next.stats().boxes >= last.stats().boxes
                );
                last = next;
            }
            assert_eq!(last.minimizers().len(), minimizers);
        }
    }
}

#[test]
fn a_change_of_goal_loses_no_minimizer_when_a_limit_strikes() {
    let problem =
        Problem::new(|x| (x[0] * 5.0).sin() * x[0] + x[1].cos() * x[1], [(-9.0, 9.0); 2]).unwrap();
    let whole = Solver::new().minimize(&problem).unwrap();
    for limit in [0, 1, 40] {
        let mut search = Search::new(&problem);
        search.run(&Solver::new().goal(Goal::Minimum)).unwrap();
        let stopped = search.run(&Solver::new().box_limit(limit)).unwrap();
        assert!(meets(whole.minimizers()[0].bounds(), &stopped), "{stopped:?}");
    }
}

#[test]
fn a_guess_gives_the_first_upper_bound() {
    let well = Problem::new(
        |x| -(-((x[0] - 0.3).sqr() + (x[0] * x[1] - 0.21).sqr()) * 1e4).exp() + x[0].sin() * 1e-3,
        [(-9.0, 9.0); 2],
    )
    .unwrap();
    let upper = |solver: Solver| solver.box_limit(0).minimize(&well).unwrap().minimum().sup();
    assert!(upper(Solver::new()) > -0.1 && upper(Solver::new().guess([0.3, 0.7])) < -0.99);
}

#[test]
fn one_thread_is_deterministic_and_two_agree() {
    let waves = |x: &[infima::Expr]| {
        (0..4).map(|k| (x[k] * x[(k + 1) % 4] + x[(k + 2) % 4]).sin() * x[k]).sum()
    };
    let problem = Problem::new(waves, [(-3.0, 4.0); 4]).unwrap();
    let [a, b, two] =
        [1, 1, 2].map(|threads| Solver::new().threads(threads).minimize(&problem).unwrap());
    assert_eq!(
        (a.minimum(), a.minimizers(), a.stats().boxes),
        (b.minimum(), b.minimizers(), b.stats().boxes)
    );
    assert!(two.status() == Status::Optimal && !two.minimum().intersection(a.minimum()).is_empty());
    assert_eq!(two.minimizers().len(), a.minimizers().len());
}

#[test]
fn bad_input_is_named() {
    let message = |result: Result<Solution, Error>| result.unwrap_err().to_string();
    assert!(
        message(infima::minimize(camel, [(0.0, 1.0), (2.0, 1.0)]))
            .starts_with("variable 1: [2, 1]")
    );
    assert!(message(infima::minimize(camel, [(f64::NAN, 1.0); 2])).contains("NaN"));
    assert!(message(infima::minimize(|x| x[0] + f64::NAN, [(0.0, 1.0)])).contains("NaN"));
    let refused = |solver: Solver| message(solver.minimize(&camel_problem()));
    assert!(refused(Solver::new().abs_tol(-1.0)).starts_with("abs_tol"));
    assert!(refused(Solver::new().x_tol(f64::NAN)).starts_with("x_tol"));
    assert!(refused(Solver::new().threads(0)).starts_with("threads"));
    assert!(refused(Solver::new().guess([1.0])).starts_with("guess"));
}

#[test]
fn a_problem_may_have_no_variables() {
    let solution = infima::minimize(|_| infima::Expr::pi(), Vec::<Bounds>::new()).unwrap();
    assert!(
        solution.status() == Status::Optimal && solution.minimum().contains(std::f64::consts::PI)
    );
    assert_eq!(solution.minimizers().len(), 1);
}

#[test]
fn results_cross_threads() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Problem, Solver, Solution, infima::Range, Error)>();
    let mut search = Search::new(&camel_problem());
    assert_eq!(
        std::thread::spawn(move || search.run(&Solver::new()).unwrap().status()).join().unwrap(),
        Status::Optimal
    );
}
