//! Loads a model, reads it, searches and reports, all within the limits.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use infima::{Cancel, Limit, Progress, Solver};
use infima_formats::{Model, Outline, Purpose, Stop};

use crate::checkpoint::{CheckpointEvents, CheckpointFlags};
use crate::error::Error;
use crate::exit::Exit;
use crate::input::Document;
use crate::interrupt::Interrupt;
use crate::options::Limits;
use crate::{output, progress, watchdog};

/// What a search gave, or else the limit that struck before it gave anything.
pub type Found<T> = Result<T, Limit>;

/// What a report needs beside the answer.
pub struct Context<'a> {
    /// Missing if the reading was stopped.
    pub model: Option<&'a Model>,
    /// Missing if the reading was stopped early.
    pub outline: Option<&'a Outline>,
    /// The last that the search told of itself.
    pub progress: Option<Progress>,
    /// The last best point that it told of.
    pub best_point: Option<Vec<f64>>,
    /// The time since the model's text was at hand.
    pub seconds: f64,
    /// When the program has to be ending.
    pub cutoff: Option<Instant>,
}

impl Context<'_> {
    pub fn names(&self) -> Option<&[String]> {
        self.outline.map(|outline| &outline.names[..])
    }
}

/// The work of one command. It notes what it learns where the watchdog can see it.
pub struct Job<'a> {
    purpose: Purpose,
    limits: &'a Limits,
    saving: Option<&'a CheckpointFlags>,
    is_certifying: bool,
    news: Arc<CheckpointEvents>,
    start: Instant,
    cancel: Cancel,
    loaded: OnceLock<Instant>,
    model: OnceLock<Model>,
    /// Of a model whose reading was stopped.
    outline: OnceLock<Box<Outline>>,
    progress: Arc<Mutex<Option<Progress>>>,
    best_point: Arc<Mutex<Option<Vec<f64>>>>,
}

impl<'a> Job<'a> {
    /// Starts the clock.
    pub fn new(purpose: Purpose, limits: &'a Limits) -> Self {
        Self {
            purpose,
            limits,
            saving: None,
            is_certifying: false,
            news: Arc::default(),
            start: Instant::now(),
            cancel: Cancel::new(),
            loaded: OnceLock::new(),
            model: OnceLock::new(),
            outline: OnceLock::new(),
            progress: Arc::default(),
            best_point: Arc::default(),
        }
    }

    /// Heeds the flags for checkpoints.
    pub fn saving(self, saving: &'a CheckpointFlags) -> Self {
        Self { saving: Some(saving).filter(|saving| saving.is_on()), ..self }
    }

    /// Says whether it writes a certificate, whose draft SIGTERM must not leave behind.
    pub fn certifying(self, is_certifying: bool) -> Self {
        Self { is_certifying, ..self }
    }

    /// `search` gets a solver that knows the limits and the model's guess. Unless there is an error,
    /// `report` is called once: on the watchdog's thread, if the rest overruns.
    pub fn run<T>(
        &self,
        load: impl FnOnce() -> Result<Document, Error>,
        search: impl FnOnce(Solver, &Model) -> Result<T, Error>,
        report: impl Fn(&Found<T>, &Context) -> Result<Exit, Error> + Sync,
    ) -> Result<Exit, Error> {
        let work = || self.work(load, search).map(|found| (found, self.context()));
        let last_words = |limit| {
            progress::clear();
            if self.saving.is_some() && self.model.get().is_some() {
                output::note(
                    "warning: the search did not stop in time, so its checkpoint may be behind",
                );
            }
            let reported = report(&Err(limit), &self.context());
            Exit::code(reported.and_then(|exit| self.news.check().map(|()| exit)))
        };
        let is_writing = || self.news.is_writing();
        let (found, context) =
            watchdog::guard(self.cutoff(), &self.cancel, is_writing, work, last_words)?;
        progress::clear();
        let exit = report(&found, &context)?;
        self.news.check().map(|()| exit)
    }

    fn work<T>(
        &self,
        load: impl FnOnce() -> Result<Document, Error>,
        search: impl FnOnce(Solver, &Model) -> Result<T, Error>,
    ) -> Result<Found<T>, Error> {
        let document = load()?;
        let interrupt = Interrupt::triggering(self.cancel.clone());
        let has_drafts = self.saving.is_some() || self.is_certifying;
        let _interrupt = if has_drafts { interrupt.also_on_termination() } else { interrupt };
        self.loaded.get_or_init(Instant::now);
        let read = || document.read(self.purpose, &self.stop());
        let model = match self.limits.reading_budget().during(read) {
            Ok(model) => self.model.get_or_init(|| model),
            Err(infima_formats::Error::Stopped(outline)) => {
                _ = outline.map(|outline| self.outline.set(outline));
                return Ok(Err(match self.limits.time_limit {
                    _ if self.cancel.is_cancelled() => Limit::Cancelled,
                    Some(limit) if self.start.elapsed() >= limit => Limit::Time,
                    _ => Limit::Memory,
                }));
            }
            Err(error) => return Err(document.explain(error)),
        };
        search(self.solver(model), model).map(Ok).map_err(|error| error.named(&model.outline.names))
    }

    fn stop(&self) -> Stop {
        let deadline = self.limits.time_limit.and_then(|limit| self.start.checked_add(limit));
        deadline.into_iter().fold(Stop::default().cancel_with(self.cancel.clone()), Stop::at)
    }

    fn cutoff(&self) -> Option<Instant> {
        watchdog::cutoff(self.start, self.limits.time_limit?)
    }

    fn solver(&self, model: &Model) -> Solver {
        let latest = Arc::clone(&self.progress);
        let solver = Solver::new().cancel_with(self.cancel.clone()).observer(move |progress| {
            *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(*progress);
            progress::show(progress);
        });
        let best = Arc::clone(&self.best_point);
        let solver = solver.point_observer(move |point| {
            *best.lock().unwrap_or_else(PoisonError::into_inner) = Some(point.to_vec());
        });
        let solver = model.guess.clone().into_iter().fold(solver, Solver::guess);
        let news = Arc::clone(&self.news);
        let solver = self.saving.iter().fold(solver, |solver, saving| saving.apply(solver));
        let solver = solver.checkpoint_observer(move |event| news.note(event));
        #[cfg(feature = "mpi")]
        let solver = crate::ranks::lead(solver);
        self.limits.apply(solver, self.start.elapsed())
    }

    /// Stops the clock.
    fn context(&self) -> Context<'_> {
        let model = self.model.get();
        Context {
            model,
            outline: model.map(|model| &model.outline).or(self.outline.get().map(Box::as_ref)),
            progress: *self.progress.lock().unwrap_or_else(PoisonError::into_inner),
            best_point: self.best_point.lock().unwrap_or_else(PoisonError::into_inner).clone(),
            seconds: self.loaded.get().map_or(Duration::ZERO, Instant::elapsed).as_secs_f64(),
            cutoff: self.cutoff(),
        }
    }
}
