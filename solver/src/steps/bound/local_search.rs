//! Local searches from the most promising centres, for upper bounds.

use infima_ad::Interval;

use crate::local;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};
use crate::search::portfolio::{BETTER_POINT, FIRST_POINT, POLISHING};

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
            BETTER_POINT.after(self.failures)
        } else {
            FIRST_POINT.after(self.failures / 4)
        };
        let start = match (0..batch.boxes.len()).rfind(|&k| batch.facts[k].is_best) {
            Some(best) if POLISHING.allows(self.work, pass.tally.work) => Some(best),
            _ if !share.allows(self.work, pass.tally.work) => None,
            _ => chosen.iter().copied().min_by(|a, b| promise(a).total_cmp(&promise(b))),
        };
        if let Some(k) = start.filter(|&k| !pass.is_settled(batch, k)) {
            let work = local::descend(**pass, &batch.start(k), self.failures % 2 == 1);
            (self.work, pass.tally.work) = (self.work + work, pass.tally.work + work);
            self.failures =
                if pass.incumbent.target() < pass.enough() { 0 } else { self.failures + 1 };
            pass.stats.local_searches += 1;
        }
    }
}
