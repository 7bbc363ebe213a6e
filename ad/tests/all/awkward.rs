//! Derivatives at the points where textbook rules fail, from duals and from programs alike.

use infima_ad::Regularity::*;
use infima_ad::*;

use crate::oracle::{big, exact, holds};
use crate::support::*;

/// The value, first and second derivative and regularity of a function of one variable, by every
/// route: duals, a program, and a program on lanes.
macro_rules! routes {
    (|$x:ident| $body:expr, $at:expr) => {{
        fn f<T: Real>(x: &[T]) -> T {
            let $x = x[0];
            $body
        }
        let d = hessian(f, [$at]);
        let mut found = vec![(d.value(), d.gradient()[0], d.hessian()[0], d.regularity())];
        found.extend(by_programs(&Function::trace(1, f).unwrap(), $at));
        found
    }};
}

fn by_programs<T: Scalar>(f: &Function, x: T) -> Vec<(T, T, T, Regularity)> {
    let read = |d: Evaluation<T>| (d.value(), d.gradient()[0], d.hessian()[0], d.regularity());
    let compiled = f.compile(Order::Hessian).unwrap();
    let mut found = vec![read(compiled.evaluator().eval(&[x]).unwrap())];
    compiled.batch().eval([[x]], |_, d| found.push(read(d))).unwrap();
    found
}

const ZERO: Interval = Interval::ZERO;

#[test]
fn low_powers_at_zero() {
    assert_eq!(routes!(|x| x.powi(0), 0.0), [(1.0, 0.0, 0.0, Smooth); 3]);
    assert_eq!(routes!(|x| x.powi(1), 0.0), [(0.0, 1.0, 0.0, Smooth); 3]);
    assert_eq!(routes!(|x| x.powf(2.0), 0.0), [(0.0, 0.0, 2.0, Smooth); 3]);
    assert_eq!(routes!(|x| x.powf(2.5), 0.0), [(0.0, 0.0, 0.0, Continuous); 3]);
    assert_eq!(routes!(|x| x.powi(0), ZERO), [(Interval::ONE, ZERO, ZERO, Smooth); 3]);
    assert_eq!(routes!(|x| x.powi(1), ZERO), [(ZERO, Interval::ONE, ZERO, Smooth); 3]);
    for (_, first, second, _) in routes!(|x| x.powf(2.0), ZERO) {
        assert!(first == ZERO && second.contains(2.0) && second.wid() < 1e-14);
    }
}

#[test]
fn kinks_enclose_every_slope() {
    for (.., second, regularity) in routes!(|x| (-x.sqr()).abs(), ZERO) {
        assert!(second.contains(2.0) && regularity == Lipschitz);
    }
    for (_, first, _, regularity) in routes!(|x| x.max(x * -2.0), interval(-3.0, 3.0)) {
        assert!(
            interval(-2.0, 1.0).subset(first) && first.wid() < 3.001 && regularity == Lipschitz
        );
    }
    // The slope that leaves the box counts too.
    for (_, first, ..) in routes!(|x| x.min(T::zero()), interval(0.0, 1.0)) {
        assert!(interval(0.0, 1.0).subset(first));
    }
}

#[test]
fn constants_in_rules_are_enclosures() {
    let (zero, one) = (big(0.0), big(1.0));
    let ln = |x| exact("log", &big(x), &zero).unwrap();
    let root_pi = exact("sqrt", &crate::oracle::pi(), &zero).unwrap();
    let cases = [
        (routes!(|x| x.exp2(), ZERO), ln(2.0)),
        (routes!(|x| T::from(2.0).pow(x), ZERO), ln(2.0)),
        (routes!(|x| x.log10(), Interval::ONE), exact("div", &one, &ln(10.0)).unwrap()),
        (routes!(|x| x.erf(), ZERO), exact("div", &big(2.0), &root_pi).unwrap()),
    ];
    for (found, slope) in cases {
        assert!(found.iter().all(|d| holds(d.1, &slope) && d.1.wid() < 1e-14), "{found:?}");
    }
}

#[test]
fn overflow_gives_unbounded_enclosures() {
    fn f<T: Real>(x: &[T]) -> T {
        x[0] * (-x[1]).exp()
    }
    let x = [1.0, -1000.0];
    let signs = [1.0, 1.0, -1.0, 0.0, -1.0, -1.0, 1.0];
    fn numbers<T: Scalar>(x: [T; 2]) -> [Vec<T>; 2] {
        let mut evaluator =
            Function::trace(2, f).unwrap().compile(Order::Hessian).unwrap().evaluator();
        let (d, e) = (hessian(f, x), evaluator.eval(&x).unwrap());
        [
            [&[d.value()], d.gradient().as_slice(), d.hessian().as_slice()].concat(),
            [&[e.value()], e.gradient().as_slice(), e.hessian().as_slice()].concat(),
        ]
    }
    for (points, ranges) in numbers(x).into_iter().zip(numbers(x.map(Interval::from))) {
        for ((point, range), sign) in points.into_iter().zip(ranges).zip(signs) {
            if sign == 0.0 {
                assert_eq!((point, range), (0.0, ZERO));
            } else {
                assert_eq!((point * sign, (range * sign).sup()), (INFINITY, INFINITY));
                assert!((range * sign).inf() > 1e300);
            }
        }
    }
}

#[test]
fn a_cusp_has_derivatives_that_are_not_empty_or_nan() {
    for (value, first, second, regularity) in routes!(|x| x.sqrt(), ZERO) {
        assert!(value == ZERO && first.sup() == INFINITY && second.inf() == -INFINITY);
        assert_eq!(regularity, Continuous);
    }
    assert_eq!(routes!(|x| x * x.sqrt(), 0.0), [(0.0, 0.0, INFINITY, Continuous); 3]);
    assert_eq!(routes!(|x| x.hypot(T::zero()), 0.0), [(0.0, 0.0, 0.0, Lipschitz); 3]);
}

#[test]
fn only_the_branch_taken_must_be_defined() {
    assert_eq!(routes!(|x| x.select(x * 3.0, x.ln()), -1.0), [(-3.0, 3.0, 0.0, Smooth); 3]);
    for (_, first, _, regularity) in routes!(|x| x.select(x * 3.0, x.ln()), interval(-2.0, -1.0)) {
        assert!(first.contains(3.0) && first.wid() < 1e-14 && regularity == Smooth);
    }
    for (.., regularity) in routes!(|x| x.select(x, x + 1.0), interval(-1.0, 1.0)) {
        assert_eq!(regularity, Defined);
    }
}

#[test]
fn domains_survive_simplification() {
    let empty = Interval::EMPTY;
    assert_eq!(
        routes!(|x| x.sqrt() * 0.0, interval(-2.0, -1.0)),
        [(empty, empty, empty, Nowhere); 3]
    );
    assert_eq!(routes!(|x| x.sin(), empty), [(empty, empty, empty, Nowhere); 3]);
    for (value, first, _, regularity) in routes!(|x| x.ln().powi(0), -1.0) {
        assert!(value.is_nan() && first.is_nan() && regularity == Nowhere);
    }
    assert!(routes!(|x| x.tan(), interval(1.0, 2.0)).iter().all(|d| d.3 == Partial));
    assert!(routes!(|x| x.floor(), interval(1.0, 1.5)).iter().all(|d| d.3 == Defined));
    assert!(routes!(|x| x.floor(), interval(1.1, 1.5)).iter().all(|d| d.3 == Smooth));
    let slope = Function::trace(1, |x| x[0].ln()).unwrap().directional().unwrap();
    assert!(slope.eval(&[-1.0, 1.0]).unwrap()[0].is_nan());
}

#[test]
fn the_norm_is_smooth_away_from_the_origin() {
    let d = hessian(Real::norm, [0.0, 0.0, 2.0]);
    assert_eq!((d.value(), d.regularity()), (2.0, Smooth));
    assert_eq!(d.gradient().as_slice(), [0.0, 0.0, 1.0]);
    assert_eq!(d.hessian().diagonal().as_slice(), [0.5, 0.5, 0.0]);
    let cone = gradient(Real::norm, [interval(-1.0, 1.0); 2]).gradient();
    assert!(cone.iter().all(|slope| interval(-1.0, 1.0).subset(*slope) && slope.wid() < 2.001));
}

#[test]
fn series_reach_high_orders() {
    let (sine, _) = Function::trace(1, |x| x[0].sin()).unwrap().taylor(151, &[ZERO]).unwrap();
    let factorial: Interval = (1..=151).map(|k| Interval::from(f64::from(k))).product();
    assert!((sine[151] * factorial).contains(-1.0) && (sine[151] * factorial).wid() < 1e-12);
    assert_eq!(sine[150], ZERO);
    let quartic = taylor::<_, 7>(|x| x.powi(4), 0.0).coefficients();
    assert_eq!(quartic.as_slice(), [0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    let tower = Function::trace(1, |x| x[0].pow(x[0])).unwrap();
    // xˣ = 1 + t + t² + t³/2 + t⁴/3 + t⁵/12 + … for t = x − 1.
    assert!((tower.taylor(40, &[1.0]).unwrap().0[5] - 1.0 / 12.0).abs() < 1e-15);
    assert!(matches!(tower.taylor(usize::MAX, &[1.0]), Err(Error::TooLarge(_))));
    let constant = Function::trace(1, |_| 3.0.into()).unwrap();
    assert_eq!(constant.taylor(2, &[1.0]).unwrap().0.as_slice(), [3.0, 0.0, 0.0]);
}
