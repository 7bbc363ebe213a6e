//! The gradient on each box, and the steps that need no more.

use super::{Pass, Step, monotonicity};
use crate::ad::Regularity;
use crate::ad::engine::Lanes;
use crate::tree::batch::Batch;
use crate::{Device, Interval, Solver};

pub struct FirstOrder {
    monotonicity: bool,
    lanes: Option<Lanes>,
    moves: Vec<monotonicity::Moves>,
}

impl FirstOrder {
    pub fn new(solver: &Solver) -> Self {
        Self { monotonicity: solver.uses(Device::Monotonicity), lanes: None, moves: Vec::new() }
    }
}

impl Step for FirstOrder {
    fn is_optional(&self) -> bool {
        true
    }
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let Some(derived) = pass.model.gradients() else { return };
        let lanes = pass.evaluate(derived, &mut self.lanes, chosen.iter().map(|&k| batch.sides(k)));
        pass.stats.gradients += chosen.len() as u64;
        for (lane, &k) in chosen.iter().enumerate() {
            let (output, objective) =
                (|place| lanes.output(&derived.program, lane, place), &derived.layouts[0]);
            let regularity = lanes.regularity(&derived.program, lane, objective.regularity());
            if regularity == Regularity::Nowhere
                || !batch.raise(k, output(objective.value).inf(), pass.cutoff())
            {
                batch.discard(k);
                continue;
            }
            (batch.facts[k].regularity, batch.facts[k].has_gradient) = (regularity, true);
            batch.gradient_mut(k).fill(Interval::ZERO);
            objective
                .gradient_entries()
                .for_each(|(place, axis)| batch.gradient_mut(k)[axis] = output(place));

            if self.monotonicity {
                monotonicity::allowed_moves(
                    &derived.layouts[1..],
                    output,
                    batch.variables,
                    &mut self.moves,
                );
                monotonicity::apply(batch, k, &self.moves, pass);
            }
            // Kearfott's smear: how much the objective can change along each side.
            for axis in 0..batch.variables {
                let (side, slope) = (batch.sides(k)[axis], batch.gradient(k)[axis]);
                batch.scores_mut(k)[axis] = slope.mag() * (side.sup() - side.inf());
            }
        }
    }
}
