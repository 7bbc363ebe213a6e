//! The wider domains of `pow` and `atan2`, against the same functions on plain floats.

use infima_ad::engine::building::{atan2, power};
use infima_ad::{Function, Interval};

/// Whole numbers, halves and zeros come often. The range holds the number.
fn operand(random: &mut fastrand::Rng) -> (f64, Interval) {
    let x = match random.u8(..4) {
        0 => 0.0,
        1 => f64::from(random.i8(-5..=5)),
        2 => f64::from(random.i8(-9..=9)) / 2.0,
        _ => random.f64() * 8.0 - 4.0,
    };
    let mut reach = || [0.0, 0.25, 3.0, f64::INFINITY][random.usize(..4)];
    (x, Interval::between(x - reach(), x + reach()))
}

#[test]
fn powers_and_angles_agree_with_plain_floats() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let ((x, xs), (y, ys)) = (operand(&mut random), operand(&mut random));
        let both = |v: &[_]| [power(v[0], v[1], [xs, ys]), atan2(v[0], v[1], [xs, ys])];
        let function = Function::trace_vector(2, both).unwrap();
        let at_point = function.eval(&[x, y].map(Interval::from)).unwrap();
        let on_box = function.eval(&[xs, ys]).unwrap();
        for (k, expected) in [x.powf(y), x.atan2(y)].into_iter().enumerate() {
            let (found, case) = (at_point[k], format!("output {k} at {x} in {xs}, {y} in {ys}"));
            if expected.is_finite() {
                let slack = 1e-13 * expected.abs();
                assert!(!found.is_empty() && (found - expected).mag() <= slack, "{case}: {found}");
                assert!((on_box[k] - expected).mig() <= slack, "{case}: {}", on_box[k]);
            } else {
                assert!(found.is_empty(), "{case}: {found}");
            }
        }
    }
}
