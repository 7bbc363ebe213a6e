//! Every operation against the multiple-precision oracle, as an interval and on the lanes.

use std::f64::consts::{FRAC_PI_2, LN_2, SQRT_2};

use fastrand::Rng;
use infima_ad::engine::Backend;
use infima_ad::{Interval, Real};

use crate::oracle::{self, big, exact, holds};
use crate::support::*;

/// A double near a place where some function has an extremum, a zero, a pole or a seam.
fn critical_double(rng: &mut Rng) -> f64 {
    let whole = f64::from(rng.u32(..) >> rng.u8(..32));
    let place = match rng.u8(..6) {
        0 | 1 => whole * FRAC_PI_2,
        2 => f64::from(rng.u16(..2160)) * 0.5 * LN_2,
        3 => SQRT_2 * 2f64.powi(rng.i32(-3..3)),
        4 => 1.0 + (rng.f64() - 0.5) * 2f64.powi(rng.i32(-60..0)),
        // The second is the double closest to a multiple of π/2.
        _ => [
            709.782712893384,
            6381956970095103.0 * 2f64.powi(797),
            2097152.0,
            26.6,
            710.4758600739439,
        ][rng.usize(..5)],
    };
    let near = f64::from_bits(place.to_bits().saturating_add_signed(rng.i64(-2..=2)));
    if rng.bool() { near } else { -near }
}

fn argument(rng: &mut Rng) -> f64 {
    match rng.u8(..5) {
        0 | 1 => awkward_double(rng),
        2 | 3 => critical_double(rng),
        _ => (rng.f64() - 0.5) * 2f64.powi(rng.i32(-8..7)),
    }
}

/// Checks the value at each point against the enclosures on the box around it.
fn check(name: &str, cases: &[([f64; 2], [Interval; 2])]) {
    let boxes: Vec<_> = cases.iter().map(|case| case.1).collect();
    let lanes: Vec<_> =
        Backend::available().into_iter().map(|set| (set, on_lanes(name, &boxes, set))).collect();
    for (k, &([a, b], [x, y])) in cases.iter().enumerate() {
        let (found, value) = (apply(name, x, y), exact(name, &big(a), &big(b)));
        let case = format!("{name} at {a:e}, {b:e} in {x:?}, {y:?}");
        if x.is_singleton() && y.is_singleton() {
            assert_eq!(found.is_empty(), value.is_none(), "{case}: {found:?}");
            let loose = name.starts_with("pown") || name == "logistic";
            let tight = found.is_empty() || loose || ulps(found.inf(), found.sup()) <= 2;
            assert!(tight, "{case}: {found:?} is too wide");
        }
        let Some(value) = value else { continue };
        assert!(holds(found, &value), "{case}: {found:?} misses {value}");
        for (backend, results) in &lanes {
            assert!(found.subset(results[k].0), "{backend:?} {case}: {:?}", results[k].0);
        }
    }
}

#[test]
fn values_at_points_are_enclosed_tightly() {
    let mut rng = Rng::with_seed(1);
    for name in UNARY.into_iter().chain(BINARY) {
        let points = (0..samples()).map(|_| [argument(&mut rng), argument(&mut rng)]);
        check(name, &points.map(|x| (x, x.map(Interval::from))).collect::<Vec<_>>());
    }
}

#[test]
fn values_inside_intervals_are_enclosed() {
    let mut rng = Rng::with_seed(2);
    for name in UNARY.into_iter().chain(BINARY) {
        let case = |_| {
            let point = [argument(&mut rng), argument(&mut rng)];
            let mut reach = || rng.f64() * [0.0, 1e-9, 1.0, 4.0][rng.usize(..4)];
            (point, point.map(|x| interval(x - reach(), x + reach())))
        };
        check(name, &(0..samples() / 2).map(case).collect::<Vec<_>>());
    }
}

/// One argument out of reach sends a whole vector to the scalar code, so these stay within it.
#[test]
fn vector_functions_hold_the_scalar_ones_and_stay_close() {
    let mut rng = Rng::with_seed(3);
    let points = std::iter::repeat_with(|| argument(&mut rng));
    let points: Vec<f64> = points.filter(|x| x.abs() <= 2097152.0).take(200 * samples()).collect();
    for name in ["exp", "log", "sin", "cos", "tanh"] {
        let reached = points.iter().filter(|x| name != "tanh" || x.abs() >= 1e-3);
        let boxes: Vec<_> = reached.map(|&x| [Interval::from(x); 2]).collect();
        for backend in Backend::available() {
            for (&[x, _], (found, _)) in boxes.iter().zip(on_lanes(name, &boxes, backend)) {
                let tight = apply(name, x, x);
                let close = !tight.is_bounded()
                    || found.sup() == INFINITY && tight.sup() > 1e308
                    || found.wid()
                        <= 1e-14 * tight.mag() + if name == "tanh" { 1e-14 } else { 1e-23 };
                assert!(tight.subset(found) && close, "{backend:?} {name} {x:?}: {found:?}");
            }
        }
    }
}

#[test]
fn named_constants_are_enclosed() {
    let e = exact("exp", &big(1.0), &big(0.0)).unwrap();
    for (found, value) in [(Interval::pi(), oracle::pi()), (Interval::e(), e)] {
        assert!(holds(found, &value) && ulps(found.inf(), found.sup()) == 1, "{found:?}");
    }
}

#[test]
fn exact_cases_stay_exact() {
    let cases = [
        ("exp", 0.0, 1.0),
        ("exp2", -3.0, 0.125),
        ("log", 1.0, 0.0),
        ("log2", 1024.0, 10.0),
        ("log10", 1000.0, 3.0),
        ("cbrt", -27.0, -3.0),
        ("sin", 0.0, 0.0),
        ("cos", 0.0, 1.0),
        ("acos", 1.0, 0.0),
        ("pown3", -3.0, -27.0),
    ];
    for (name, x, y) in cases {
        assert_eq!(apply(name, Interval::from(x), Interval::ZERO), y.into(), "{name}");
    }
}
