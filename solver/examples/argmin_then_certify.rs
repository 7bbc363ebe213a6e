//! L-BFGS from the argmin crate, fed with infima's gradients. Its answer is then put to the proof.
//!
//! `cargo run --release --example argmin_then_certify`

use argmin::core::{CostFunction, Error, Executor, Gradient, State};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;
use infima::{Interval, Problem, Real, Solver, ad};

/// The Styblinski-Tang function, which has a local minimum in each quadrant.
fn objective<T: Real>(x: &[T]) -> T {
    x.iter().map(|&x| (x.powi(4) - x.sqr() * 16.0 + x * 5.0) * 0.5).sum()
}

struct Objective;

impl CostFunction for Objective {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, Error> {
        Ok(objective(x))
    }
}

impl Gradient for Objective {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, x: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(ad::gradient(objective, [x[0], x[1]]).gradient().as_slice().to_vec())
    }
}

fn main() -> Result<(), Error> {
    let problem = Problem::new(objective, [(-5.0, 5.0); 2])?;
    for start in [vec![2.5, -2.5], vec![-2.5, -2.5]] {
        println!("from {start:?}:");
        let run = Executor::new(Objective, LBFGS::new(MoreThuenteLineSearch::new(), 5))
            .configure(|state| state.param(start).max_iters(50))
            .run()?;
        let point = run.state().get_best_param().ok_or(Error::msg("L-BFGS gave no point"))?;
        let value = objective(&[Interval::from(point[0]), Interval::from(point[1])]);
        println!("  L-BFGS stops at {point:.6?} with a value in {value:.9}");

        let minimum = Solver::new().guess(point.clone()).minimize(&problem)?.minimum();
        if value.inf() > minimum.sup() {
            println!("  proven not global: the minimum is in {minimum:.9}");
        } else {
            println!("  proven within {:.1e} of the global minimum", (value - minimum).sup());
        }
    }
    Ok(())
}
