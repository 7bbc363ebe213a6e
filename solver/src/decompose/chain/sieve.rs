//! Which pairs and cells stay, and which cells are split next.

use infima_ad::Interval;
use infima_ad::engine::FastInterval;

use super::edge::Edge;
use super::messages::BLOCKED;
use crate::context::setting::Setting;

/// Pairs in this lowest part of the gap are refined. The others often go by themselves once those
/// are finer.
const LOW: f64 = 0.45;

/// How much a cell calls for a split.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum SplitPriority {
    None,
    /// It is in a low pair.
    Low,
    /// It also causes a fair share of that pair's shortfall.
    Causing,
}

#[derive(Clone, Copy)]
pub struct Verdict {
    /// A lower bound of f on the points left in the cell, or +∞ if there are none.
    pub lower: f64,
    pub priority: SplitPriority,
}

impl Verdict {
    pub const UNKNOWN: Self = Self { lower: f64::NEG_INFINITY, priority: SplitPriority::None };

    /// What two edges say of one cell.
    pub fn and(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), priority: self.priority.max(other.priority) }
    }
}

pub struct Sieve {
    constant: FastInterval,
    cutoff: f64,
    enough: f64,
    low: f64,
    edges: f64,
}

impl Sieve {
    /// `least` is about the least total of any pair.
    pub fn new(setting: Setting, constant: Interval, least: f64, edges: usize) -> Self {
        let (enough, lower) = (setting.enough(), least + constant.inf());
        let low = lower + LOW * (enough - lower).max(0.0);
        Self {
            constant: constant.into(),
            cutoff: setting.cutoff(),
            enough,
            low,
            edges: edges as f64,
        }
    }

    /// The lower bound of f through a pair, given that of the sum of terms, unless the pair goes.
    pub fn pass(&self, total: f64) -> Option<f64> {
        let lower = (FastInterval::point(total) + self.constant).lo;
        (total < BLOCKED && lower <= self.cutoff).then_some(lower)
    }

    /// What one edge says of the cells of its two ends.
    pub fn survey(
        &self,
        edge: &Edge,
        totals: impl Iterator<Item = f64>,
        cells: &[Vec<Interval>],
    ) -> [Vec<Verdict>; 2] {
        let mut verdicts = edge.ends.map(|axis| {
            vec![Verdict { lower: f64::INFINITY, priority: SplitPriority::None }; cells[axis].len()]
        });
        for (pair, total) in edge.pairs.iter().zip(totals) {
            let Some(lower) = self.pass(total) else { continue };
            for (end, verdicts) in verdicts.iter_mut().enumerate() {
                let verdict = &mut verdicts[pair.cells[end] as usize];
                verdict.lower = verdict.lower.min(lower);
                if lower <= self.low {
                    let is_cause = f64::from(pair.share[end]) * self.edges >= self.enough - lower;
                    verdict.priority = verdict.priority.max(if is_cause {
                        SplitPriority::Causing
                    } else {
                        SplitPriority::Low
                    });
                }
            }
        }
        verdicts
    }
}
