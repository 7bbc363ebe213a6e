//! A D-optimal design: where in [−1, 1] should four measurements be taken to fit a cubic best?
//!
//! It maximizes the determinant of the information matrix. That is singular wherever two of the
//! places meet. The answer is ±1 and ±1/√5, in each of the 24 orders.
//!
//! `cargo run --release --example optimal_design`

use infima::ad::nalgebra::{Matrix4, Vector4};
use infima::linalg::Cholesky;
use infima::{Error, Problem, Real, Solver};

fn log_information<T: Real>(places: &[T]) -> T {
    let regressors = places.iter().map(|&t| Vector4::new(T::one(), t, t.sqr(), t.powi(3)));
    let information: Matrix4<T> = regressors.map(|f| f * f.transpose()).sum();
    Cholesky::new(&information).log_determinant()
}

fn main() -> Result<(), Error> {
    let problem = Problem::new(log_information, [(-1.0, 1.0); 4])?;
    let design = Solver::new().threads(1).maximize(&problem)?;

    let (boxes, seconds) = (design.stats().boxes, design.stats().seconds);
    println!("{:?} after {boxes} boxes and {seconds:.3} s", design.status());
    println!("the largest log-determinant is in {:.8}", design.maximum());
    println!("there are {} best designs, of which the first is", design.maximizers().len());
    for place in design.maximizers().iter().take(1).flat_map(|best| best.bounds()) {
        println!("  {place:.8}");
    }
    Ok(())
}
