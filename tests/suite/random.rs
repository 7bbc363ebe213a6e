//! Seeded random problems, solved with every device on, with each alone, with none, and by the
//! papers' methods.
//!
//! `INFIMA_SEEDS=first..last` runs other seeds, for a longer search for faults.

use fastrand::Rng;
use infima::{Device, Extension, Goal, Interval, Method, Problem, Solver, Status, Strategy};

use crate::api::meets;
use crate::expression::{Expression, round_number};

#[derive(Debug)]
pub struct Case {
    objective: Expression,
    constraints: Vec<Expression>,
    bounds: Vec<(f64, f64)>,
    /// A point that is a global minimizer by construction, if it is defined and feasible.
    planted: Option<Vec<f64>>,
}

fn random_point(rng: &mut Rng, bounds: &[(f64, f64)]) -> Vec<f64> {
    let coordinate = |&(lo, hi): &(f64, f64)| {
        let (lo, hi) = (lo.max(-40.0), hi.min(40.0));
        match rng.u32(..8) {
            0 => lo,
            1 => hi,
            2 => round_number(rng).clamp(lo, hi),
            _ => (lo + (hi - lo) * rng.f64()).min(hi),
        }
    };
    bounds.iter().map(coordinate).collect()
}

impl Case {
    pub fn random(rng: &mut Rng) -> Self {
        let (n, rough, kind, constraints) =
            (rng.usize(1..=4), rng.bool(), rng.u32(..7), rng.i32(-2..=2));
        let side = |rng: &mut Rng| match (round_number(rng), rng.u32(..30)) {
            (lo, 0) => (lo, lo),
            (lo, 1) => (lo, f64::INFINITY),
            (_, 3) => (f64::NEG_INFINITY, f64::INFINITY),
            (hi, 2) => (f64::NEG_INFINITY, hi),
            (lo, _) => (lo - 1.0, lo + round_number(rng).abs()),
        };
        let bounds: Vec<_> = (0..n).map(|_| side(rng)).collect();
        let (all, point): (Vec<usize>, _) = ((0..n).collect(), random_point(rng, &bounds));
        let mut random = |variables: &[usize], depth| {
            Expression::random(&mut rng.fork(), variables, depth, rough)
        };
        let from_point = |e: Expression| Expression::binary("-", e.clone(), e.at(&point));
        let wrap = |name, e: Expression| Expression::Unary(name, e.into());

        let objective = match kind {
            0 => random(&all, 5),
            1 => Expression::sum((0..4).map(|_| random(&all, 3))),
            2 => wrap("exp", Expression::sum((0..n).map(|axis| random(&[axis], 3)))),
            3 => Expression::sum((0..2 * n).map(|k| random(&[k / 2, (k / 2 + 1).min(n - 1)], 3))),
            4 => Expression::sum((0..2 * n + 2).map(|_| wrap("sqr", random(&all, 3)))),
            5 => Expression::sum((0..=n).map(|_| wrap("sqr", from_point(random(&all, 3))))),
            // cosh t − cos t is zero at t = 0 and positive elsewhere.
            _ => Expression::sum((0..n).map(|k| {
                let term = from_point(random(&[k, (k + 1).min(n - 1)], 3));
                Expression::binary("-", wrap("cosh", term.clone()), wrap("cos", term))
            })),
        };
        let constraints = (0..constraints).map(|_| from_point(random(&all, 3))).collect();
        Self { objective, constraints, bounds, planted: (kind >= 5).then_some(point) }
    }

    pub fn problem(&self) -> Problem {
        let problem = Problem::new(|x| self.objective.eval(x), &self.bounds).unwrap();
        self.constraints
            .iter()
            .fold(problem, |problem, g| problem.subject_to(|x| g.eval(x)).unwrap())
    }

    /// The value at a point that is surely defined and feasible.
    fn value(&self, point: &[f64]) -> Option<Interval> {
        let is_feasible =
            self.constraints.iter().all(|g| g.proven(point).is_some_and(|g| g.sup() <= 0.0));
        self.objective.proven(point).filter(|_| is_feasible)
    }

    /// The planted point meets each constraint with equality, so it only has to be defined.
    pub fn minimizer(&self) -> Option<&[f64]> {
        let point = self.planted.as_deref()?;
        self.constraints
            .iter()
            .chain([&self.objective])
            .all(|f| f.proven(point).is_some())
            .then_some(point)
    }
}

/// The problem of a seed.
pub fn problem(seed: u64) -> Problem {
    Case::random(&mut Rng::with_seed(seed)).problem()
}

fn solvers(variables: usize, rng: &mut Rng) -> Vec<(String, Solver)> {
    let all = Solver::new().threads(1).box_limit(1500);
    let alone = |kept: Option<Device>| {
        let others = Device::ALL.iter().filter(|&&device| Some(device) != kept);
        (
            format!("{kept:?} alone"),
            others.fold(all.clone(), |solver, &device| solver.without(device)),
        )
    };
    let mut solvers: Vec<_> =
        Device::ALL.iter().copied().map(Some).chain([None]).map(alone).collect();
    let (strategy, extension) =
        (rng.choice(Strategy::ALL).unwrap(), rng.choice(&Extension::ALL[..4]).unwrap());
    let paper = all.clone().box_limit(60).strategy(*strategy).extension(*extension);
    let univariate =
        [Method::Hansen, Method::Pruning, Method::Bisection].into_iter().filter(|_| variables == 1);
    for method in univariate.chain([Method::Kearfott, Method::Midpoint]) {
        solvers.push((format!("{method}, {strategy}, {extension}"), paper.clone().method(method)));
    }
    solvers.push(("all".to_owned(), all.clone()));
    solvers
}

/// Returns whether the search with all devices closed the gap.
fn check(seed: u64) -> bool {
    let rng = &mut Rng::with_seed(seed);
    let case = Case::random(rng);
    let (problem, mut results) = (case.problem(), Vec::new());
    let mut points: Vec<Vec<f64>> = (0..200).map(|_| random_point(rng, &case.bounds)).collect();
    for (name, solver) in solvers(case.bounds.len(), rng) {
        for goal in [Goal::Minimum, Goal::Minimizers] {
            let solution = solver.clone().goal(goal).minimize(&problem).unwrap();
            points.extend(solution.best_point().map(<[f64]>::to_vec));
            results.push((format!("seed {seed}, {name}, goal {goal}"), goal, solution));
        }
    }
    let sampled = points
        .iter()
        .filter_map(|point| case.value(point))
        .fold(f64::INFINITY, |least, f| least.min(f.sup()));
    let proven = results.iter().fold(sampled, |least, (.., solution)| {
        if solution.best_point().is_some() { least.min(solution.minimum().sup()) } else { least }
    });
    let mut certain: Vec<Vec<Interval>> =
        case.minimizer().iter().map(|point| point.iter().map(|&x| x.into()).collect()).collect();
    for (.., solution) in &results {
        certain.extend(
            solution
                .minimizers()
                .iter()
                .filter(|r| solution.minimizers().len() == 1 && r.is_unique())
                .map(|r| r.bounds().to_vec()),
        );
    }

    for (name, goal, solution) in &results {
        let (minimum, context) =
            (solution.minimum(), || format!("{name}\n{case:?}\n{:?}", solution.minimizers()));
        assert!(minimum.inf() <= proven, "{minimum:?} is above the value {proven}: {}", context());
        assert!(
            case.minimizer().is_none() || minimum.contains(0.0),
            "{minimum:?} misses 0: {}",
            context()
        );
        if let Some(point) = solution.best_point() {
            assert!(
                point.iter().zip(&case.bounds).all(|(x, (lo, hi))| (lo..=hi).contains(&x)),
                "{}",
                context()
            );
            let is_broken =
                case.constraints.iter().any(|g| g.proven(point).is_some_and(|g| g.inf() > 0.0));
            let is_higher = case.objective.proven(point).is_some_and(|f| f.inf() > minimum.sup());
            assert!(!is_broken && !is_higher, "{point:?} does not give {minimum:?}: {}", context());
        }
        let is_missing =
            *goal == Goal::Minimizers && !minimum.is_empty() && solution.minimizers().is_empty();
        assert!(!is_missing, "nothing is left, and yet it is not infeasible: {}", context());
        for region in certain.iter().filter(|_| *goal == Goal::Minimizers) {
            assert!(meets(region, solution), "the minimizer in {region:?} is lost: {}", context());
        }
    }
    results.last().is_some_and(|(.., solution)| solution.status() == Status::Optimal)
}

/// The seeds that `INFIMA_SEEDS` names, or else the first `count`.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let chosen = std::env::var("INFIMA_SEEDS").ok().and_then(|text| {
        let (first, last) = text.split_once("..")?;
        Some(first.parse().ok()?..last.parse().ok()?)
    });
    chosen.unwrap_or(0..count)
}

#[test]
fn no_bound_is_false_and_no_minimizer_is_lost() {
    let seeds = seeds(150);
    let solved = seeds.clone().filter(|&seed| check(seed)).count();
    assert!(2 * solved > seeds.count(), "only {solved} were solved, so the test shows little");
}
