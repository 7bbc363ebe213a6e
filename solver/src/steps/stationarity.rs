//! Narrowing by ∂f/∂xᵢ = 0 on the gradient's program, or by its sign at a face of the domain.
//!
//! The condition holds at a minimizer where f is smooth and no constraint is active. It is enough that
//! f be smooth at the points with f ≤ cut-off and at their limits, so the guards are judged after
//! narrowing by that inequality. This admits a box with a pole on its edge at which f tends to +∞.

use super::propagation::take_sides;
use super::{Pass, Step, room_for};
use crate::Interval;
use crate::ad::Regularity;
use crate::ad::engine::Narrowing;
use crate::tree::batch::Batch;

const ROUNDS: usize = 6;

#[derive(Default)]
pub struct Stationarity {
    memory: Option<Narrowing>,
    boxes: Vec<usize>,
    /// The lanes and the boxes on which the condition holds.
    smooth: Vec<(usize, usize)>,
}

impl Step for Stationarity {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        self.boxes.clear();
        self.boxes.extend(
            chosen.iter().filter(|&&k| batch.facts[k].unconstrained && batch.is_bounded(k)),
        );
        let (model, count) = (pass.model, self.boxes.len());
        let Some((propagator, layout)) = (count > 0).then(|| model.stationarity()).flatten() else {
            return;
        };
        let cost = propagator.program().cost();
        let memory = room_for(count, &mut self.memory, Narrowing::capacity, |capacity| {
            Narrowing::new(propagator, capacity)
        });
        self.boxes.iter().enumerate().for_each(|(lane, &k)| memory.load(lane, batch.sides(k)));
        memory.forward(propagator, count, false);
        pass.charge(count, cost);
        (0..count).for_each(|lane| {
            memory.restrict(
                propagator,
                lane,
                layout.value,
                Interval::between(f64::NEG_INFINITY, pass.cutoff()),
            )
        });

        let is_smooth = |memory: &Narrowing, lane| {
            memory.regularity(propagator, lane, layout.regularity()) == Regularity::Smooth
        };
        if !(0..count).all(|lane| is_smooth(memory, lane)) {
            memory.backward(propagator, count);
            memory.forget_regularities(propagator, count);
            memory.forward(propagator, count, true);
            pass.charge(count, 2 * cost);
        }
        self.smooth.clear();
        self.smooth.extend(
            self.boxes.iter().copied().enumerate().filter(|&(lane, _)| is_smooth(memory, lane)),
        );

        for round in 0..if self.smooth.is_empty() { 0 } else { ROUNDS } {
            if round > 0 {
                memory.forward(propagator, count, true);
            }
            for &(lane, _) in &self.smooth {
                for (place, axis) in layout.gradient_entries() {
                    let (bounds, side) = (model.bounds[axis], memory.side(lane, axis));
                    let least =
                        if bounds.upper_face(side).is_empty() { 0.0 } else { f64::NEG_INFINITY };
                    let most = if bounds.lower_face(side).is_empty() { 0.0 } else { f64::INFINITY };
                    memory.restrict(propagator, lane, place, Interval::between(least, most));
                }
            }
            memory.backward(propagator, count);
            pass.charge(count, 4 * cost);
            if !take_sides(batch, self.smooth.iter().copied(), memory).is_brisk() {
                break;
            }
        }
    }

    fn is_optional(&self) -> bool {
        true
    }
}
