//! Fits three oscillators through 100 steps of the Runge-Kutta method each, with no starting guess.
//!
//! Plain intervals wrap long before the last step, so the solver turns to Taylor models by itself.
//!
//! `cargo run --release --example oscillators`

use infima::ad::nalgebra::Vector2;
use infima::{Error, Expr, Problem, Real, Solver};

const STEPS: usize = 100;
const STEP: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
enum Oscillator {
    LotkaVolterra,
    VanDerPol,
    Pendulum,
}

impl Oscillator {
    fn velocity<T: Real>(self, state: Vector2<T>, a: T, b: T) -> Vector2<T> {
        let (x, y) = (state[0], state[1]);
        match self {
            Self::LotkaVolterra => Vector2::new(a * x * (T::one() - y), b * y * (x - 1.0)),
            Self::VanDerPol => Vector2::new(y, a * (T::one() - x.sqr()) * y - b * x),
            Self::Pendulum => Vector2::new(y, -a * x.sin() - b * y),
        }
    }

    /// The first coordinate after each step.
    fn simulate<T: Real>(self, a: T, b: T) -> impl Iterator<Item = T> {
        let (mut state, h) = (Vector2::new(1.2, 1.1).map(T::from), T::from(STEP));
        (0..STEPS).map(move |_| {
            let k1 = self.velocity(state, a, b);
            let k2 = self.velocity(state + k1 * (h / 2.0), a, b);
            let k3 = self.velocity(state + k2 * (h / 2.0), a, b);
            let k4 = self.velocity(state + k3 * h, a, b);
            state += (k1 + (k2 + k3) * T::from(2.0) + k4) * (h / 6.0);
            state[0]
        })
    }
}

fn main() -> Result<(), Error> {
    use Oscillator::*;
    for (model, a, b) in [(LotkaVolterra, 3.0, 1.0), (VanDerPol, 1.5, 2.0), (Pendulum, 4.0, 0.2)] {
        let noise = (0..).map(|k| 0.01 * (1.7 * f64::from(k)).sin());
        let data: Vec<f64> = model.simulate(a, b).zip(noise).map(|(x, noise)| x + noise).collect();
        let squares = |p: &[Expr]| {
            model.simulate(p[0], p[1]).zip(&data).map(|(x, &seen)| (x - seen).sqr()).sum()
        };
        let fit = Solver::new().threads(1).minimize(&Problem::new(squares, [(0.0, 10.0); 2])?)?;

        let (boxes, seconds) = (fit.stats().boxes, fit.stats().seconds);
        println!("{model:?}: {:?} after {boxes} boxes and {seconds:.3} s", fit.status());
        println!("  the least sum of squares is in {:.8}", fit.minimum());
        for best in fit.minimizers() {
            println!("  a in {:.8}, b in {:.8}", best.bounds()[0], best.bounds()[1]);
        }
    }
    Ok(())
}
