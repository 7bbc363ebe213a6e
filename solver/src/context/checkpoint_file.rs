//! When a run writes its checkpoint.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::control::Control;
use crate::api::error::Error;
use crate::api::saving::Checkpoint;
use crate::api::solver::Solver;
use crate::checkpoint::statement::StatedProblem;
use crate::store::codec::Writer;
use crate::store::envelope::Kind;
use crate::store::fault::Fault;
use crate::store::file;
use crate::store::place::Stamp;

/// By default checkpoints are `INTERVAL` apart, or `SPACING` times as long as one takes to write if that
/// is longer.
const INTERVAL: Duration = Duration::from_secs(60);
const SPACING: u32 = 50;
/// Writing is assumed to take `FIRST_PACE` seconds for each byte, until a checkpoint of at least
/// `TELLING_BYTES` has been timed.
const FIRST_PACE: f64 = 5e-9;
const TELLING_BYTES: usize = 1 << 24;

/// Fails if a run on this problem must not replace the file.
pub type MayReplace = fn(&Path, &StatedProblem, &Solver) -> Result<(), Fault>;

struct Clock {
    last: Instant,
    /// In seconds for a byte.
    pace: f64,
    /// Of the file as the run last read or wrote it. Any other file is vetted before it is replaced.
    stamp: Option<Stamp>,
}

pub struct CheckpointFile<'a> {
    path: &'a Path,
    kind: Kind,
    statement: StatedProblem,
    vet: MayReplace,
    clock: Mutex<Clock>,
}

impl<'a> CheckpointFile<'a> {
    pub fn new(
        path: &'a Path,
        kind: Kind,
        statement: StatedProblem,
        stamp: Option<Stamp>,
        vet: MayReplace,
    ) -> Self {
        Self {
            path,
            kind,
            statement,
            vet,
            clock: Clock { last: Instant::now(), pace: FIRST_PACE, stamp }.into(),
        }
    }

    fn clock(&self) -> MutexGuard<'_, Clock> {
        self.clock.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Control<'_> {
    /// Writes a checkpoint if one is due. `bytes` estimates its size. If the time that is left only just
    /// suffices to write one, this ends the run, so that its final checkpoint is within the time limit.
    pub fn checkpoint_if_due(&self, bytes: usize, state: impl FnOnce(&mut Writer)) {
        let Some(checkpoint_file) = &self.checkpoint_file else { return };
        let Clock { last, pace, .. } = *checkpoint_file.clock();
        let cost = Duration::from_secs_f64(pace * bytes as f64);
        let interval = self.solver.saving.interval.unwrap_or(INTERVAL.max(SPACING * cost));
        if self.budget.deadline().is_some_and(|end| Instant::now() + cost > end) {
            self.expire();
        }
        if last.elapsed() >= interval && self.limit().is_none() {
            self.checkpoint(bytes, state);
        }
    }

    /// Writes a checkpoint, if the run has a file for one.
    pub fn checkpoint(&self, bytes: usize, state: impl FnOnce(&mut Writer)) {
        let Some(checkpoint_file @ CheckpointFile { path, kind, statement, vet, .. }) =
            &self.checkpoint_file
        else {
            return;
        };
        let (saving, start) = (&self.solver.saving, Instant::now());
        saving.tell(&Checkpoint::Writing);
        let known = checkpoint_file.clock().stamp;
        let may_replace =
            || if Stamp::at(path) == known { Ok(()) } else { vet(path, statement, self.solver) };
        match file::write_if(path, *kind, |out| state(out.put(statement).put(&true)), may_replace) {
            Ok(stamp) => {
                checkpoint_file.clock().stamp = Some(stamp);
                if bytes >= TELLING_BYTES {
                    checkpoint_file.clock().pace = start.elapsed().as_secs_f64() / bytes as f64;
                }
                saving.tell(&Checkpoint::Written);
            }
            Err(fault) => saving.tell(&Checkpoint::Failed(Error::of_file(path, fault))),
        }
        checkpoint_file.clock().last = Instant::now();
    }
}
