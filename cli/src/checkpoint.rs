//! The flags for checkpoints, and what the user is told of them.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use clap::Args;
use infima::{Checkpoint, Solver};

use crate::error::Error;
use crate::options::seconds;
use crate::{output, progress};

#[derive(Args)]
#[command(next_help_heading = "Checkpoints")]
pub struct CheckpointFlags {
    /// Save the search in this file, and resume from it if it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// The time between two checkpoints [default: 60, or more if they are large]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "checkpoint")]
    checkpoint_every: Option<Duration>,
}

impl CheckpointFlags {
    pub fn is_on(&self) -> bool {
        self.checkpoint.is_some()
    }

    /// The file, as one of a run's outputs.
    pub fn output(&self) -> (&'static str, Option<&Path>) {
        ("the checkpoint", self.checkpoint.as_deref())
    }

    pub fn apply(&self, solver: Solver) -> Solver {
        let solver = self.checkpoint.iter().fold(solver, Solver::checkpoint);
        self.checkpoint_every.into_iter().fold(solver, Solver::checkpoint_every)
    }
}

/// The last news of a job's checkpoint.
#[derive(Default)]
pub struct CheckpointEvents(Mutex<Option<Checkpoint>>);

impl CheckpointEvents {
    fn last(&self) -> MutexGuard<'_, Option<Checkpoint>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note(&self, event: &Checkpoint) {
        if let Checkpoint::Failed(cause) = event {
            progress::clear();
            output::note(&format!("warning: {cause}"));
        }
        *self.last() = Some(event.clone());
    }

    pub fn is_writing(&self) -> bool {
        *self.last() == Some(Checkpoint::Writing)
    }

    /// Fails if the file is behind the search.
    pub fn check(&self) -> Result<(), Error> {
        match &*self.last() {
            Some(Checkpoint::Failed(_)) => Err(Error::Unsaved),
            _ => Ok(()),
        }
    }
}
