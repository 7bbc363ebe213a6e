//! A method, as the loop sees it: steps in stages, and an order for the queue.

use super::batch::Batch;
use super::pass::{Pass, Step};
use super::payoff::Payoff;
use super::queue::Priority;
use crate::api::solver::Solver;
use crate::context::setting::Aim;
use crate::model::Model;

/// Steps that run one after the other on the same boxes.
pub struct Stage {
    steps: Vec<Box<dyn Step>>,
    /// If the stage is to be skipped where it does not pay.
    payoff: Option<Payoff>,
    /// The boxes that a thread takes before the stage begins.
    delay: u64,
    live: Vec<usize>,
}

impl Stage {
    pub fn always(steps: Vec<Box<dyn Step>>) -> Self {
        Self { steps, payoff: None, delay: 0, live: Vec::new() }
    }

    pub fn while_it_pays(steps: Vec<Box<dyn Step>>) -> Self {
        Self { payoff: Some(Payoff::new()), ..Self::always(steps) }
    }

    pub fn after(self, boxes: u64) -> Self {
        Self { delay: boxes, ..self }
    }

    pub fn apply(&mut self, batch: &mut Batch, pass: &mut Pass) {
        let Self { steps, payoff, delay, live } = self;
        if steps.is_empty() || pass.tally.boxes < *delay {
            return;
        }
        let keep_live = |chosen: &mut Vec<usize>, batch: &mut Batch, pass: &mut Pass| {
            pass.refresh();
            if !pass.model.integers.is_empty() {
                chosen.iter().for_each(|&k| batch.round(k, pass.model));
            }
            batch.keep_under(chosen, pass.cutoff());
        };
        live.clear();
        live.extend(0..batch.boxes.len());
        keep_live(live, batch, pass);
        if let Some(payoff) = payoff {
            payoff.choose(batch, live, pass);
        }
        for step in steps {
            if !live.is_empty() {
                step.apply(batch, live, pass);
                keep_live(live, batch, pass);
            }
        }
        if let Some(payoff) = payoff {
            payoff.record(batch, pass);
        }
    }
}

pub struct Recipe {
    /// The last of them must leave no box live.
    pub stages: Vec<Stage>,
    pub batch_size: usize,
    /// Whether a long search may depart from the queue's order.
    pub dives: bool,
}

/// Where a search gets its steps, anew for each thread, and its order.
#[derive(Clone, Copy)]
pub struct Scheme {
    pub recipe: fn(&Model, &Solver) -> Recipe,
    pub priority: fn(&Solver, Aim) -> Priority,
    /// The leaner scheme of a rival search, if there is to be one.
    pub rival: fn(&Model, &Solver) -> Option<Self>,
}
