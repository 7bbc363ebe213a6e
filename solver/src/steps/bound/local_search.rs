//! Local searches from the most promising centres, for upper bounds.

use infima_ad::Interval;

use crate::local;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

/// Searches from points that improve nothing may take one part in this many of all work.
const SHARE: u64 = 12;
/// The same while no feasible point is known.
const FIRST_SHARE: u64 = 3;

#[derive(Default)]
pub struct LocalSearch {
    work: u64,
    /// Searches in a row that found nothing better.
    failures: u64,
}

impl Step for LocalSearch {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let promise = |&k: &usize| match batch.facts[k].centre_value {
            _ if batch.facts[k].has_start => batch.lower(k),
            Some(_) if pass.model.constraints() > 0 => batch.lower(k),
            value => value.map_or(f64::INFINITY, Interval::sup),
        };
        let share = if pass.incumbent.upper().is_finite() {
            SHARE + self.failures
        } else {
            FIRST_SHARE + self.failures / 4
        };
        let start = match (0..batch.boxes.len()).rfind(|&k| batch.facts[k].is_best) {
            Some(best) if self.work <= pass.effort.work / 2 + 1_000_000 => Some(best),
            _ if self.work * share > pass.effort.work => None,
            _ => chosen.iter().copied().min_by(|a, b| promise(a).total_cmp(&promise(b))),
        };
        if let Some(k) = start.filter(|&k| !pass.is_settled(batch, k)) {
            let work = local::descend(**pass, &batch.start(k), self.failures % 2 == 1);
            (self.work, pass.effort.work) = (self.work + work, pass.effort.work + work);
            self.failures =
                if pass.incumbent.target() < pass.enough() { 0 } else { self.failures + 1 };
            pass.stats.local_searches += 1;
        }
    }
}
