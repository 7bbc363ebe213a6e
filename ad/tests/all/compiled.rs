//! The compiled interface: patterns, parameters, batches and growth.

use infima_ad::nalgebra::DMatrix;
use infima_ad::*;

use crate::support::*;

pub fn rosenbrock(n: usize) -> Function {
    let link = |x: &[Expr]| (x[1] - x[0].sqr()).sqr() * 100.0 + (1.0 - x[0]).sqr();
    Function::trace(n, |x| x.windows(2).map(link).sum()).unwrap()
}

#[test]
fn patterns_list_what_is_not_zero_by_structure() {
    let f = Function::trace_vector(4, |x| [x[0] * x[3] + x[1], x[2].sin()]).unwrap();
    let compiled = f.compile(Order::Hessian).unwrap();
    assert_eq!(compiled.gradient_pattern(0), [0, 1, 3]);
    assert_eq!(compiled.hessian_pattern(0), [(3, 0)]);
    assert_eq!(compiled.hessian_pattern(1), [(2, 2)]);
    let mut evaluator = compiled.evaluator();
    let d = evaluator.eval(&[2.0, 3.0, 0.0, 5.0]).unwrap();
    assert_eq!(d.values().as_slice(), [13.0, 0.0]);
    assert_eq!(
        d.jacobian(),
        DMatrix::from_row_slice(2, 4, &[5.0, 1.0, 0.0, 2.0, 0.0, 0.0, 1.0, 0.0])
    );
}

#[test]
fn a_derivative_that_was_not_compiled_is_unknown() {
    let compiled = rosenbrock(2).compile(Order::Gradient).unwrap();
    assert!(compiled.evaluator().eval(&[1.0; 2]).unwrap().hessian()[0].is_nan());
    assert_eq!(
        compiled.evaluator().eval(&[Interval::ONE; 2]).unwrap().hessian()[0],
        Interval::ENTIRE
    );
}

#[test]
fn parameters_change_without_tracing_again() {
    let f = Function::trace_with_parameters(1, 1, |x, p| [p[0] * x[0].sqr()]).unwrap();
    let compiled = f.compile(Order::Gradient).unwrap();
    let mut points = compiled.evaluator();
    for p in [0.0, 1.0, -2.5] {
        assert_eq!(points.eval(&[3.0, p]).unwrap().gradient().as_slice(), [6.0 * p]);
    }
    let uncertain = [3.0.into(), interval(1.0, 2.0)];
    assert_eq!(compiled.evaluator().eval(&uncertain).unwrap().gradient()[0], interval(6.0, 12.0));
    let error = points.eval(&[3.0]).unwrap_err();
    assert_eq!(error.to_string(), "expected 2 inputs, found 1");
}

#[test]
fn batches_of_any_length_match_single_evaluations() {
    let compiled = rosenbrock(3).compile(Order::Hessian).unwrap();
    let (mut points, mut boxes) = (compiled.batch(), compiled.batch());
    for count in [0, 1, 7, 64, 65, 200] {
        let inputs: Vec<_> = (0..count).map(|k| [f64::from(k), 0.5, -0.1 * f64::from(k)]).collect();
        let mut seen = Vec::new();
        let same = |k: usize, d: Evaluation<f64>| {
            assert_eq!(d.hessian(), compiled.evaluator().eval(&inputs[k]).unwrap().hessian());
            seen.push(k);
        };
        points.eval(&inputs, same).unwrap();
        assert!(seen.into_iter().eq(0..count as usize));
        let inputs: Vec<_> = inputs.iter().map(|x| x.map(|x| interval(x, x + 0.5))).collect();
        let wider = |k: usize, d: Evaluation<Interval>| {
            let tight = compiled.evaluator().eval(&inputs[k]).unwrap().gradient();
            for (&tight, &found) in tight.iter().zip(&d.gradient()) {
                assert!(tight.subset(found) && found.wid() < tight.wid() * 1.000001);
            }
        };
        boxes.eval(&inputs, wider).unwrap();
    }
    assert!(matches!(points.eval([[1.0]], |_, _| ()), Err(Error::Length { .. })));
}

#[test]
fn code_for_a_chain_grows_linearly() {
    let operations = |n| rosenbrock(n).compile(Order::Hessian).unwrap().operations();
    assert!(operations(10_000) < 101 * operations(1000) / 10);
}

#[test]
fn a_dense_hessian_is_refused_but_its_products_are_cheap() {
    let n = 10_000;
    let f = Function::trace(n, |x| x.iter().map(|x| x.sqr()).sum::<Expr>().sqr()).unwrap();
    assert!(matches!(f.compile(Order::Hessian), Err(Error::TooLarge(_))));
    let along = f.directional().unwrap().compile(Order::Gradient).unwrap();
    assert!(along.operations() < 20 * n);
    let product = along.evaluator().eval(&vec![1.0; 2 * n]).unwrap().gradient();
    assert!(product.iter().all(|&x| x == 12.0 * n as f64));
}

#[test]
fn the_cost_table_has_every_order_and_form() {
    let f = Function::trace(2, |x| x[0].abs() * x[1]).unwrap();
    let table = cost(&f, &[interval(-1.0, 1.0); 2]).unwrap();
    assert!(table.orders.is_sorted_by_key(|cost| cost.operations) && table.orders.len() == 3);
    assert_eq!(table.forms[0], (Form::Natural, Some(interval(-1.0, 1.0))));
    assert_eq!(table.forms[4], (Form::Taylor, None));
    assert_eq!(table.to_string().lines().count(), 13);
    assert!(matches!(cost(&f, &[]), Err(Error::Length { .. })));

    let sparsity: Vec<_> = table.orders.iter().map(|cost| (cost.nonzeros, cost.entries)).collect();
    assert_eq!(sparsity, [(1, 1), (2, 2), (1, 3)]);
    let [value, _, hessian] = table.orders[..] else { unreachable!() };
    assert_eq!((value.over_value.point, value.over_value.operations), (1.0, 1.0));
    assert_eq!(hessian.over_value.one_box, hessian.one_box / value.one_box);
    assert!(value.memory < hessian.memory && hessian.memory < hessian.memory_in_batch);
}

#[test]
fn benchmarks_name_every_order_and_way() {
    let mut cases = benchmarks(&rosenbrock(3), &[interval(-1.0, 1.0); 3]).unwrap();
    let names: Vec<_> = cases.iter().map(|case| (case.name(), case.evaluations())).collect();
    let expected = [("point", 1), ("point_in_batch", 64), ("box", 1), ("box_in_batch", 64)];
    assert_eq!(names[4..8], expected.map(|(way, count)| (format!("gradient/{way}"), count)));
    assert!(cases.len() == 12 && cases.iter_mut().all(|case| case.run().is_ok()));
    assert!(matches!(benchmarks(&rosenbrock(3), &[]), Err(Error::Length { .. })));
}

#[test]
fn an_undefined_input_spoils_only_its_own_place_in_a_batch() {
    let f = Function::trace(2, |x| x[0].tan() + x[1]).unwrap().compile(Order::Gradient).unwrap();
    let expected = |k: usize| if k % 37 == 5 { Regularity::Nowhere } else { Regularity::Smooth };
    let points = || (0..150).map(|k| [if k % 37 == 5 { f64::NAN } else { 0.5 }, 1.0]);
    let boxes = || points().map(|x| x.map(|x| Interval::between(x, x)));
    for f in [f.interpreted(), f] {
        f.batch().eval(points(), |k, d| assert_eq!(d.regularity(), expected(k))).unwrap();
        f.batch().eval(boxes(), |k, d| assert_eq!(d.regularity(), expected(k))).unwrap();
    }
}
