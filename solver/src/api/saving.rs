//! The options of a search that outlives its process.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::error::Error;
use super::solver::{Observer, Solver};

/// What has become of a run's [checkpoint](Solver::checkpoint).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Checkpoint {
    /// It was read, and the run goes on from it.
    Resumed,
    /// Writing begins. One of the next two follows.
    Writing,
    /// The file holds the present state.
    Written,
    /// The file is as it was. The search goes on, and tries again next time.
    Failed(Error),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Saving {
    pub path: Option<PathBuf>,
    pub interval: Option<Duration>,
    pub observer: Option<Observer<Checkpoint>>,
}

impl Saving {
    pub fn tell(&self, event: &Checkpoint) {
        self.observer.iter().for_each(|observer| observer.0(event));
    }
}

impl Solver {
    /// Saves the search in a file, at intervals and when the run ends. A search that has not begun
    /// resumes from that file, if it exists.
    ///
    /// A run fails at once if the file is damaged, is another problem's, or cannot be created. A later
    /// failure to write does not stop it: only the [observer](Self::checkpoint_observer) learns of that.
    ///
    /// ```
    /// use infima::{Problem, Real, Solver, Status};
    ///
    /// let file = std::env::temp_dir().join(format!("waves-{}.ckpt", std::process::id()));
    /// let problem = Problem::new(|x| (x[0] * x[1]).sin() * x[0] + x[1].sqr(), [(-6.0, 6.0); 2])?;
    /// let solver = Solver::new().checkpoint(&file);
    /// assert_eq!(solver.clone().box_limit(3).minimize(&problem)?.status(), Status::Limit);
    /// assert_eq!(solver.minimize(&problem)?.status(), Status::Optimal);
    /// # std::fs::remove_file(file).unwrap();
    /// # Ok::<(), infima::Error>(())
    /// ```
    pub fn checkpoint(mut self, path: impl Into<PathBuf>) -> Self {
        self.saving.path = Some(path.into());
        self
    }

    /// The time from one checkpoint to the next. By default it is a minute, or 50 times as long as
    /// writing takes if that is more.
    pub fn checkpoint_every(mut self, interval: Duration) -> Self {
        self.saving.interval = Some(interval);
        self
    }

    /// Calls `observer` on the calling thread whenever the checkpoint is read or written.
    pub fn checkpoint_observer(
        mut self,
        observer: impl Fn(&Checkpoint) + Send + Sync + 'static,
    ) -> Self {
        self.saving.observer = Some(Observer(Arc::new(observer)));
        self
    }
}
