//! The Newton step keeps every zero, and claims uniqueness only where it holds.

use fastrand::Rng;
use infima_ad::engine::Linearized;
use infima_ad::nalgebra::DMatrix;
use infima_ad::*;

use crate::support::*;

fn step(f: impl FnOnce(Expr) -> Expr, x: Interval) -> NewtonStep {
    Newton::new(&Function::trace(1, |x| f(x[0])).unwrap()).unwrap().step(&[x]).unwrap()
}

#[test]
fn zeros_are_kept_and_counted_rightly() {
    let zeros = [[1.0, 2.0], [2.0, 1.0], [-1.0, -2.0], [-2.0, -1.0]];
    let system = Function::trace_vector(2, |x| [x[0].sqr() + x[1].sqr() - 5.0, x[0] * x[1] - 2.0]);
    let (mut newton, mut rng) = (Newton::new(&system.unwrap()).unwrap(), Rng::with_seed(1));
    let mut outcomes = [0; 4];
    for _ in 0..10_000 {
        let x = [(); 2].map(|()| {
            interval(-rng.f64(), rng.f64()) * 3.0 * rng.f64() + f64::from(rng.i8(-4..5)) / 2.0
        });
        let step = newton.step(&x).unwrap();
        let holds =
            |x: &[Interval], zero: &[f64; 2]| x[0].contains(zero[0]) && x[1].contains(zero[1]);
        let inside: Vec<_> = zeros.iter().filter(|zero| holds(&x, zero)).collect();
        assert!(
            inside.iter().all(|zero| step.pieces().iter().any(|piece| holds(piece, zero))),
            "{x:?}"
        );
        assert!(!step.is_unique() || inside.len() == 1, "{x:?}");
        outcomes[if step.is_unique() { 3 } else { step.pieces().len() }] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}

#[test]
fn a_slope_of_both_signs_gives_two_pieces() {
    let step = step(|x| x.sqr() - 4.0, interval(-4.0, 4.0));
    assert_eq!(step.pieces(), [[interval(-4.0, -0.5)], [interval(0.5, 4.0)]]);
    assert!(!step.is_unique());
}

#[test]
fn it_stands_aside_at_poles_and_jumps() {
    for f in [|x: Expr| (x + 1.0).tan(), |x: Expr| x + x.sign() * 0.1 - 0.05] {
        let step = step(f, interval(-1.0, 1.5));
        assert!(step.pieces() == [[interval(-1.0, 1.5)]] && !step.is_unique());
    }
    assert!(step(|x| x.sqrt(), interval(-2.0, -1.0)).pieces().is_empty());
}

#[test]
fn an_unbounded_box_is_narrowed_but_not_certified() {
    let step = step(|x| x * 2.0 - 1.0, Interval::ENTIRE);
    assert!(step.pieces() == [[Interval::from(0.5)]] && !step.is_unique());
}

#[test]
fn a_row_of_a_rectangular_system_is_solved() {
    // x + y = 3, x − y = −1 and y = 2, about (0, 0).
    let slopes =
        DMatrix::from_row_slice(3, 2, &[1.0, 1.0, 1.0, -1.0, 0.0, 1.0]).map(Interval::from);
    let residual = [-3.0, 1.0, -2.0].map(Interval::from);
    let system = Linearized { slopes: &slopes, residual: &residual, centre: &[0.0, 0.0] };
    let x = [interval(-5.0, 5.0); 2];
    assert_eq!(system.solve_row(&[1.0, 0.0, -1.0], &x, 0), [Interval::ONE, Interval::EMPTY]);
    assert_eq!(system.solve_row(&[1.0, 0.0, 0.0], &x, 0), [interval(-2.0, 8.0), Interval::EMPTY]);
}

#[test]
fn a_system_must_be_square() {
    let error = Newton::new(&Function::trace(2, |x| x[0]).unwrap()).unwrap_err();
    assert_eq!(error.to_string(), "expected 2 outputs, found 1");
}
