//! The search loop: take a batch of boxes, apply the steps, put the rest back.

use infima_ad::Interval;
use infima_ad::engine::Charge;

use super::batch::Batch;
use super::exchange::Exchange;
use super::pass::{Pass, Tally};
use super::recipe::Recipe;
use crate::api::stats::Stats;
use crate::context::setting::Setting;

/// The most passes between two visits to the shared queue.
const LONGEST_DIVE: u64 = 64;
/// After this much work on one batch, the time is looked at between its stages.
const LONG_PASS: u64 = 1_000_000;

/// An estimate of the memory of one worker's steps, without the tables that they evaluate in.
const STEPS_BYTES: usize = 16 << 10;

/// The work that is counted for each box in a pass, in addition to what the steps count.
pub fn box_cost(variables: usize) -> usize {
    300 + 100 * variables
}

/// One thread's steps and memory.
pub struct Worker {
    recipe: Recipe,
    batch: Batch,
    tally: Tally,
    charge: Charge,
}

/// What a worker hands in when it stops.
pub struct WorkDone {
    pub stats: Stats,
    pub work: u64,
    pub discarded: Vec<Vec<Interval>>,
}

impl Worker {
    pub fn new(recipe: Recipe, variables: usize) -> Self {
        Self {
            recipe,
            batch: Batch::new(variables),
            tally: Tally::default(),
            charge: Charge::default(),
        }
    }

    /// Works until no box is left, the quota is used up, or a limit is reached. It keeps up to `room`
    /// of the boxes that it discards.
    pub fn run(&mut self, exchange: &Exchange, setting: Setting, room: usize) -> WorkDone {
        let (mut pass, mut discarded) = (Pass::new(setting, self.tally), Vec::new());
        let size = self.recipe.batch_size;
        while let Some(lease) = exchange.lease(&mut self.batch, size, &pass) {
            // Once it has done many boxes, a thread works on the halves of its own boxes for several
            // passes before it returns to the shared queue. That saves locking and heap operations.
            let longest = if self.recipe.dives { LONGEST_DIVE } else { 0 };
            let start = pass.tally;
            for _ in 0..=longest.min(start.boxes / (64 * size as u64)) {
                self.pass(&mut pass);
                discarded
                    .extend(self.batch.discarded().take(room - discarded.len()).map(Vec::from));
                if self.batch.pending.is_empty()
                    || exchange.is_recalled()
                    || pass.tally.work - start.work > exchange.longest_lease
                    || pass.control.limit().is_some()
                {
                    break;
                }
            }
            let waiting = lease.end(&mut self.batch, pass.tally.work - start.work, pass.cutoff());
            pass.stats.most_waiting = pass.stats.most_waiting.max(waiting as u64);
        }
        let before = std::mem::replace(&mut self.tally, pass.tally);
        let stats = Stats { boxes: pass.tally.boxes - before.boxes, ..pass.stats };
        WorkDone { stats, work: pass.tally.work - before.work, discarded }
    }

    fn pass(&mut self, pass: &mut Pass) {
        let batch = &mut self.batch;
        let count = batch.begin(self.recipe.batch_size);
        self.charge.set(self.charge.bytes().max(STEPS_BYTES + batch.bytes()));
        pass.control.count_boxes(count);
        pass.tally.boxes += count as u64;
        pass.charge(count * box_cost(batch.variables));
        let start = pass.tally.work;
        for stage in &mut self.recipe.stages {
            if pass.tally.work > start + LONG_PASS && pass.control.budget.is_spent() {
                return batch.put_back();
            }
            stage.apply(batch, pass);
        }
    }
}
