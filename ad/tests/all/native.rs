//! Machine code against the interpreters and against direct evaluation, on each instruction set.

use fastrand::Rng;
use infima_ad::engine::{Backend, Enclosures, Evaluated, Hc4, compile_for};
use infima_ad::*;

use crate::compiled::rosenbrock;
use crate::formula::*;
use crate::support::*;

/// Whether this build and run can have machine code on the backend.
fn has_machine_code(backend: Backend) -> bool {
    cfg!(jit) && backend.name() != "portable" && std::env::var_os("INFIMA_JIT").is_none()
}

/// Every result as text, which tells all doubles apart but NaNs.
fn written<T: Scalar>(results: Evaluation<T>) -> String {
    format!("{:?}", results.outputs().collect::<Vec<_>>())
}

/// Checks that machine code and the interpreters agree, alone and in a batch. Returns both results.
fn agreed<T: Scalar>(f: &Function, backend: Backend, inputs: &[Vec<T>]) -> [Vec<String>; 2] {
    let results = |compiled: &Compiled, is_native: bool| {
        let (mut evaluator, mut batch) = (compiled.evaluator(), compiled.batch());
        assert_eq!([evaluator.is_native(), batch.is_native()], [is_native; 2], "{f:?}");
        let mut together = Vec::new();
        batch.eval(inputs, |_, d| together.push(written(d))).unwrap();
        [inputs.iter().map(|x| written(evaluator.eval(x).unwrap())).collect(), together]
    };
    let compiled = compile_for(f, Order::Hessian, backend).unwrap();
    let native = results(&compiled, has_machine_code(backend));
    assert_eq!(check_environment(), Ok(()));
    let interpreted = results(&compiled.interpreted(), false);
    for (way, k) in (0..2).flat_map(|way| (0..inputs.len()).map(move |k| (way, k))) {
        let x = &inputs[k];
        assert_eq!(native[way][k], interpreted[way][k], "{backend:?}, way {way}, {x:?} in {f:?}");
    }
    native
}

fn any_double(rng: &mut Rng) -> f64 {
    let edges = [f64::NAN, INFINITY, -INFINITY, 0.0, -0.0];
    edges.get(rng.usize(..50)).copied().unwrap_or_else(|| awkward_double(rng))
}

fn any_interval(rng: &mut Rng) -> Interval {
    let edges =
        [Interval::EMPTY, Interval::ZERO, interval(0.0, INFINITY), interval(-INFINITY, 0.0)];
    edges.get(rng.usize(..30)).copied().unwrap_or_else(|| awkward_interval(rng))
}

fn drawn<T>(count: usize, length: usize, mut draw: impl FnMut() -> T) -> Vec<Vec<T>> {
    (0..count).map(|_| (0..length).map(|_| draw()).collect()).collect()
}

fn check_on_awkward_inputs(f: &Function, count: usize, rng: &mut Rng) {
    for backend in Backend::available() {
        let [alone, together] =
            agreed(f, backend, &drawn(count, f.variables(), || any_double(rng)));
        assert_eq!(alone, together, "{backend:?}: {f:?}");
        agreed(f, backend, &drawn(count, f.variables(), || any_interval(rng)));
    }
}

/// Machine code moves negations and folds constants, so each operation meets those too.
#[test]
fn each_operation_agrees_with_the_interpreters() {
    let mut rng = Rng::with_seed(1);
    for name in UNARY.into_iter().chain(BINARY).chain(["pown13", "pown-12"]) {
        let constant = Expr::within;
        let f = Function::trace_vector(2, |x| {
            let constants = [3.0.into(), (-0.3).into(), constant(interval(-2.5, -2.0))];
            let seconds = [x[1], -x[1], -x[1].sqr(), x[0]].into_iter().chain(constants);
            let pairs = seconds.flat_map(|b| [(x[0], b), (-x[0], b), (b, x[0] - x[1])]);
            pairs.map(|(a, b)| apply(name, a, b)).collect::<Vec<_>>()
        });
        check_on_awkward_inputs(&f.unwrap(), samples() / 10, &mut rng);
    }
}

#[test]
fn each_operation_agrees_with_direct_evaluation() {
    let mut rng = Rng::with_seed(2);
    for (name, backend) in (UNARY.into_iter().chain(BINARY))
        .flat_map(|name| Backend::available().into_iter().map(move |backend| (name, backend)))
    {
        let f = Function::trace(2, |x| apply(name, x[0], x[1])).unwrap();
        // The gradient makes the sine and the cosine share a call.
        let compiled = compile_for(&f, Order::Gradient, backend).unwrap();
        let points = drawn(4 * samples(), 2, || awkward_double(&mut rng));
        let same = |k: usize, d: Evaluation<f64>| {
            let (x, direct) = (&points[k], apply(name, points[k][0], points[k][1]));
            let is_same = format!("{:?}", d.value()) == format!("{direct:?}");
            assert!(is_same || d.regularity() == Regularity::Nowhere, "{name} {x:?}: {d:?}");
        };
        let mut evaluator = compiled.evaluator();
        points.iter().enumerate().for_each(|(k, x)| same(k, evaluator.eval(x).unwrap()));
        compiled.batch().eval(&points, same).unwrap();

        let boxes = drawn(4 * samples(), 2, || awkward_interval(&mut rng));
        let mut evaluator = compiled.evaluator();
        let holds = |k: usize, d: Evaluation<Interval>| {
            let (x, direct) = (&boxes[k], apply(name, boxes[k][0], boxes[k][1]));
            assert!(direct.subset(d.value()), "{backend:?} {name} {x:?}: {d:?}");
            let alone = evaluator.eval(x).unwrap().value();
            assert!(alone == direct || direct.is_empty(), "{backend:?} {name} {x:?}: {alone:?}");
        };
        compiled.batch().eval(&boxes, holds).unwrap();
    }
}

/// Many formulas of each other, whose values outnumber the registers and outlive calls.
#[test]
fn long_random_programs_agree_with_the_interpreters() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..samples() / 4 {
        let (variables, length) = (rng.usize(1..7), rng.usize(1..25));
        let f = Function::trace_vector(variables, |x| {
            let mut values = x.to_vec();
            for _ in 0..length {
                let arguments = [(); VARIABLES].map(|()| values[rng.usize(..values.len())]);
                values.push(Formula::random(&mut rng).eval(&arguments));
            }
            values
        });
        let f = f.unwrap();
        check_on_awkward_inputs(&f, 3, &mut rng);
        for backend in Backend::available() {
            let count = rng.usize(1..20);
            agreed(&f, backend, &drawn(count, variables, || 2.0 * rng.f64() - 0.5));
            agreed(&f, backend, &drawn(count, variables, || random_box(&mut rng)[0]));
        }
    }
}

#[test]
fn results_stay_the_same_when_machine_code_is_earned() {
    let (compiled, mut rng) = (rosenbrock(20).compile(Order::Hessian).unwrap(), Rng::with_seed(4));
    let boxes = drawn(11, 20, || random_box(&mut rng)[0]);
    let point: Vec<_> = boxes[0].iter().map(|x| x.mid()).collect();
    let [before, after] = [compiled.interpreted(), compiled.clone()].map(|compiled| {
        let (mut lanes, mut on_box) =
            (Enclosures::new(&compiled), Evaluated::new(&compiled, &boxes[0]));
        let mut at_point = Evaluated::new(&compiled, &point);
        let round = |k: usize| {
            lanes.enclose(boxes[..1 + k % 11].iter().map(Vec::as_slice));
            on_box.update(&boxes[k % 11]);
            at_point.update(&point);
            let enclosures = [lanes.get(k % 11), on_box.get()].map(|d| d.gradient());
            (enclosures, at_point.get().gradient())
        };
        (0..3000).map(round).collect::<Vec<_>>()
    });
    assert!(before == after);
    // What was earned is shared, so a later evaluator has nothing to generate.
    let allocations = allocation_counter::measure(|| drop(compiled.evaluator::<Interval>()));
    assert_eq!(allocations.count_total, 1);
}

#[test]
fn a_program_too_long_for_machine_code_is_interpreted() {
    let mut evaluator = rosenbrock(30_000).compile(Order::Gradient).unwrap().evaluator();
    assert!(!evaluator.is_native());
    assert_eq!(evaluator.eval(&[Interval::ONE; 30_000]).unwrap().value(), Interval::ZERO);
}

/// Batches compute these themselves, and must round as the library does.
#[test]
fn sines_and_cosines_in_a_batch_have_the_bits_of_direct_evaluation() {
    let (f, mut rng) = (Function::trace(1, |x| x[0].sin()).unwrap(), Rng::with_seed(5));
    let points = drawn(200 * samples(), 1, || {
        let near =
            f64::from(rng.i32(-1 << 20..1 << 20) >> rng.u8(..21)) * std::f64::consts::FRAC_PI_2;
        near + (2.0 * rng.f64() - 1.0) * [0.8, 0.8, 0.1, 1e-5][rng.usize(..4)]
    });
    for backend in Backend::available() {
        let compiled = compile_for(&f, Order::Gradient, backend).unwrap();
        let same = |k: usize, d: Evaluation<f64>| {
            let (x, slope) = (points[k][0], d.gradient_entries().next().unwrap().1);
            assert_eq!((d.value(), slope), (Real::sin(x), Real::cos(x)), "{backend:?} at {x:e}");
        };
        compiled.batch().eval(&points, same).unwrap();
    }
}

#[test]
fn narrowing_stays_the_same_when_machine_code_is_earned() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..3 {
        let formulas: Vec<_> = (0..15).map(|_| Formula::random(&mut rng)).collect();
        let outputs = |x: &[Expr]| {
            let smooth = x.windows(2).map(|x| (x[0] * x[1]).sin() * -0.3 + x[0].sqr()).sum();
            std::iter::once(smooth).chain(formulas.iter().map(|f| f.eval(x))).collect::<Vec<_>>()
        };
        let f = Function::trace_vector(VARIABLES, outputs).unwrap();
        let mut hc4 = Hc4::new(&f, Order::Gradient, usize::MAX).unwrap();
        let boxes = drawn(64, VARIABLES, || random_box(&mut rng)[0]);
        let mut narrow = |is_read: bool| {
            hc4.enclose(boxes.iter().map(Vec::as_slice));
            if is_read {
                (0..64).for_each(|lane| hc4.require(lane, 0, interval(-INFINITY, 0.5)));
                hc4.backward();
            }
            hc4.forward();
            let read = |lane| (hc4.sides(lane).map(Vec::from_iter), written(hc4.get(lane)));
            (0..if is_read { 64 } else { 0 }).map(read).collect::<Vec<_>>()
        };
        let before = narrow(true);
        (0..700).for_each(|_| drop(narrow(false)));
        assert!(before == narrow(true), "{formulas:?}");
    }
}
