//! Seeded random problems whose answers are known: equalities through a planted point, and integers
//! that can be enumerated.

use fastrand::Rng;
use infima::{Device, Goal, Interval, Problem, Solution, Solver, Status};

use crate::api::meets;
use crate::expression::{Expression, round_number};
use crate::random::seeds;

#[derive(Debug)]
struct Case {
    objective: Expression,
    /// Each with whether it is an equality.
    constraints: Vec<(Expression, bool)>,
    bounds: Vec<(f64, f64)>,
    integers: Vec<usize>,
}

impl Case {
    fn problem(&self) -> Problem {
        let mut problem = Problem::new(|x| self.objective.eval(x), &self.bounds).unwrap();
        for (c, is_equality) in &self.constraints {
            let add = if *is_equality { Problem::subject_to_equal } else { Problem::subject_to };
            problem = add(problem, |x: &[infima::Expr]| c.eval(x)).unwrap();
        }
        problem.integer(self.integers.iter().copied()).unwrap()
    }

    /// The results with all devices, and with a random half of them, for both goals.
    fn solutions(&self, rng: &mut Rng) -> Vec<(Goal, Solution)> {
        let (problem, all) = (self.problem(), Solver::new().threads(1).box_limit(800));
        let some =
            Device::ALL.iter().filter(|_| rng.bool()).fold(all.clone(), |s, &d| s.without(d));
        let runs = [
            (&some, Goal::Minimum),
            (&some, Goal::Minimizers),
            (&all, Goal::Minimum),
            (&all, Goal::Minimizers),
        ];
        runs.map(|(solver, goal)| (goal, solver.clone().goal(goal).minimize(&problem).unwrap()))
            .into()
    }

    /// Checks that nothing speaks against the box that is said to hold a feasible point.
    fn check_best_box(&self, solution: &Solution) {
        let Some(sides) = solution.best_box() else { return };
        let context = format!("{sides:?} in {self:?}");
        for (c, is_equality) in &self.constraints {
            let value = c.eval(sides);
            assert!(value.inf() <= 0.0 && (!is_equality || value.sup() >= 0.0), "{context}");
        }
        assert!(self.objective.eval(sides).inf() <= solution.minimum().sup(), "{context}");
        assert!(
            sides.iter().zip(&self.bounds).all(|(x, &(lo, hi))| lo <= x.inf() && x.sup() <= hi),
            "{context}"
        );
        let is_whole = |&i: &usize| sides[i].is_singleton() && sides[i].inf().fract() == 0.0;
        assert!(self.integers.iter().all(is_whole), "{context}");
    }
}

fn linear(rng: &mut Rng, n: usize) -> Expression {
    let term =
        |i| Expression::binary("*", Expression::Number(round_number(rng)), Expression::Variable(i));
    Expression::sum((0..n).map(term))
}

/// A function of the kinds that models are made of, or any at all.
fn function(rng: &mut Rng, n: usize, rough: bool) -> Expression {
    let all: Vec<usize> = (0..n).collect();
    let some = &all[rng.usize(..n)..];
    match rng.u8(..5) {
        0 => linear(rng, n),
        1 => Expression::binary("*", linear(rng, n), linear(rng, n)),
        2 => Expression::random(rng, &all, 3, rough),
        _ => Expression::binary("+", linear(rng, n), Expression::random(rng, some, 2, rough)),
    }
}

fn as_box(point: &[f64]) -> Vec<Interval> {
    point.iter().map(|&x| x.into()).collect()
}

/// The objective is Σ λ·c plus squares that vanish at the planted point. It is zero there and no less
/// at any feasible point, while the constraints hold it up.
fn planted(rng: &mut Rng) -> (Case, Vec<f64>) {
    let (n, rough) = (rng.usize(1..=5), rng.u8(..3) == 0);
    let integers: Vec<usize> = (0..n).filter(|_| rng.u8(..6) == 0).collect();
    let coordinate = |i| match rng.bool() {
        _ if integers.contains(&i) => round_number(rng).round(),
        true => round_number(rng),
        false => 4.0 * rng.f64() - 2.0,
    };
    let point: Vec<f64> = (0..n).map(coordinate).collect();
    let mut room = || [0.0, 0.3, 1.0, 1.0, 2.5, 2.5, 4.0, f64::INFINITY][rng.usize(..8)];
    let bounds = point.iter().map(|x| (x - room(), x + room())).collect();
    let through = |e: Expression| Expression::binary("-", e.clone(), e.at(&point));
    let mut constraints: Vec<_> = (0..rng.usize(1..=n))
        .map(|_| (through(function(rng, n, rough)), rng.u8(..4) > 0))
        .collect();
    if rng.u8(..8) == 0 {
        let dependent = Expression::sum(constraints.iter().map(|c| c.0.clone()));
        constraints.push((dependent, constraints.iter().all(|c| c.1)));
    }
    let squares = (0..rng.usize(..=n)).map(|_| through(function(rng, n, rough)));
    let mut terms: Vec<_> = squares.map(|e| Expression::Unary("sqr", e.into())).collect();
    for (c, is_equality) in &constraints {
        let weight = if *is_equality { round_number(rng) } else { -round_number(rng).abs() };
        terms.push(Expression::binary("*", Expression::Number(weight), c.clone()));
    }
    (Case { objective: Expression::sum(terms.into_iter()), constraints, bounds, integers }, point)
}

/// The planted problem of a seed.
pub fn problem(seed: u64) -> Problem {
    planted(&mut Rng::with_seed(seed)).0.problem()
}

#[test]
fn equalities_through_a_planted_minimizer() {
    let is_solved = |&seed: &u64| {
        let rng = &mut Rng::with_seed(seed);
        let (case, point) = planted(rng);
        let is_defined = case.objective.proven(&point).is_some();
        let solutions = if is_defined { case.solutions(rng) } else { Vec::new() };
        for (goal, solution) in &solutions {
            let context = || format!("seed {seed}, {goal}, at {point:?}: {case:?}\n{solution:?}");
            assert!(solution.minimum().contains(0.0), "{}", context());
            case.check_best_box(solution);
            assert!(*goal == Goal::Minimum || meets(&as_box(&point), solution), "{}", context());
        }
        solutions.iter().any(|(_, solution)| solution.status() == Status::Optimal)
    };
    let solved = seeds(300).filter(is_solved).count();
    assert!(2 * solved > seeds(300).count(), "only {solved} were solved");
}

/// Every whole point of a box.
fn grid(bounds: &[(f64, f64)]) -> Vec<Vec<f64>> {
    bounds.iter().fold(vec![Vec::new()], |points, &(lo, hi)| {
        let values = (lo.ceil() as i32..=hi.floor() as i32).map(f64::from);
        values.flat_map(|x| points.iter().map(move |point| [&point[..], &[x]].concat())).collect()
    })
}

#[test]
fn integers_agree_with_enumeration() {
    let is_solved = |&seed: &u64| {
        let rng = &mut Rng::with_seed(seed);
        let (n, rough) = (rng.usize(1..=4), rng.bool());
        let side = |lo: f64, rng: &mut Rng| (lo, lo + [1.0, 1.5, 3.0, 6.25][rng.usize(..4)]);
        let bounds: Vec<_> = (0..n).map(|_| side(round_number(rng) - 1.0, rng)).collect();
        let points = grid(&bounds);
        let anchor = &points[rng.usize(..points.len())];
        let constraint = |rng: &mut Rng| {
            let c = function(rng, n, rough);
            (Expression::binary("-", c.clone(), c.at(anchor)), rng.u8(..4) == 0)
        };
        let constraints = (0..rng.usize(..3)).map(|_| constraint(rng)).collect();
        let case = Case {
            objective: function(rng, n, rough),
            constraints,
            bounds,
            integers: (0..n).collect(),
        };

        // The value at each point that may be feasible, and whether it surely is.
        let judge = |point: &Vec<f64>| {
            let (mut is_sure, x) = (case.objective.proven(point).is_some(), as_box(point));
            for (c, is_equality) in &case.constraints {
                let allowed =
                    Interval::new(if *is_equality { 0.0 } else { f64::NEG_INFINITY }, 0.0).unwrap();
                (!c.eval(&x).intersection(allowed).is_empty()).then_some(())?;
                is_sure &= c.proven(point).is_some_and(|c| c.subset(allowed) || point == anchor);
            }
            Some((x.clone(), case.objective.eval(&x), is_sure))
        };
        let judged: Vec<_> = points.iter().filter_map(judge).collect();
        let lower = judged.iter().fold(f64::INFINITY, |least, at| least.min(at.1.inf()));
        let upper =
            judged.iter().filter(|at| at.2).fold(f64::INFINITY, |least, at| least.min(at.1.sup()));
        let solutions = case.solutions(rng);
        for (goal, solution) in &solutions {
            let (minimum, context) =
                (solution.minimum(), || format!("seed {seed}, {goal}: {case:?}\n{solution:?}"));
            assert!(
                minimum.inf() <= upper && (minimum.is_empty() || minimum.sup() >= lower),
                "{}",
                context()
            );
            case.check_best_box(solution);
            for (x, value, _) in judged.iter().filter(|at| at.2 && *goal == Goal::Minimizers) {
                let is_best =
                    judged.iter().all(|other| other.0 == *x || value.sup() <= other.1.inf());
                assert!(!is_best || meets(x, solution), "{x:?} is lost: {}", context());
            }
        }
        solutions[3].1.status() == Status::Optimal
    };
    let solved = seeds(400).filter(is_solved).count();
    assert!(3 * solved > 2 * seeds(400).count(), "only {solved} were solved");
}
