//! A convex bound for a sum of squares: each residual is linearized with a proven remainder, and the
//! quadratic that results is minimized over the box.
//!
//! The box then shrinks to the ellipsoid on which that quadratic is under the cut-off. A parameter
//! that enters linearly causes no remainder, so it is found this way and seldom split.

use infima_ad::Interval;
use infima_ad::engine::{Quadratic, Squares};

use crate::model::Model;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

/// How often the weights of the residuals are fitted to the last minimizer.
const ROUNDS: usize = 3;
/// How much of the way to the best weights each fit goes. All of it would oscillate.
const DAMPING: f64 = 0.75;

pub struct SumOfSquares {
    /// The residuals as they are, or as quotients.
    source: fn(&Model) -> Option<&Squares>,
    squares: Option<Squares>,
    residuals: Option<usize>,
    quadratic: Quadratic,
    points: Vec<f64>,
    frame: Vec<Interval>,
}

impl SumOfSquares {
    pub fn new(source: fn(&Model) -> Option<&Squares>) -> Self {
        let (points, frame, quadratic) = Default::default();
        Self { source, squares: None, residuals: None, quadratic, points, frame }
    }
}

impl Step for SumOfSquares {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let Some(squares) = own(&mut self.squares, (self.source)(pass.model)) else { return };
        let residuals = *self.residuals.get_or_insert_with(|| pass.model.sum().squares());
        let (n, boxes) = (batch.variables, batch.bounded(chosen));
        pass.charge(squares.enclose(batch.each(&boxes)));
        let typical = (pass.incumbent.upper().abs() / residuals as f64).sqrt().clamp(1e-9, 1e100);
        self.points.resize(boxes.len() * n, 0.0);

        for round in 0..ROUNDS {
            squares.assemble(typical, (round > 0).then_some(DAMPING));
            pass.charge(boxes.len() * residuals * (10 + n * n / 3));
            for ((lane, &k), point) in boxes.iter().enumerate().zip(self.points.chunks_mut(n)) {
                if !batch.facts[k].live {
                    continue;
                }
                squares.quadratic(lane, &mut self.quadratic);
                let lower = self.quadratic.minimize((round > 0).then_some(point));
                pass.charge(300 + 8 * n * n * n);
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
                        && (0..n).any(|axis| squares.share(lane, axis) > 0.0)
                    {
                        (0..n)
                            .for_each(|axis| batch.scores_mut(k)[axis] = squares.share(lane, axis));
                    }
                }
            }
        }
    }
}
