//! Value, gradient and Hessian of sparse, dense and transcendental functions, under criterion.
//!
//! `cargo bench --bench derivatives -- Rosenbrock/8/`

mod cases;

use std::time::Duration;

use criterion::{Criterion, Throughput};

use self::cases::functions::{Ackley, Brown, Objective, Rosenbrock, Zakharov};
use self::cases::{compiled, direct};

fn measure<F: Objective>(criterion: &mut Criterion, large: &[usize]) {
    let small = [
        (2, direct::<F, 2>()),
        (4, direct::<F, 4>()),
        (8, direct::<F, 8>()),
        (16, direct::<F, 16>()),
    ];
    for (n, direct) in small.into_iter().chain(large.iter().map(|&n| (n, Vec::new()))) {
        let kind = if F::SPARSE { "sparse" } else { "dense" };
        let mut group = criterion.benchmark_group(format!("{kind} {}/{n}", F::NAME));
        for mut case in direct.into_iter().chain(compiled::<F>(n)) {
            group.throughput(Throughput::Elements(case.evaluations as u64));
            group.bench_function(case.method, |bencher| bencher.iter(&mut case.run));
        }
        group.finish();
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(50))
        .measurement_time(Duration::from_millis(200))
        .configure_from_args();
    measure::<Rosenbrock>(&mut criterion, &[100, 1000]);
    measure::<Zakharov>(&mut criterion, &[100, 1000]);
    measure::<Brown>(&mut criterion, &[100]);
    measure::<Ackley>(&mut criterion, &[100, 1000]);
    criterion.final_summary();
}
