//! Derivatives, regularity and forms of random formulas, against the oracle and each other.

use astro_float::BigFloat;
use fastrand::Rng;
use infima_ad::nalgebra::{DMatrix, DVector};
use infima_ad::*;

use crate::formula::*;
use crate::oracle::{BITS, ROUND, big, holds_within};
use crate::support::*;

/// A value, its derivatives and its regularity, from any source.
#[derive(Debug, PartialEq)]
struct Found<T: Scalar>(T, DVector<T>, DMatrix<T>, Regularity);

fn dual<T: Scalar>(formula: &Formula, x: [T; VARIABLES]) -> Found<T> {
    let d = hessian(|x| formula.eval(x), x);
    let gradient = DVector::from_column_slice(d.gradient().as_slice());
    let hessian = DMatrix::from_column_slice(VARIABLES, VARIABLES, d.hessian().as_slice());
    Found(d.value(), gradient, hessian, d.regularity())
}

/// The results of the compiled code, alone and in a batch.
fn compiled<T: Scalar>(formula: &Formula, x: [T; VARIABLES]) -> Vec<Found<T>> {
    let compiled = traced(formula).compile(Order::Hessian).unwrap();
    let read = |d: Evaluation<T>| Found(d.value(), d.gradient(), d.hessian(), d.regularity());
    let mut found = vec![read(compiled.evaluator().eval(&x).unwrap())];
    compiled.batch().eval([x], |_, d| found.push(read(d))).unwrap();
    found
}

fn traced(formula: &Formula) -> Function {
    Function::trace(VARIABLES, |x| formula.eval(x)).unwrap()
}

fn holds(x: Interval, value: &BigFloat) -> bool {
    holds_within(x, value, &value.abs().add(&big(1.0), BITS, ROUND).mul(&big(1e-18), BITS, ROUND))
}

fn close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-6 * (1.0 + a.abs())
}

/// Runs a check on many formulas and boxes. It says whether it could judge, and a third must.
fn for_cases(
    seed: u64,
    count: usize,
    check: impl Fn(&Formula, [Interval; VARIABLES], &mut Rng) -> bool,
) {
    let mut rng = Rng::with_seed(seed);
    let mut judge = || check(&Formula::random(&mut rng), random_box(&mut rng), &mut rng);
    let judged = (0..count).filter(|_| judge()).count();
    assert!(3 * judged > count, "only {judged} of {count} cases could be judged");
}

#[test]
fn derivatives_enclose_those_of_the_oracle() {
    for_cases(1, 4 * samples(), |formula, x, rng| {
        let (point, i, j) = (point_inside(rng, x), rng.usize(..VARIABLES), rng.usize(..VARIABLES));
        let exact = [&[][..], &[i], &[i, j]].map(|by| formula.derivative(&point.map(big), by));
        let [Some(value), Some(first), Some(second)] = exact else { return false };
        for x in [x, point.map(Interval::from)] {
            let case = format!("{formula:?} on {x:?} at {point:?} by {i}, {j}");
            for found in compiled(formula, x).into_iter().chain([dual(formula, x)]) {
                assert!(holds(found.0, &value), "{case}: {found:?} misses {value}");
                assert!(holds(found.1[i], &first), "{case}: {found:?} misses {first}");
                assert!(holds(found.2[(i, j)], &second), "{case}: {found:?} misses {second}");
                assert!(found.1.iter().chain(&found.2).all(|x| !x.is_empty()), "{case}");
            }
            assert!(holds(gradient(|x| formula.eval(x), x).gradient()[i], &first), "{case}");
            let axis = std::array::from_fn(|k| Interval::from(f64::from(k == j)));
            let product = hessian_vector(|x| formula.eval(x), x, axis).unwrap();
            assert!(holds(product[i], &second), "{case}: {product:?} misses {second}");
        }
        true
    });
}

#[test]
fn programs_agree_with_duals() {
    for_cases(2, 8 * samples(), |formula, x, rng| {
        let point = point_inside(rng, x);
        let (direct, enclosed) = (dual(formula, point), dual(formula, point.map(Interval::from)));
        let is_narrow = |x: &Interval| x.wid() < 1e-9;
        if enclosed.3 < Regularity::Smooth || !enclosed.1.iter().chain(&enclosed.2).all(is_narrow) {
            return false;
        }
        let numbers = |d: &Found<f64>| [&[d.0], d.1.as_slice(), d.2.as_slice()].concat();
        let middles =
            Found(direct.0, enclosed.1.map(|x| x.mid()), enclosed.2.map(|x| x.mid()), direct.3);
        let programs = compiled(formula, point);
        assert_eq!(programs[0], programs[1], "{formula:?} at {point:?}");
        for found in [&programs[0], &middles] {
            let same = numbers(found).into_iter().zip(numbers(&direct)).all(|(a, b)| close(a, b));
            assert!(same, "{formula:?} at {point:?}: {found:?} and {direct:?}");
        }
        true
    });
}

#[test]
fn regularity_and_forms_hold_at_corners_and_inside() {
    use Form::*;
    let forms = [Natural, MeanValue, Optimal, Bicentred, Taylor, OfOrder(3), TaylorModel];
    for_cases(3, 4 * samples(), |formula, x, rng| {
        let ranges = Forms::new(&traced(formula), &forms).unwrap().enclose(&x).unwrap();
        let claims: Vec<_> = compiled(formula, x).into_iter().chain([dual(formula, x)]).collect();
        for _ in 0..4 {
            let inside = point_inside(rng, x);
            let point: [f64; VARIABLES] =
                std::array::from_fn(|i| [x[i].inf(), x[i].sup(), inside[i]][rng.usize(..3)]);
            let Ok(value) = formula.exact(&point.map(big)) else { return false };
            let case = format!("{formula:?} on {x:?} at {point:?}: {ranges:?} {claims:?}");
            match value {
                None => assert!(claims.iter().all(|d| d.3 <= Regularity::Partial), "{case}"),
                Some(value) => {
                    assert!(claims.iter().all(|d| d.3 > Regularity::Nowhere), "{case}");
                    assert!(ranges.iter().flatten().all(|&range| holds(range, &value)), "{case}");
                }
            }
        }
        true
    });
}

#[test]
fn taylor_coefficients_and_forms_enclose_those_of_the_oracle() {
    for_cases(4, 2 * samples(), |formula, x, rng| {
        let (point, order) = (point_inside(rng, x), rng.usize(2..=4));
        let Some(derivative) = formula.derivative(&point.map(big), &vec![0; order]) else {
            return false;
        };
        let exact = derivative.div(&big([2.0, 6.0, 24.0][order - 2]), BITS, ROUND);
        let value = formula.derivative(&point.map(big), &[]);
        let f =
            Function::trace_with_parameters(1, 2, |x, p| [formula.eval(&[x, p].concat())]).unwrap();
        for [x, p, q] in [x, point.map(Interval::from)] {
            let case = format!("{formula:?} on {x:?}, {p:?}, {q:?} at {point:?}, order {order}");
            let along = |x| formula.eval(&[x, Series::constant(p), Series::constant(q)]);
            let series = taylor::<_, 5>(along, x).coefficients();
            let (coefficients, _) = f.taylor(order, &[x, p, q]).unwrap();
            for found in [series[order], coefficients[order]] {
                assert!(holds(found, &exact), "{case}: {found:?} misses {exact}");
            }
            let range = f.enclose(Form::OfOrder(order + 2), &[x, p, q]).unwrap();
            assert!(range.zip(value.as_ref()).is_none_or(|(range, y)| holds(range, y)), "{case}");
        }
        true
    });
}

/// Dimensions that fill a vector, leave part of one, and outgrow the 64 bits of a support.
#[test]
fn duals_of_any_dimension_agree_with_programs() {
    fn f<T: Real>(x: &[T]) -> T {
        let (n, mean) = (x.len(), x.iter().step_by(3).sum::<T>() / x.len() as f64);
        let pairs =
            (0..n).map(|i| x[i] * x[(7 * i + 2) % n].sin() + (x[i] / x[(i + 64) % n]).sqr());
        pairs.sum::<T>() - mean.exp() * x[n - 1] + (x[0] - x[n - 1]).powi(3).max(mean - 9.0)
    }
    fn check<const N: usize>() {
        let x: [f64; N] = std::array::from_fn(|i| 1.0 + 0.01 * i as f64);
        let mut evaluator =
            Function::trace(N, f).unwrap().compile(Order::Hessian).unwrap().evaluator();
        let d = evaluator.eval(&x).unwrap();
        let expected = [d.gradient().as_slice(), d.hessian().as_slice()].concat();
        let (point, range) = (hessian(f, x), hessian(f, x.map(Interval::from)));
        let points = [point.gradient().as_slice(), point.hessian().as_slice()].concat();
        let ranges = [range.gradient().as_slice(), range.hessian().as_slice()].concat();
        for ((expected, point), range) in expected.into_iter().zip(points).zip(ranges) {
            assert!(close(expected, point), "{N}: {point} for {expected}");
            assert!(close(expected, range.inf()) && close(expected, range.sup()), "{N}: {range}");
        }
    }
    let checks = || [check::<1>, check::<4>, check::<9>, check::<66>].map(|check| check());
    std::thread::Builder::new().stack_size(256 << 20).spawn(checks).unwrap().join().unwrap();
}
