//! Whether a costly stage is gaining: whether it removes enough of its boxes for what it costs.
//!
//! The record is kept for each depth apart, since most steps pay only once the boxes are small.

use super::batch::Batch;
use super::pass::{Pass, Tally};
use super::portfolio::STAGE;

/// The number of records. A box's level is its depth divided by the number of variables.
const LEVELS: usize = 48;
/// Boxes on which a step is tried before it is judged.
const TRIAL: f32 = 24.0;
/// The fraction of its boxes that a step has to remove if it costs far more than all the others.
const DEAREST: f32 = 0.3;
/// What shrinking a box to nothing counts for, beside discarding it.
const SHRINKING: f32 = 0.75;
/// A long record is multiplied by this for each new box, so that it follows the search.
const FADING: f32 = 0.99;
/// The most boxes of one pass on which a stage is retried although it has not paid at their depth.
const RETRIES: usize = 8;

#[derive(Clone, Copy, Default)]
struct DepthRecord {
    boxes: f32,
    gain: f32,
}

pub struct Payoff {
    records: [DepthRecord; LEVELS],
    spent: Tally,
    /// The part of that work which went to retries, at depths where the stage has not been paying.
    debt: u64,
    /// The thread's work when the stage last began, its boxes, and their widths.
    start: u64,
    chosen: Vec<usize>,
    widths: Vec<f64>,
}

fn level(batch: &Batch, k: usize) -> usize {
    (batch.inherited(k).depth as usize / batch.variables.max(2)).min(LEVELS - 1)
}

impl Payoff {
    pub fn new() -> Self {
        let (records, spent) = ([DepthRecord::default(); LEVELS], Tally::default());
        Self { records, spent, debt: 0, start: 0, chosen: Vec::new(), widths: Vec::new() }
    }

    /// Whether a step removes the fraction `needed` at a level. A new level is judged by the last.
    fn pays(&self, level: usize, needed: f32) -> bool {
        let mut records = self.records[..=level].iter().rev();
        let (own, earlier) = (self.records[level], records.find(|record| record.boxes >= TRIAL));
        let is_good = |record: &DepthRecord| record.gain >= needed * record.boxes;
        earlier.is_none_or(is_good) || (own.boxes > 0.0 && is_good(&own))
    }

    /// Keeps those of the `chosen` boxes on which the stage is likely to pay.
    pub fn choose(&mut self, batch: &Batch, chosen: &mut Vec<usize>, pass: &Pass) {
        // The dearer the step beside the others, the more boxes it has to remove.
        let own = self.spent.work as f32 / self.spent.boxes.max(1) as f32;
        let others = (pass.tally.work - self.spent.work) as f32 / pass.tally.boxes as f32;
        let needed = DEAREST * own / (own + 2.0 * others);
        let mut retries = if STAGE.allows(self.debt, pass.tally.work) { RETRIES } else { 0 };
        chosen.retain(|&k| {
            let (is_open, pays) = (!pass.is_settled(batch, k), self.pays(level(batch, k), needed));
            let is_retried = is_open && !pays && retries > 0;
            if is_retried {
                (retries, self.debt) = (retries - 1, self.debt + own as u64);
            }
            is_retried || (is_open && pays)
        });
        self.start = pass.tally.work;
        self.chosen.clone_from(chosen);
        self.widths.clear();
        self.widths.extend(
            chosen.iter().flat_map(|&k| batch.sides(k)).map(|side| side.sup() - side.inf()),
        );
    }

    /// Notes what the stage has cost and removed since the boxes were chosen.
    pub fn record(&mut self, batch: &Batch, pass: &Pass) {
        self.spent.work += pass.tally.work - self.start;
        self.spent.boxes += self.chosen.len() as u64;
        for (&k, widths) in self.chosen.iter().zip(self.widths.chunks(batch.variables.max(1))) {
            let gain = if batch.facts[k].live && !pass.is_settled(batch, k) {
                let ratios = batch
                    .sides(k)
                    .iter()
                    .zip(widths)
                    .map(|(side, old)| ((side.sup() - side.inf()) / old).min(1.0));
                SHRINKING * (1.0 - ratios.product::<f64>()) as f32
            } else {
                1.0
            };
            let record = &mut self.records[level(batch, k)];
            let fading = if record.boxes > 4.0 * TRIAL { FADING } else { 1.0 };
            *record = DepthRecord {
                boxes: record.boxes * fading + 1.0,
                gain: record.gain * fading + gain,
            };
        }
    }
}
