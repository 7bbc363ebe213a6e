//! The crate among other code: nalgebra, approx, serde, threads, and traces that go wrong.

use std::cell::Cell;
use std::panic::catch_unwind;

use approx::{assert_relative_eq, assert_relative_ne, assert_ulps_eq};
use infima_ad::nalgebra::{DMatrix, DVector, Matrix2, Vector2};
use infima_ad::*;

use crate::support::*;

fn assert_thread_is_usable() {
    assert_eq!(Function::trace(1, |x| x[0] + 1.0).unwrap().eval(&[1.0]).unwrap(), [2.0]);
}

#[test]
fn objectives_use_nalgebra_products() {
    fn form<T: Real>(x: &[T]) -> T {
        let (a, x) = (Matrix2::new(2.0, 1.0, 1.0, 3.0).map(T::from), Vector2::from_column_slice(x));
        x.dot(&(a * x))
    }
    assert_eq!(hessian(form, [1.0, 2.0]).hessian(), Matrix2::new(4.0, 2.0, 2.0, 6.0));
    assert_eq!(form(&[Interval::ONE; 2]), 7.0.into());

    let data = DMatrix::from_fn(9, 7, |i, j| (i * j % 5) as f64);
    let f = Function::trace(7, |x| {
        let residual = data.map(Expr::from) * DVector::from_column_slice(x);
        (residual.transpose() * residual)[0]
    });
    let mut evaluator = f.unwrap().compile(Order::Hessian).unwrap().evaluator();
    assert_eq!(evaluator.eval(&[1.0; 7]).unwrap().hessian(), data.transpose() * &data * 2.0);
}

#[test]
fn approx_compares_intervals_duals_and_matrices() {
    assert_ulps_eq!(Interval::from(0.1) + 0.2, 0.3.into());
    assert_relative_eq!(interval(1.0, INFINITY), interval(1f64.next_up(), INFINITY));
    assert_relative_ne!(Interval::EMPTY, Interval::ENTIRE);
    let x = [interval(0.5, 0.6)];
    let (once, twice) = (hessian(|x| x[0].exp(), x), hessian(|x| (x[0] * 0.5).exp().sqr(), x));
    assert_relative_eq!(once, twice, max_relative = 1e-13);
    assert_relative_eq!(once.hessian(), twice.hessian(), max_relative = 1e-13);
    assert_relative_ne!(derivative(|x| x, 1.0), derivative(|x| x.sqr(), 1.0));
    assert_relative_ne!(derivative(|x| x, f64::NAN), derivative(|x| x, f64::NAN));
    assert_relative_eq!(taylor::<_, 5>(|x| x.exp().ln(), 1.0), Series::variable(1.0));
}

#[test]
fn compiled_functions_and_results_cross_threads() {
    fn shareable<T: Send + Sync>() {}
    shareable::<(Function, Compiled, Evaluator<f64>, Batch<Interval>, Evaluation<Interval>)>();
    shareable::<(Forms, Newton, NewtonStep, Cost, Error, Jacobian<f64, 1, 1>, Series<f64, 2>)>();
    let compiled = Function::trace(1, |x| x[0].sqr()).unwrap().compile(Order::Gradient).unwrap();
    let slope = || compiled.evaluator().eval(&[3.0]).unwrap().gradient()[0];
    assert_eq!(std::thread::scope(|scope| scope.spawn(slope).join().unwrap()), 6.0);
}

#[test]
fn a_value_that_escapes_its_trace_is_an_error() {
    let escaped = Cell::new(Expr::from(0.0));
    Function::trace(1, |x| escaped.replace(x[0].sin())).unwrap();
    let (raw, used) = (escaped.get(), escaped.get() * 2.0);
    for value in [raw, used] {
        assert_eq!(Function::trace(1, |x| x[0] + value).unwrap_err(), Error::ForeignValue);
        assert_eq!(Function::trace(1, |_| value).unwrap_err(), Error::ForeignValue);
    }
    let threaded =
        |x: &[Expr]| std::thread::scope(|scope| scope.spawn(|| x[0].sin()).join().unwrap());
    assert_eq!(Function::trace(1, threaded).unwrap_err(), Error::ForeignValue);
    assert_thread_is_usable();
}

#[test]
fn a_nested_trace_works_unless_it_mixes_values() {
    let outer = Function::trace(1, |x| {
        assert_eq!(Function::trace(1, |y| y[0] * x[0]).unwrap_err(), Error::ForeignValue);
        Function::trace(1, |y| y[0].sqr()).unwrap().eval(x).unwrap()[0]
    });
    assert_eq!(outer.unwrap().eval(&[3.0]).unwrap(), [9.0]);
}

#[test]
fn a_panic_in_the_closure_unwinds_cleanly() {
    let outer = Function::trace(1, |x| {
        assert!(catch_unwind(|| Function::trace(1, |y| y[1])).is_err());
        x[0] * 2.0
    });
    assert_eq!(outer.unwrap().eval(&[3.0]).unwrap(), [6.0]);
    assert_thread_is_usable();
}

#[test]
fn a_constant_that_is_no_number_is_an_error() {
    for constant in [f64::NAN, INFINITY] {
        let error = Function::trace(1, |x| x[0] * constant).unwrap_err();
        assert_eq!(
            error.to_string(),
            format!("the function uses the constant {constant}, which is not a real number")
        );
    }
    assert!(Function::trace(1, |x| x[0] + Expr::within(Interval::EMPTY)).is_err());
    assert!(Function::trace_vector(1, |_| []).unwrap().compile(Order::Value).is_err());
    assert_eq!(derivative(|x| x * f64::NAN, Interval::ONE).regularity(), Regularity::Nowhere);
    assert_eq!(derivative(|x| x * INFINITY, Interval::ONE).regularity(), Regularity::Nowhere);
    assert_thread_is_usable();
}

#[cfg(feature = "serde")]
#[test]
fn serde_keeps_every_bit_and_checks_bounds() {
    let mut rng = fastrand::Rng::with_seed(1);
    for x in (0..500).map(|_| awkward_interval(&mut rng)).chain([Interval::EMPTY]) {
        assert_eq!(
            serde_json::from_str::<Interval>(&serde_json::to_string(&x).unwrap()).unwrap(),
            x
        );
    }
    assert_eq!(serde_json::to_string(&interval(0.5, INFINITY)).unwrap(), r#"[0.5,"inf"]"#);
    assert!(
        serde_json::from_str::<Interval>("[2, 1]").unwrap_err().to_string().contains("reversed")
    );
    assert_eq!(
        serde_json::to_string(&hessian(|x| x[0] * x[1], [2.0, 3.0])).unwrap(),
        r#"{"value":6.0,"gradient":[3.0,2.0],"lower_triangle":[[0.0],[1.0,0.0]],"regularity":"Smooth"}"#
    );
}
