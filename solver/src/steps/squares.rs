//! A convex bound for a sum of squares: each residual is linearized with a proven remainder, and the
//! quadratic that results is minimized over the box.
//!
//! The box then shrinks to the ellipsoid on which that quadratic is under the cut-off. A parameter
//! that enters linearly causes no remainder, so it is found this way and seldom split.

use super::affine::Linearization;
use super::{Pass, Step, room_for};
use crate::Interval;
use crate::ad::engine::{Quadratic, Squares};
use crate::model::Model;
use crate::tree::batch::Batch;

/// How often the weights of the residuals are fitted to the last minimizer.
const ROUNDS: usize = 3;

pub struct SumOfSquares {
    residuals: usize,
    /// Whether there are enough residuals that no other step can match this one.
    is_fit: bool,
    linearization: Linearization,
    squares: Option<Squares>,
    quadratic: Quadratic,
    points: Vec<f64>,
    frame: Vec<Interval>,
}

impl SumOfSquares {
    pub fn new(model: &Model) -> Self {
        let residuals = model.sum().squares();
        Self {
            residuals,
            is_fit: residuals > 2 * model.variables(),
            linearization: Linearization::default(),
            squares: None,
            quadratic: Quadratic::default(),
            points: Vec::new(),
            frame: Vec::new(),
        }
    }
}

impl Step for SumOfSquares {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let Some(program) = pass.model.residuals() else { return };
        let n = batch.variables;
        let (forms, boxes) = self.linearization.run(program, batch, chosen, pass);
        let squares = room_for(boxes.len(), &mut self.squares, Squares::capacity, |_| {
            Squares::new(program, forms, n)
        });
        let typical =
            (pass.incumbent.upper().abs() / self.residuals as f64).sqrt().clamp(1e-9, 1e100);
        self.points.resize(boxes.len() * n, 0.0);

        for round in 0..ROUNDS {
            squares.assemble(program, forms, boxes.len(), typical, round > 0);
            pass.charge(boxes.len(), self.residuals * (10 + n * n / 3));
            for ((lane, &k), point) in boxes.iter().enumerate().zip(self.points.chunks_mut(n)) {
                if !batch.facts[k].live {
                    continue;
                }
                squares.quadratic(lane, &mut self.quadratic);
                let lower = self.quadratic.minimize((round > 0).then_some(point));
                pass.charge(1, 300 + 8 * n * n * n);
                if !batch.raise(k, lower, pass.cutoff()) {
                    continue;
                }
                point.copy_from_slice(self.quadratic.point());
                squares.aim(lane, point);
                if round + 1 == ROUNDS {
                    self.frame.clear();
                    self.frame.extend(batch.sides(k));
                    self.quadratic.confine(pass.cutoff(), |axis, range| {
                        _ = batch.narrow_scaled(k, axis, self.frame[axis], range)
                    });
                    if batch.facts[k].unconstrained
                        && (0..n).any(|axis| squares.blame(lane, axis) > 0.0)
                    {
                        (0..n)
                            .for_each(|axis| batch.scores_mut(k)[axis] = squares.blame(lane, axis));
                    }
                }
            }
        }
    }

    fn is_optional(&self) -> bool {
        !self.is_fit
    }
}
