//! The time that a search has taken, and its bounds along the way.

use std::time::Duration;

use infima_ad::check_environment;

use super::control::Control;
use crate::api::error::Error;
use crate::api::stats::Progress;

const OBSERVER_PERIOD: Duration = Duration::from_millis(100);
const LONGEST_HISTORY: usize = 512;

#[derive(Default)]
pub struct ProgressLog {
    pub history: Vec<Progress>,
    earlier_runs: Duration,
    last_observed: Duration,
}

impl ProgressLog {
    /// The log of a search that has this history.
    pub fn continuing(history: Vec<Progress>) -> Self {
        let elapsed = history.last().map_or(Duration::ZERO, Progress::elapsed);
        Self { history, earlier_runs: elapsed, last_observed: elapsed }
    }

    /// The time of all runs so far.
    pub fn elapsed(&self, control: &Control) -> Duration {
        self.earlier_runs + control.start.elapsed()
    }

    /// Records the progress, and tells the observer if it is time to. `is_last` ends the run.
    /// Fails if the observer leaves the thread unfit for proofs.
    pub fn note(
        &mut self,
        progress: Progress,
        control: &Control,
        is_last: bool,
    ) -> Result<(), Error> {
        if self.history.len() >= LONGEST_HISTORY {
            // The early entries are spaced geometrically, and stay.
            let later = self.history.split_off(LONGEST_HISTORY / 8);
            self.history.extend(later.into_iter().step_by(2));
        }
        self.history.push(progress);
        let is_due = is_last || progress.elapsed >= self.last_observed + OBSERVER_PERIOD;
        if let Some(observer) = control.solver.observer.as_ref().filter(|_| is_due) {
            self.last_observed = progress.elapsed;
            observer.0(&progress);
            check_environment()?;
        }
        if is_last {
            self.earlier_runs = progress.elapsed;
        }
        Ok(())
    }
}
