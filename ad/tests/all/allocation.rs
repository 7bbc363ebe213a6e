//! Evaluation allocates nothing, and memory for a chain grows linearly.

use std::hint::black_box;

use allocation_counter::measure;
use infima_ad::*;

use crate::compiled::rosenbrock;

fn allocations<T: Scalar>(x: [T; 5]) -> u64 {
    let compiled = rosenbrock(5).compile(Order::Hessian).unwrap();
    let (mut evaluator, mut batch) = (compiled.evaluator(), compiled.batch());
    let read = |d: Evaluation<T>| {
        black_box(d.hessian_entries().map(|entry| entry.1).sum::<T>() + d.value());
    };
    let counts = measure(|| {
        read(evaluator.eval(&x).unwrap());
        batch.eval([x; 100], |_, d| read(d)).unwrap();
        black_box(hessian(|x| x[0].sin() * x[1], x));
    });
    counts.count_total
}

#[test]
fn evaluation_allocates_nothing() {
    assert_eq!((allocations([0.5; 5]), allocations([Interval::ONE; 5])), (0, 0));
}

#[test]
fn memory_for_a_chain_grows_linearly() {
    let peak = |n| measure(|| drop(rosenbrock(n).compile(Order::Hessian))).bytes_max;
    // Vectors double, so the steps are uneven; quadratic growth would give 100.
    assert!(peak(10_000) < 15 * peak(1000));
}
