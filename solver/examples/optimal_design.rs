//! A D-optimal design: where in [−1, 1] should four measurements be taken to fit a cubic best?
//!
//! It maximizes the determinant of the information matrix. That is singular wherever two of the
//! places meet. The answer is ±1 and ±1/√5, in each of the 24 orders.
//!
//! `cargo run --release --example optimal_design`

use infima::ad::nalgebra::{Matrix4, Vector4};
use infima::linalg::Cholesky;
use infima::{Error, Real};

fn log_information<T: Real>(places: &[T]) -> T {
    let regressors = places.iter().map(|&t| Vector4::new(T::one(), t, t.sqr(), t.powi(3)));
    let information: Matrix4<T> = regressors.map(|f| f * f.transpose()).sum();
    Cholesky::new(&information).log_determinant()
}

fn main() -> Result<(), Error> {
    let design = infima::maximize(log_information, [(-1.0, 1.0); 4])?;

    println!("{:?}: the largest log-determinant is in {:.8}", design.status(), design.maximum());
    println!("there are {} best designs, of which the first is", design.maximizers().len());
    for place in design.maximizers().iter().take(1).flat_map(|best| best.bounds()) {
        println!("  {place:.8}");
    }
    Ok(())
}
