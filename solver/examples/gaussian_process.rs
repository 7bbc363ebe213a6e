//! The length scale and the noise that make some data most likely under a Gaussian process.
//!
//! The likelihood has one peak that explains the data as a signal, and a plateau that explains them
//! as noise, on which a local method stalls.
//!
//! `cargo run --release --example gaussian_process`

use infima::ad::nalgebra::{DMatrix, DVector};
use infima::linalg::Cholesky;
use infima::{Error, Expr, Real};

const SAMPLES: usize = 12;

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
    let fit = infima::minimize(objective, [(0.1, 10.0), (0.05, 2.0)])?;

    println!("{:?}: the least value is in {:.8}", fit.status(), fit.minimum());
    for best in fit.minimizers() {
        println!("length scale in {:.8}", best.bounds()[0]);
        println!("noise in {:.8}", best.bounds()[1]);
    }
    Ok(())
}
