//! Objectives that step a simulation or factor a matrix.

use fastrand::Rng;
use infima::ad::nalgebra::{DMatrix, DVector, Matrix3, Vector3};
use infima::linalg::{self, Cholesky};
use infima::{Device, Expr, Goal, Problem, Real, Solution, Solver, Status};

#[derive(Clone, Copy, Debug)]
enum Oscillator {
    LotkaVolterra,
    VanDerPol,
    Pendulum,
    /// Quadratic drag, and a stop that is met in every swing.
    Kinked,
    /// A quotient and a root, which intervals cannot even prove defined.
    Saturating,
}

use Oscillator::*;

/// The first state after each step of Runge and Kutta's method. Further parameters are the start.
fn simulate<T: Real>(model: Oscillator, p: &[T], steps: usize) -> Vec<T> {
    let (a, b, one) = (p[0], p[1], T::one());
    let velocity = |[x, y]: [T; 2]| match model {
        LotkaVolterra => [a * x * (one - y), b * y * (x - 1.0)],
        VanDerPol => [y, a * (one - x.sqr()) * y - b * x],
        Pendulum => [y, -a * x.sin() - b * y],
        Kinked => [y, -a * x - y * y.abs() * 0.1 - b * (x - 0.3).max(T::zero())],
        Saturating => [a * x * (one - y.sqrt()), b * y * (x - 1.0) / (x + 1.0)],
    };
    let mut state = [2, 3].map(|k| p.get(k).copied().unwrap_or([1.2, 1.1][k - 2].into()));
    let step = |_| {
        let ahead = |k: [T; 2], h: f64| velocity([0, 1].map(|i| state[i] + k[i] * h));
        let k1 = velocity(state);
        let k2 = ahead(k1, 0.05);
        let k3 = ahead(k2, 0.05);
        let k4 = ahead(k3, 0.1);
        state = [0, 1].map(|i| state[i] + (k1[i] + (k2[i] + k3[i]) * 2.0 + k4[i]) * (0.1 / 6.0));
        state[0]
    };
    (0..steps).map(step).collect()
}

struct Fit {
    model: Oscillator,
    data: Vec<f64>,
}

impl Fit {
    fn new(model: Oscillator, truth: &[f64], steps: usize) -> Self {
        let noisy = |(k, x): (usize, f64)| x + 0.01 * (1.7 * k as f64).sin();
        Self {
            model,
            data: simulate(model, truth, steps).into_iter().enumerate().map(noisy).collect(),
        }
    }

    fn squares<T: Real>(&self, p: &[T]) -> T {
        let path = simulate(self.model, p, self.data.len());
        path.into_iter().zip(&self.data).map(|(x, &seen)| (x - seen).sqr()).sum()
    }
}

/// Solves within `boxes`. The minimum must be the value in doubles at the best point, and no point
/// near it may be lower.
#[track_caller]
fn solved(problem: &Problem, value: impl Fn(&[f64]) -> f64, boxes: u64) -> Solution {
    let solution = Solver::new().threads(1).box_limit(boxes).minimize(problem).unwrap();
    assert_eq!((solution.status(), solution.limit()), (Status::Optimal, None), "{solution:?}");
    let (best, minimum, mut rng) =
        (solution.best_point().unwrap(), solution.minimum(), Rng::with_seed(1));
    assert!((value(best) - minimum.sup()).abs() < 1e-8, "{} is not {minimum}", value(best));
    for _ in 0..100 {
        let reach = 10f64.powi(-rng.i32(1..7));
        let near: Vec<f64> = best.iter().map(|x| x + reach * (rng.f64() - 0.5)).collect();
        assert!(value(&near).is_nan() || value(&near) >= minimum.inf() - 1e-12, "{near:?}");
    }
    solution
}

#[test]
fn long_fits_have_one_proven_minimizer() {
    let cases = [
        (LotkaVolterra, [3.0, 1.0]),
        (VanDerPol, [1.5, 2.0]),
        (Pendulum, [4.0, 0.2]),
        (Kinked, [3.0, 2.0]),
        (Saturating, [6.0, 2.5]),
    ];
    for (model, truth) in cases {
        let fit = Fit::new(model, &truth, 100);
        let problem = Problem::new(|p| fit.squares(p), [(0.0, 10.0); 2]).unwrap();
        let solution = solved(&problem, |p| fit.squares(p), 1500);
        let [region] = solution.minimizers() else { panic!("{solution:?}") };
        assert!(region.is_unique() && region.is_narrow(), "{model:?}: {region:?}");
        assert!(region.bounds().iter().zip(truth).all(|(side, x)| (side.mid() - x).abs() < 0.05));
    }
}

#[test]
fn a_long_fit_stays_open_without_taylor_models() {
    let fit = Fit::new(LotkaVolterra, &[3.0, 1.0], 100);
    let problem = Problem::new(|p| fit.squares(p), [(0.0, 10.0); 2]).unwrap();
    let solver = Solver::new().threads(1).box_limit(1500).without("taylor-models".parse().unwrap());
    assert_eq!(solver.minimize(&problem).unwrap().status(), Status::Limit);
}

#[test]
fn the_start_may_be_unknown_too() {
    let fit = Fit::new(Pendulum, &[4.0, 0.2, 1.5, 0.3], 60);
    let bounds = [(0.0, 10.0), (0.0, 10.0), (-3.0, 3.0), (-3.0, 3.0)];
    solved(&Problem::new(|p| fit.squares(p), bounds).unwrap(), |p| fit.squares(p), 4000);
}

#[test]
fn a_long_fit_may_be_under_a_root_and_have_constraints() {
    let fit = Fit::new(LotkaVolterra, &[3.0, 1.0], 120);
    let problem = Problem::new(|p| (fit.squares(p) / 120.0).sqrt(), [(0.0, 10.0); 2]).unwrap();
    solved(&problem, |p| (fit.squares(p) / 120.0).sqrt(), 1500);

    let on_circle = Problem::new(|p| fit.squares(p), [(0.0, 10.0); 2]).unwrap();
    let on_circle = on_circle.subject_to_equal(|p| p[0].sqr() + p[1].sqr() - 10.0).unwrap();
    let solution =
        Solver::new().threads(1).goal(Goal::Minimum).box_limit(1500).minimize(&on_circle).unwrap();
    assert_eq!(solution.status(), Status::Optimal);
    assert!(solution.minimum().inf() <= fit.squares(&[3.0, 1.0]));
}

/// Short recurrences are in reach of the other devices, which share no code with the Taylor models.
#[test]
fn short_fits_agree_with_the_other_devices() {
    let mut rng = Rng::with_seed(3);
    for model in [LotkaVolterra, VanDerPol, Pendulum, Kinked, Saturating].repeat(4) {
        let truth = [(); 2].map(|()| 0.5 + 3.0 * rng.f64());
        let mut fit = Fit::new(model, &truth, rng.usize(5..12));
        fit.data.iter_mut().for_each(|seen| *seen += 0.1 * (rng.f64() - 0.5));
        // The minimizer is often on a face.
        let bounds = truth.map(|x| (x - 0.4 * rng.f64(), x + 2.0 * rng.f64()));
        let problem = Problem::new(|p| fit.squares(p), bounds).unwrap();
        let solver = Solver::new().threads(1);
        let [with, without] = [solver.clone(), solver.without(Device::TaylorModels)]
            .map(|solver| solver.minimize(&problem).unwrap());
        assert_eq!((with.status(), without.status()), (Status::Optimal, Status::Optimal));
        assert!(!with.minimum().intersection(without.minimum()).is_empty());
        let ([one], [other]) = (with.minimizers(), without.minimizers()) else {
            panic!("{with:?}")
        };
        assert!(
            one.bounds().iter().zip(other.bounds()).all(|(a, &b)| !a.intersection(b).is_empty())
        );
    }
}

#[test]
fn a_d_optimal_design_is_found_by_each_determinant() {
    let information = |places: &[Expr]| -> Matrix3<Expr> {
        places
            .iter()
            .map(|&t| Vector3::new(1.0.into(), t, t.sqr()))
            .map(|f| f * f.transpose())
            .sum()
    };
    // The best places are the ends and the middle, where the Vandermonde determinant is 2·0.75³.
    let best = (2.0 * 0.75f64.powi(3)).powi(2);
    type Measure = fn(&Matrix3<Expr>) -> Expr;
    let measures: [(Measure, f64); 3] = [
        (|m| linalg::determinant(m), best),
        (|m| linalg::log_determinant(m), best.ln()),
        (|m| Cholesky::new(m).log_determinant(), best.ln()),
    ];
    for (measure, best) in measures {
        let problem = Problem::new(|t| measure(&information(t)), [(-0.5, 1.0); 3]).unwrap();
        let design = Solver::new().threads(1).box_limit(200_000).maximize(&problem).unwrap();
        assert_eq!((design.status(), design.maximizers().len()), (Status::Optimal, 6));
        assert!(design.maximum().inf() - 1e-14 <= best && best <= design.maximum().sup() + 1e-14);
    }
}

#[test]
fn a_gaussian_process_likelihood_agrees_with_nalgebra() {
    const SAMPLES: usize = 12;
    fn covariance<T: Real>(p: &[T]) -> DMatrix<T> {
        DMatrix::from_fn(SAMPLES, SAMPLES, |i, j| match i.abs_diff(j) as f64 {
            0.0 => p[1].sqr() + 1.0,
            gap => (p[0].powi(-2) * (-0.2 * gap * gap)).exp(),
        })
    }
    let seen =
        DVector::from_fn(SAMPLES, |k, _| (0.6 * k as f64).sin() + 0.25 * (2.9 * k as f64).cos());
    let surprise = |p: &[Expr]| {
        let factors = Cholesky::with_floor(&covariance(p), p[1].sqr() * 0.5);
        factors.inverse_form(&seen.map(Expr::from)) + factors.log_determinant()
    };
    let in_doubles = |p: &[f64]| {
        let factors = covariance(p).lu();
        seen.dot(&factors.solve(&seen).unwrap()) + factors.determinant().ln()
    };
    let solution =
        solved(&Problem::new(surprise, [(0.1, 10.0), (0.05, 2.0)]).unwrap(), in_doubles, 10_000);
    assert!(solution.minimizers().len() == 1 && solution.minimizers()[0].is_unique());
}
