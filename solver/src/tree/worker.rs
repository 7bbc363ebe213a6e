//! The search loop: take a batch of boxes, apply the steps, put the rest back.

use super::batch::Batch;
use super::frontier::Exchange;
use super::payoff::Payoff;
use crate::methods::Recipe;
use crate::steps::{Pass, Setting, Step};
use crate::{Interval, Stats};

/// The most passes between two visits to the shared queue.
const LONGEST_DIVE: u64 = 64;

/// One thread's steps and memory.
pub struct Worker {
    steps: Vec<(Box<dyn Step>, Payoff)>,
    batch: Batch,
    batch_size: usize,
    dives: bool,
    chosen: Vec<usize>,
    pub stats: Stats,
    /// In the units of a program's cost.
    pub work: u64,
    pub discarded: Vec<Vec<Interval>>,
}

impl Worker {
    pub fn new(recipe: Recipe, variables: usize) -> Self {
        Self {
            steps: recipe.steps.into_iter().map(|step| (step, Payoff::default())).collect(),
            batch: Batch::new(variables),
            batch_size: recipe.batch_size,
            dives: recipe.dives,
            chosen: Vec::new(),
            stats: Stats::default(),
            work: 0,
            discarded: Vec::new(),
        }
    }

    /// Works until no box is left, the quota is used up, or a limit is reached.
    pub fn run(&mut self, exchange: &Exchange, setting: Setting) {
        let mut pass = Pass::new(setting, std::mem::take(&mut self.stats), self.work);
        while let Some(loan) = exchange.borrow(&mut self.batch, self.batch_size, &pass) {
            // A long search stays with its own pieces for a while, which spares the shared heap.
            let dive = if self.dives {
                (pass.stats.boxes / (64 * self.batch_size as u64)).min(LONGEST_DIVE)
            } else {
                0
            };
            let start = pass.work;
            for _ in 0..=dive {
                self.batch.begin(self.batch_size);
                self.pass(&mut pass);
                if self.batch.pending.is_empty()
                    || exchange.is_recalled()
                    || pass.control.limit().is_some()
                {
                    break;
                }
            }
            let waiting = loan.repay(&mut self.batch, pass.work - start, pass.cutoff());
            pass.stats.most_waiting = pass.stats.most_waiting.max(waiting as u64);
        }
        (self.stats, self.work) = (pass.stats, pass.work);
    }

    fn pass(&mut self, pass: &mut Pass) {
        let (count, batch) = (self.batch.boxes.len(), &mut self.batch);
        pass.control.count_boxes(count);
        pass.stats.boxes += count as u64;
        pass.charge(count, 300 + 100 * batch.variables);
        for (step, payoff) in &mut self.steps {
            pass.refresh();
            self.chosen.clear();
            self.chosen.extend(
                (0..batch.boxes.len())
                    .filter(|&k| batch.raise(k, f64::NEG_INFINITY, pass.cutoff())),
            );
            if step.is_optional() {
                payoff.apply(step.as_mut(), batch, &mut self.chosen, pass);
            } else if !self.chosen.is_empty() {
                step.apply(batch, &self.chosen, pass);
            }
        }
        let room = pass.control.solver.recorded_boxes.saturating_sub(self.discarded.len());
        let discarded = (0..batch.boxes.len()).filter(|&k| !batch.facts[k].kept).take(room);
        self.discarded.extend(discarded.map(|k| batch.entered.sides(k).to_vec()));
    }
}
