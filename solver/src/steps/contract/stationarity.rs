//! Narrowing by ∂f/∂xᵢ = 0 on the gradient's program, or by its sign at a face of the domain.
//!
//! The condition holds at a minimizer where f is smooth and no constraint is active. It is enough that
//! f be smooth at the points with f ≤ cut-off and at their limits, so the guards are judged after
//! narrowing by that inequality. This admits a box with a pole on its edge at which f tends to +∞.

use infima_ad::engine::Hc4;
use infima_ad::{Interval, Regularity};

use super::propagation::take_sides;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

const ROUNDS: usize = 6;

#[derive(Default)]
pub struct Stationarity {
    hc4: Option<Hc4>,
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
        let Some(hc4) = own(&mut self.hc4, (count > 0).then(|| model.stationarity()).flatten())
        else {
            return;
        };
        pass.charge(hc4.enclose(batch.each(&self.boxes)));
        (0..count).for_each(|lane| {
            hc4.require(lane, 0, Interval::between(f64::NEG_INFINITY, pass.cutoff()))
        });

        let is_smooth = |hc4: &Hc4, lane| hc4.get(lane).regularity() == Regularity::Smooth;
        if !(0..count).all(|lane| is_smooth(hc4, lane)) {
            pass.charge(hc4.backward());
            hc4.forget_regularities();
            pass.charge(hc4.forward());
        }
        self.smooth.clear();
        self.smooth.extend(
            self.boxes.iter().copied().enumerate().filter(|&(lane, _)| is_smooth(hc4, lane)),
        );

        let allowed = |axis: usize, side| {
            let bounds = model.bounds[axis];
            if bounds.is_integer() {
                return Interval::ENTIRE;
            }
            let least = if bounds.upper_face(side).is_empty() { 0.0 } else { f64::NEG_INFINITY };
            Interval::between(
                least,
                if bounds.lower_face(side).is_empty() { 0.0 } else { f64::INFINITY },
            )
        };
        for round in 0..if self.smooth.is_empty() { 0 } else { ROUNDS } {
            if round > 0 {
                pass.charge(hc4.forward());
            }
            self.smooth.iter().for_each(|&(lane, _)| hc4.require_gradient(lane, allowed));
            pass.charge(2 * hc4.backward());
            if !take_sides(batch, self.smooth.iter().copied(), hc4) {
                break;
            }
        }
    }
}
