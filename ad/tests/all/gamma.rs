//! The gamma functions and their derivatives against a series that the crate does not use.

use astro_float::BigFloat;
use fastrand::Rng;
use infima_ad::engine::{Backend, Lanes, Program, differentiate};
use infima_ad::{Function, Interval, Order, Real, Regularity, hessian, taylor};

use crate::oracle::{BITS, ROUND, big, exact, holds_within, pi};
use crate::support::*;

fn op(name: &str, a: &BigFloat, b: &BigFloat) -> BigFloat {
    exact(name, a, b).unwrap()
}

fn ln(x: &BigFloat) -> BigFloat {
    op("log", &x.abs(), x)
}

/// ln |Γ(x)|. Unless x `is_large`, it is from Γ(x) ≈ Nˣ·e⁻ᴺ·Σ Nᵏ/(x·(x + 1)⋯(x + k)) with N = 400.
fn lgamma(x: &BigFloat, is_large: bool) -> BigFloat {
    if is_large {
        let mut sum = op("sub", &op("mul", &op("sub", x, &big(0.5)), &ln(x)), x);
        sum = op("add", &sum, &op("div", &ln(&op("mul", &pi(), &big(2.0))), &big(2.0)));
        let terms = [12.0, -360.0, 1260.0, -1680.0, 1188.0].into_iter().zip(0..);
        let term = |(d, k): (f64, usize)| op("mul", &x.powi(2 * k + 1, BITS, ROUND), &big(d));
        return terms.fold(sum, |sum, entry| op("add", &sum, &op("recip", &term(entry), x)));
    }
    let (n, mut term) = (big(400.0), op("recip", x, x));
    let mut sum = term.clone();
    for k in 1..1000 {
        let divisor = x.add(&big(f64::from(k)), BITS, ROUND);
        term = term.mul(&n, BITS, ROUND).div(&divisor, BITS, ROUND);
        sum = sum.add(&term, BITS, ROUND);
    }
    op("add", &op("sub", &op("mul", x, &ln(&n)), &n), &ln(&sum))
}

/// ln |Γ| and its first four derivatives, by central differences.
fn derivatives(x: f64) -> [BigFloat; 5] {
    let gap = if x > 0.0 { x } else { (x - x.round()).abs() };
    let step = op("mul", &big(gap), &big(2f64.powi(-45)));
    let at = |k: f64| lgamma(&op("add", &big(x), &op("mul", &step, &big(k))), x > 150.0);
    let mut values = [-2.0, -1.0, 0.0, 1.0, 2.0].map(at).to_vec();
    [(); 5].map(|()| {
        let [a, b] = [(values.len() - 1) / 2, values.len() / 2].map(|k| &values[k]);
        let middle = op("div", &op("add", a, b), &big(2.0));
        values = values.windows(2).map(|v| op("div", &op("sub", &v[1], &v[0]), &step)).collect();
        middle
    })
}

/// Huge, tiny, ordinary, or beside a pole, a zero or the minimum, but no pole.
fn argument(rng: &mut Rng) -> f64 {
    let nudge = (rng.f64() - 0.5) * 2f64.powi(-rng.i32(0..45));
    match rng.u8(..6) {
        0 => 10f64.powf(600.0 * rng.f64() - 300.0),
        1 => 180.0 * rng.f64(),
        2 => [1.0, 2.0, 1.4616321449683623, 171.62, 12.0][rng.usize(..5)] + nudge,
        3 => Some(nudge - f64::from(rng.u8(..6))).filter(|x| x.fract() != 0.0).unwrap_or(-0.5),
        4 => -40.0 * rng.f64(),
        _ => 8.0 * rng.f64(),
    }
}

#[track_caller]
fn assert_holds(found: Interval, value: &BigFloat, case: &str) {
    let slack = op("mul", &value.abs(), &big(1e-20));
    assert!(holds_within(found, value, &slack), "{case}: {found:?} misses {value}");
}

fn family<T: Real>(x: T) -> [T; 3] {
    [x.gamma(), x.lgamma(), x.digamma()]
}

#[test]
fn values_and_derivatives_are_enclosed() {
    let mut rng = Rng::with_seed(12);
    for _ in 0..samples() / 2 {
        let x = argument(&mut rng);
        let log = derivatives(x);
        let size = op("exp", &log[0], &log[0]);
        let gamma = if x < 0.0 && x.floor() % 2.0 != 0.0 { size.neg() } else { size };
        let mut reach = || rng.f64() * [0.0, 1e-9, 0.3, 3.0][rng.usize(..4)];
        for side in [x.into(), interval(x - reach(), x + reach())] {
            let case = format!("{x:e} in {side:?}");
            let series = taylor::<_, 5>(|x| x.lgamma(), side).coefficients();
            for (k, factorial) in [1.0, 1.0, 2.0, 6.0, 24.0].into_iter().enumerate() {
                assert_holds(series[k] * factorial, &log[k], &case);
            }
            let second = |k: usize| hessian(|x| family(x[0])[k], [side]).hessian()[(0, 0)];
            assert_holds(side.digamma(), &log[1], &case);
            assert_holds(second(1), &log[2], &case);
            assert_holds(second(2), &log[3], &case);
            assert_holds(side.gamma(), &gamma, &case);
            let bend = op("add", &op("sqr", &log[1], &gamma), &log[2]);
            if x < 300.0 {
                assert_holds(second(0), &op("mul", &gamma, &bend), &case);
            }
        }
        for (found, double) in family(Interval::from(x)).into_iter().zip(family(x)) {
            let is_tight = found.wid() <= 1e-12 * found.mag().max(1.0) && found.contains(double);
            assert!(is_tight || !found.is_bounded(), "{x:e}: {found:?} and {double:e}");
        }
    }
}

#[test]
fn the_lanes_hold_the_intervals() {
    let mut rng = Rng::with_seed(13);
    for k in 0..3 {
        let function = Function::trace(1, |x| family(x[0])[k]).unwrap();
        let program = Program::new(&differentiate(&function, Order::Value, usize::MAX).unwrap().0);
        for backend in Backend::available() {
            let mut lanes = Lanes::with_backend(&program, 8, backend);
            for _ in 0..samples() / 4 {
                let sides = [(); 8].map(|()| awkward_interval(&mut rng));
                sides.iter().enumerate().for_each(|(lane, &side)| lanes.load(lane, &[side]));
                lanes.run(&program, 8);
                for (lane, side) in sides.into_iter().enumerate() {
                    let has_pole = side.inf() <= side.sup().min(0.0).floor();
                    let is_smooth = lanes.regularity(&program, lane, 1) == Regularity::Smooth;
                    assert!(family(side)[k].subset(lanes.output(&program, lane, 0)), "{side:?}");
                    assert!(!(has_pole && is_smooth), "{side:?}");
                }
            }
        }
    }
}

#[test]
fn only_the_poles_are_undefined() {
    for k in 0..3 {
        let on = |lower, upper| hessian(|x| family(x[0])[k], [interval(lower, upper)]);
        for pole in [0.0, -1.0, -7.0, -1e300] {
            assert_eq!(on(pole, pole).regularity(), Regularity::Nowhere);
            assert!(family(pole)[k].is_nan() && family(Interval::from(pole))[k].is_empty());
        }
        assert_eq!(on(-2.9, -2.1).regularity(), Regularity::Smooth);
        assert_eq!(on(1e-300, INFINITY).regularity(), Regularity::Smooth);
        for across in [on(-2.5, -1.5), on(-0.5, 3.0)] {
            assert_eq!(across.regularity(), Regularity::Partial);
            assert_eq!(across.hessian()[(0, 0)], Interval::ENTIRE);
        }
    }
    assert_eq!(Real::gamma(6.0), 120.0);
}
