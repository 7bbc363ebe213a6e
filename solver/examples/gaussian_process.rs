//! The length scale and the noise that make some data most likely under a Gaussian process.
//!
//! The likelihood is level in the length scale wherever that is short, and a local method stalls there.
//!
//! `cargo run --release --example gaussian_process`

use infima::ad::nalgebra::{DMatrix, DVector};
use infima::linalg::Cholesky;
use infima::{Error, Expr, Problem, Real, Solver};

const SAMPLES: usize = 16;

/// The negative logarithm of the likelihood, less a constant.
fn surprise<T: Real>(times: &[f64], values: &DVector<f64>, length: T, noise: T) -> T {
    let covariance = DMatrix::from_fn(times.len(), times.len(), |i, j| match times[i] - times[j] {
        _ if i == j => noise.sqr() + 1.0,
        gap => (length.powi(-2) * (-0.5 * gap * gap)).exp(),
    });
    // No eigenvalue is under the noise's variance, so this floor only helps the enclosures.
    let factors = Cholesky::with_floor(&covariance, noise.sqr() * 0.5);
    (factors.inverse_form(&values.map(T::from)) + factors.log_determinant()) * 0.5
}

fn main() -> Result<(), Error> {
    let times: Vec<f64> =
        (0..SAMPLES).map(|k| k as f64).map(|k| 0.6 * k + 0.2 * (2.3 * k).sin()).collect();
    let values = DVector::from_fn(SAMPLES, |k, _| times[k].sin() + 0.25 * (2.9 * k as f64).cos());
    let objective = |p: &[Expr]| surprise(&times, &values, p[0], p[1]);
    let problem = Problem::new(objective, [(0.1, 10.0), (0.05, 2.0)])?;
    let fit = Solver::new().threads(1).minimize(&problem)?;

    let (boxes, seconds) = (fit.stats().boxes, fit.stats().seconds);
    println!("{:?} after {boxes} boxes and {seconds:.3} s", fit.status());
    println!("the least value is in {:.8}", fit.minimum());
    for best in fit.minimizers() {
        println!("length scale in {:.8}", best.bounds()[0]);
        println!("noise in {:.8}", best.bounds()[1]);
    }
    Ok(())
}
