//! The natural enclosure with the cut-off test, and narrowing by f ≤ cut-off and g ≤ 0.
//!
//! It removes only points that are undefined, infeasible or above the cut-off, so it needs no
//! regularity. It also finds the regularity on which later steps depend.

use super::{Pass, Step, room_for};
use crate::Interval;
use crate::ad::Regularity;
use crate::ad::engine::Narrowing;
use crate::model::Model;
use crate::tree::batch::Batch;

/// The most backward passes on one batch.
const ROUNDS: usize = 4;

pub struct Propagation {
    narrows: bool,
    memory: Option<Narrowing>,
    /// Recent boxes, and those of them that the backward pass shrank well.
    tried: f32,
    shrunk: f32,
    batches: u32,
}

/// Asks of one lane that the constraints hold and that the objective be at most `cutoff`.
pub fn restrict(model: &Model, memory: &mut Narrowing, lane: usize, cutoff: f64) {
    for (k, layout) in model.values.layouts.iter().enumerate() {
        let most = if k == 0 { cutoff } else { 0.0 };
        memory.restrict(
            model.propagator(),
            lane,
            layout.value,
            Interval::between(f64::NEG_INFINITY, most),
        );
    }
}

impl Propagation {
    pub fn new(narrows: bool) -> Self {
        Self { narrows, memory: None, tried: 0.0, shrunk: 0.0, batches: 0 }
    }
}

impl Step for Propagation {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let (model, count) = (pass.model, chosen.len());
        let (propagator, layouts) = (model.propagator(), &model.values.layouts);
        let memory = room_for(count, &mut self.memory, Narrowing::capacity, |capacity| {
            Narrowing::new(propagator, capacity)
        });
        chosen.iter().enumerate().for_each(|(lane, &k)| memory.load(lane, batch.sides(k)));
        memory.forward(propagator, count, false);
        pass.charge(count, model.values.cost);
        pass.stats.values += count as u64;

        for (lane, &k) in chosen.iter().enumerate() {
            let regularity =
                |f: usize| memory.regularity(propagator, lane, layouts[f].regularity());
            let value = |f: usize| memory.output(propagator, lane, layouts[f].value);
            let mut constraints = 1..layouts.len();
            let facts = &mut batch.facts[k];
            (facts.regularity, facts.highest) = (regularity(0), value(0).sup());
            facts.unconstrained = constraints
                .clone()
                .all(|g| value(g).sup() < 0.0 && regularity(g) >= Regularity::Lipschitz);
            facts.live = regularity(0) != Regularity::Nowhere
                && constraints
                    .all(|g| value(g).inf() <= 0.0 && regularity(g) != Regularity::Nowhere);
            batch.raise(k, value(0).inf(), pass.cutoff());
        }

        self.batches += 1;
        let pays =
            self.tried < 48.0 || self.shrunk > 0.1 * self.tried || self.batches.is_multiple_of(16);
        for round in 0..if self.narrows && pays { ROUNDS } else { 0 } {
            if round > 0 {
                memory.forward(propagator, count, true);
            }
            (0..count).for_each(|lane| restrict(model, memory, lane, pass.cutoff()));
            memory.backward(propagator, count);
            pass.charge(count, 3 * model.values.cost);

            let outcome = take_sides(batch, chosen.iter().copied().enumerate(), memory);
            for (lane, &k) in chosen.iter().enumerate() {
                batch.raise(k, memory.output(propagator, lane, 0).inf(), pass.cutoff());
            }
            if round == 0 {
                (self.tried, self.shrunk) =
                    (0.9 * self.tried + outcome.tried, 0.9 * self.shrunk + outcome.shrunk);
            }
            if !outcome.is_brisk() {
                break;
            }
        }
    }
}

/// How many boxes a backward pass had to work on, how many of them it shrank well or emptied, and
/// how many it emptied.
pub struct Outcome {
    tried: f32,
    shrunk: f32,
    emptied: f32,
}

impl Outcome {
    /// Whether another pass is likely to pay.
    pub fn is_brisk(&self) -> bool {
        2.0 * (self.shrunk - self.emptied) > self.tried - self.emptied
    }
}

/// Gives each box what narrowing has left of it on its lane.
pub fn take_sides(
    batch: &mut Batch,
    lanes: impl Iterator<Item = (usize, usize)>,
    memory: &Narrowing,
) -> Outcome {
    let mut outcome = Outcome { tried: 0.0, shrunk: 0.0, emptied: 0.0 };
    for (lane, k) in lanes {
        if !batch.facts[k].live {
            continue;
        }
        let (is_empty, mut left) = (memory.is_empty(lane), 1.0);
        for (axis, side) in batch.boxes.sides_mut(k).iter_mut().enumerate() {
            let old = std::mem::replace(side, memory.side(lane, axis));
            left *= if old == *side {
                1.0
            } else {
                ((side.sup() - side.inf()) / (old.sup() - old.inf())).max(0.0)
            };
        }
        batch.facts[k].live = !is_empty;
        outcome.tried += 1.0;
        outcome.shrunk += f32::from(left < 0.7 || is_empty);
        outcome.emptied += f32::from(is_empty);
    }
    outcome
}
