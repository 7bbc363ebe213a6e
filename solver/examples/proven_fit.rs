//! A least-squares fit whose parameters are proven the best, with no starting guess.
//!
//! The data are BoxBOD from the NIST Statistical Reference Datasets: biochemical oxygen demand,
//! on which local methods often stall.
//!
//! `cargo run --release --example proven_fit`

use infima::{Error, Expr, Real};

/// Days of incubation, and the demand in mg/l.
const MEASURED: [(f64, f64); 6] =
    [(1.0, 109.0), (2.0, 149.0), (3.0, 149.0), (5.0, 191.0), (7.0, 213.0), (10.0, 224.0)];

fn main() -> Result<(), Error> {
    let squares = |p: &[Expr]| {
        let model = |days: f64| p[0] * (1.0 - (-p[1] * days).exp());
        MEASURED.iter().map(|&(days, demand)| (model(days) - demand).sqr()).sum()
    };
    let fit = infima::minimize(squares, [(1.0, 1000.0), (0.0, 10.0)])?;

    println!("{:?}: the least sum of squares is in {:.10}", fit.status(), fit.minimum());
    for best in fit.minimizers() {
        println!("final demand in {:.10}", best.bounds()[0]);
        println!("rate in {:.10}", best.bounds()[1]);
        println!("proven to hold exactly one minimizer: {}", best.is_unique());
    }
    Ok(())
}
