//! Random formulas, and their derivatives by differences of the oracle's values.

use astro_float::BigFloat;
use fastrand::Rng;
use infima_ad::{Interval, Real};

use crate::oracle::{BITS, ROUND, big, exact};
use crate::support::*;

pub const VARIABLES: usize = 3;

#[derive(Debug)]
enum Step {
    Constant(f64),
    Operation(&'static str, usize, usize),
    Select([usize; 3]),
}

/// Steps that follow the variables, each reading earlier values. The last is the result.
#[derive(Debug)]
pub struct Formula(Vec<Step>);

impl Formula {
    pub fn random(rng: &mut Rng) -> Self {
        let length = rng.usize(1..9);
        let step = |k| {
            let (last, mut any) = (VARIABLES + k - 1, || rng.usize(..VARIABLES + k));
            let [a, b, c] = [any(), any(), any()];
            let (a, b) = [(last, b), (a, last), (a, b)][rng.usize(..3)];
            match rng.u8(..20) {
                0 | 1 => Step::Constant([0.0, 1.0, -1.0, 2.0, 0.3, -2.5][rng.usize(..6)]),
                2 => Step::Select([c, a, b]),
                3..=8 => Step::Operation(BINARY[rng.usize(..3)], a, b),
                9..=12 => Step::Operation(BINARY[rng.usize(..BINARY.len())], a, b),
                _ => Step::Operation(UNARY[rng.usize(..UNARY.len())], last, last),
            }
        };
        Self((0..length).map(step).collect())
    }

    pub fn eval<T: Real>(&self, x: &[T]) -> T {
        let mut values = x.to_vec();
        for step in &self.0 {
            values.push(match *step {
                Step::Constant(c) => c.into(),
                Step::Operation(name, a, b) => apply(name, values[a], values[b]),
                Step::Select([by, a, b]) => values[by].select(values[a], values[b]),
            });
        }
        values[values.len() - 1]
    }

    /// The value, or `None` where it is undefined. It fails where the oracle's own rounding could
    /// decide a sign, or swamp a difference.
    pub fn exact(&self, x: &[BigFloat]) -> Result<Option<BigFloat>, Unreliable> {
        let mut values: Vec<_> = x.iter().cloned().map(Some).collect();
        for step in &self.0 {
            let value = match *step {
                Step::Constant(c) => Some(big(c)),
                Step::Operation(name, a, b) => {
                    values[a].as_ref().zip(values[b].as_ref()).and_then(|(a, b)| exact(name, a, b))
                }
                Step::Select([by, a, b]) => values[by].as_ref().and_then(|by| {
                    values[if by.is_zero() || by.is_negative() { a } else { b }].clone()
                }),
            };
            if let Some(y) = &value {
                let fraction = y.abs().fract();
                let gap = fraction.min(&big(1.0).sub(&fraction, BITS, ROUND));
                if y.abs() > big(1e6) || !gap.is_zero() && gap < big(1e-9) {
                    return Err(Unreliable);
                }
            }
            values.push(value);
        }
        Ok(values.pop().flatten())
    }

    /// The derivative by each of `variables` in turn, to about 20 digits for up to four.
    pub fn derivative(&self, x: &[BigFloat], variables: &[usize]) -> Option<BigFloat> {
        let Some((&i, rest)) = variables.split_first() else { return self.exact(x).ok()? };
        let step = 2f64.powi(-72);
        let beside = |step: f64| {
            let mut x = x.to_vec();
            x[i] = x[i].add(&big(step), BITS, ROUND);
            self.derivative(&x, rest)
        };
        Some(beside(step)?.sub(&beside(-step)?, BITS, ROUND).mul(&big(0.5 / step), BITS, ROUND))
    }
}

pub struct Unreliable;

/// A box of any size, often with an end on a kink or on the edge of a domain.
pub fn random_box(rng: &mut Rng) -> [Interval; VARIABLES] {
    let width = [1e-6, 0.01, 0.25, 1.0, 2.0][rng.usize(..5)];
    [(); VARIABLES].map(|()| match rng.u8(..6) {
        0 => interval(0.0, width) + f64::from(rng.i8(-1..=1)),
        1 => interval(-width, 0.0) + f64::from(rng.i8(-1..=1)),
        _ => interval(0.0, width) + (rng.f64() * 3.0 - 1.2),
    })
}

pub fn point_inside(rng: &mut Rng, x: [Interval; VARIABLES]) -> [f64; VARIABLES] {
    x.map(|x| x.inf() + x.wid() * (0.02 + 0.96 * rng.f64()))
}
