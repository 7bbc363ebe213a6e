//! Every way to get the value, gradient and Hessian of each function, ready to be timed.
//!
//! Each way starts from plain inputs and ends with every result read out.

#[cfg(any(
    target_arch = "aarch64",
    all(target_feature = "avx", target_feature = "fma", not(target_feature = "avx512f"))
))]
mod dense;
pub mod functions;

use std::hint::black_box;

use infima_ad::{Evaluation, Function, Interval, Order, Scalar, hessian};
use nalgebra::SVector;

use self::functions::Objective;

/// One way to evaluate one function.
pub struct Case {
    pub method: &'static str,
    /// How many points or boxes one run takes.
    pub evaluations: usize,
    pub run: Box<dyn FnMut()>,
}

fn case(method: &'static str, evaluations: usize, run: impl FnMut() + 'static) -> Case {
    Case { method, evaluations, run: Box::new(run) }
}

/// Coordinate i of point k: of either sign, and on no special value.
pub fn coordinate(k: usize, i: usize) -> f64 {
    (1.0 + 2.3 * i as f64 + 0.7 * k as f64).sin() * 1.3
}

pub fn side(k: usize, i: usize) -> Interval {
    Interval::between(coordinate(k, i), coordinate(k, i) + 0.01)
}

#[inline(always)]
pub fn read<T: Scalar>(d: Evaluation<T>) {
    black_box(d.value());
    d.gradient_entries().for_each(|entry| _ = black_box(entry.1));
    d.hessian_entries().for_each(|entry| _ = black_box(entry.1));
}

/// num-dual at one point, and infima's duals at a point and on a box.
pub fn direct<F: Objective, const N: usize>() -> Vec<Case> {
    fn duals<F: Objective, T: Scalar, const N: usize>(x: [T; N]) {
        let d = hessian(F::eval, black_box(x));
        black_box(&(d.value(), d.gradient(), d.hessian()));
    }
    let point: [f64; N] = std::array::from_fn(|i| coordinate(0, i));
    let sides: [Interval; N] = std::array::from_fn(|i| side(0, i));
    vec![
        case("num-dual", 1, move || {
            let x = SVector::from(black_box(point));
            black_box(&num_dual::hessian(|x| F::eval(x.as_slice()), &x));
        }),
        case("duals f64", 1, move || duals::<F, _, N>(point)),
        case("duals box", 1, move || duals::<F, _, N>(sides)),
        #[cfg(any(
            target_arch = "aarch64",
            all(target_feature = "avx", target_feature = "fma", not(target_feature = "avx512f"))
        ))]
        case("dense inari", 1, move || {
            black_box(&F::eval(&dense::Dense::variables(black_box(sides))));
        }),
    ]
}

/// Compiled code at points and on boxes, alone and in batches.
pub fn compiled<F: Objective>(n: usize) -> Vec<Case> {
    fn cases<T: Scalar>(
        f: &Function,
        names: [&'static str; 2],
        at: fn(usize, usize) -> T,
    ) -> [Case; 2] {
        let (n, compiled) = (f.variables(), f.compile(Order::Hessian).unwrap());
        let count = if n <= 100 { 64 } else { 16 };
        let inputs: Vec<Vec<T>> = (0..count).map(|k| (0..n).map(|i| at(k, i)).collect()).collect();
        let (first, mut evaluator, mut batch) =
            (inputs[0].clone(), compiled.evaluator(), compiled.batch());
        [
            case(names[0], 1, move || read(evaluator.eval(black_box(&first)).unwrap())),
            case(names[1], count, move || batch.eval(black_box(&inputs), |_, d| read(d)).unwrap()),
        ]
    }
    let f = Function::trace(n, F::eval).unwrap();
    let points = cases(&f, ["code f64", "batch f64"], coordinate);
    points.into_iter().chain(cases(&f, ["code box", "batch box"], side)).collect()
}
