//! Prints the tables of the manual's page on performance that concern derivatives.
//!
//! `cargo bench --bench ratios`

mod cases;

use std::time::{Duration, Instant};

use infima_ad::engine::Backend;
use infima_ad::{Function, Order};

use self::cases::functions::{Ackley, Brown, Objective, Rosenbrock, Zakharov};
use self::cases::{Case, compiled, direct, read, side};

const ROUNDS: usize = 60;
const SHORTEST_ROUND: Duration = Duration::from_micros(300);

fn time(repeats: u32, mut work: impl FnMut()) -> Duration {
    let start = Instant::now();
    (0..repeats).for_each(|_| work());
    start.elapsed()
}

/// The seconds for one evaluation. The cases take turns, and each keeps its fastest round, so that
/// other work on the machine falls on all alike.
fn seconds(cases: &mut [Case]) -> Vec<f64> {
    let enough = |case: &mut Case| {
        (0..24).map(|k| 1 << k).find(|&n| time(n, &mut case.run) >= SHORTEST_ROUND)
    };
    let repeats: Vec<u32> = cases.iter_mut().map(|case| enough(case).unwrap_or(1 << 24)).collect();
    let mut fastest = vec![f64::INFINITY; cases.len()];
    for _ in 0..ROUNDS {
        for ((case, &repeats), fastest) in cases.iter_mut().zip(&repeats).zip(&mut fastest) {
            let evaluations = f64::from(repeats) * case.evaluations as f64;
            *fastest = fastest.min(time(repeats, &mut case.run).as_secs_f64() / evaluations);
        }
    }
    fastest
}

/// Prints one row, and returns how many times as fast as num-dual the last method is.
fn row<F: Objective, const N: usize>() -> f64 {
    let mut cases: Vec<_> = direct::<F, N>().into_iter().chain(compiled::<F>(N)).collect();
    let seconds = seconds(&mut cases);
    let kind = if F::SPARSE { ", sparse" } else { "" };
    print!("| {}{kind} | {N} | {:.0} ns |", F::NAME, seconds[0] * 1e9);
    for time in &seconds[1..] {
        let ratio = time / seconds[0];
        print!(" {ratio:.*} |", if ratio < 0.1 { 3 } else { 2 });
    }
    println!();
    seconds[0] / seconds[seconds.len() - 1]
}

fn rows<F: Objective>() -> [f64; 3] {
    [row::<F, 4>(), row::<F, 8>(), row::<F, 16>()]
}

fn growth(n: usize) {
    let fastest = |work: &mut dyn FnMut()| (0..9).map(|_| time(1, &mut *work)).min().unwrap();
    let sides: Vec<_> = (0..n).map(|i| side(0, i)).collect();
    let trace = || Function::trace(n, Rosenbrock::eval).unwrap();
    let function = trace();
    let mut evaluator = function.compile(Order::Hessian).unwrap().evaluator();
    let memory = allocation_counter::measure(|| {
        read(trace().compile(Order::Hessian).unwrap().evaluator().eval(&sides).unwrap());
    });
    println!(
        "| {n} | {:.2?} | {:.2?} | {:.2?} | {:.1} MB |",
        fastest(&mut || drop(trace())),
        fastest(&mut || drop(function.compile(Order::Hessian))),
        fastest(&mut || read(evaluator.eval(&sides).unwrap())),
        memory.bytes_max as f64 / 1e6,
    );
}

fn main() {
    let cases = direct::<Rosenbrock, 4>().into_iter().chain(compiled::<Rosenbrock>(4));
    let methods: Vec<_> = cases.map(|case| case.method).collect();
    println!("Value, gradient and Hessian on {} lanes, as a multiple of", Backend::chosen().name());
    println!("num-dual's time at one f64 point.\n");
    println!(
        "| function | n | {} |\n|---|--:|{}",
        methods.join(" | "),
        "--:|".repeat(methods.len())
    );
    let [_, speedup, _] = rows::<Rosenbrock>();
    rows::<Zakharov>();
    rows::<Brown>();
    rows::<Ackley>();
    println!(
        "\nRosenbrock, n = 8: a box on the lanes is {speedup:.1} times as fast as num-dual's point."
    );

    println!(
        "\n| Rosenbrock, n | trace | compile | evaluate on a box | peak memory |\n|--:|--:|--:|--:|--:|"
    );
    [1000, 3000, 10_000].into_iter().for_each(growth);
}
