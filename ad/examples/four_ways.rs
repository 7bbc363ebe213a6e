//! One generic function, used at a point, on a box, with dual numbers, and compiled.
//!
//! `cargo run --release --example four_ways`

use infima_ad::{Error, Function, Interval, Order, Real, cost, hessian};

/// Himmelblau's function.
fn himmelblau<T: Real>(x: &[T]) -> T {
    (x[0].sqr() + x[1] - 11.0).sqr() + (x[0] + x[1].sqr() - 7.0).sqr()
}

fn main() -> Result<(), Error> {
    println!("at the point (3, 2): {}", himmelblau(&[3.0, 2.0]));

    let around = ["[2.9, 3.1]".parse::<Interval>()?, "[1.9, 2.1]".parse()?];
    println!("on a box around it: {:.4}", himmelblau(&around));

    let d = hessian(himmelblau, around);
    let h = d.hessian();
    let determinant = h[(0, 0)] * h[(1, 1)] - h[(0, 1)].sqr();
    println!("its Hessian there has the determinant {determinant:.4}");
    println!("proven convex there: {}", h[(0, 0)].inf() > 0.0 && determinant.inf() > 0.0);

    let function = Function::trace(2, himmelblau)?;
    let cell = |k: i32| Interval::between(f64::from(k), f64::from(k + 1)) / 100.0;
    let grid = (-500..500).flat_map(|i| (-500..500).map(move |j| [cell(i), cell(j)]));
    let mut level = 0;
    function.compile(Order::Gradient)?.batch().eval(grid, |_, d| {
        level += usize::from(d.gradient_entries().all(|(_, slope)| slope.contains(0.0)));
    })?;
    println!("of a million cells, {level} may hold a stationary point\n");

    println!("{}", cost(&function, &around)?);
    Ok(())
}
