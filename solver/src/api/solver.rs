//! The options of a search.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use infima_ad::engine::Budget;

use super::cancel::Cancel;
use super::choices::{Device, Extension, Goal, Method, Stopping, Strategy};
use super::error::Error;
use super::link::Link;
use super::saving::Saving;
use super::stats::Progress;
use super::tolerance::Tolerance;

/// The default memory limit.
const DEFAULT_MEMORY: usize = 2048 << 20;
/// All but the boxes may take this much however low the memory limit is.
pub const LEAST_MEMORY: usize = 64 << 20;

/// The memory in which a front end traces the problem for a run with this limit, or with the default.
pub fn tracing_budget(memory_limit: Option<usize>) -> Budget {
    Budget::new(None, None, memory_limit.unwrap_or(DEFAULT_MEMORY).max(LEAST_MEMORY))
}

pub(crate) struct Observer<T: ?Sized = Progress>(pub Arc<dyn Fn(&T) + Send + Sync>);

impl<T: ?Sized> Clone for Observer<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: ?Sized> fmt::Debug for Observer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Observer")
    }
}

/// The options of a search, set one by one and checked when it runs.
///
/// ```
/// use std::time::Duration;
/// use infima::{Goal, Problem, Real, Solver, Status};
///
/// let problem = Problem::new(|x| x[0].sin() + x[0].sqr() / 20.0, [(-10.0, 10.0)])?;
/// let solver = Solver::new().goal(Goal::Minimum).abs_tol(1e-9).rel_tol(0.0).time_limit(Duration::from_secs(10));
/// assert_eq!(solver.minimize(&problem)?.status(), Status::Optimal);
/// # Ok::<(), infima::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Solver {
    pub(crate) goal: Goal,
    pub(crate) method: Method,
    pub(crate) strategy: Strategy,
    pub(crate) extension: Extension,
    pub(crate) stopping: Stopping,
    pub(crate) tolerance: Tolerance,
    pub(crate) x_tol: f64,
    pub(crate) feas_tol: f64,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) box_limit: u64,
    pub(crate) memory_limit: usize,
    pub(crate) threads: Option<usize>,
    pub(crate) saving: Saving,
    pub(crate) link: Option<Arc<dyn Link>>,
    /// Whether the run is to leave many boxes waiting, for a split.
    pub(crate) spreads: bool,
    pub(crate) guess: Option<Vec<f64>>,
    pub(crate) switched_off: u32,
    pub(crate) observer: Option<Observer>,
    pub(crate) point_observer: Option<Observer<[f64]>>,
    pub(crate) cancel: Option<Cancel>,
    pub(crate) recorded_boxes: usize,
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl Solver {
    /// The defaults: all minimizers, tolerances of 1e-6, all cores, 2 GiB, and no other limit.
    pub fn new() -> Self {
        Self {
            goal: Goal::default(),
            method: Method::default(),
            strategy: Strategy::default(),
            extension: Extension::default(),
            stopping: Stopping::default(),
            tolerance: Tolerance { absolute: 1e-6, relative: 1e-6 },
            x_tol: 1e-6,
            feas_tol: 0.0,
            time_limit: None,
            box_limit: u64::MAX,
            memory_limit: DEFAULT_MEMORY,
            threads: None,
            saving: Saving::default(),
            link: None,
            spreads: false,
            guess: None,
            switched_off: 0,
            observer: None,
            point_observer: None,
            cancel: None,
            recorded_boxes: 0,
        }
    }

    /// Whether to enclose every minimizer, or the minimum alone.
    pub fn goal(self, goal: Goal) -> Self {
        Self { goal, ..self }
    }

    /// Which steps the search takes.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The preconditioners of [`Method::Kearfott`].
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// The interval extension of [`Method::Midpoint`].
    pub fn extension(self, extension: Extension) -> Self {
        Self { extension, ..self }
    }

    /// Stops one of the papers' methods by a paper's own rule.
    pub fn stopping(self, stopping: Stopping) -> Self {
        Self { stopping, ..self }
    }

    /// The search ends when the minimum's enclosure is this wide, or as `rel_tol` allows.
    pub fn abs_tol(self, absolute: f64) -> Self {
        Self { tolerance: Tolerance { absolute, ..self.tolerance }, ..self }
    }

    /// The search ends when the enclosure's width is this fraction of its smallest magnitude, or as
    /// `abs_tol` allows.
    pub fn rel_tol(self, relative: f64) -> Self {
        Self { tolerance: Tolerance { relative, ..self.tolerance }, ..self }
    }

    /// The width to which the regions of minimizers are narrowed.
    pub fn x_tol(self, x_tol: f64) -> Self {
        Self { x_tol, ..self }
    }

    /// Loosens every constraint by this much, as other solvers do. The result then speaks of the
    /// loosened problem. By default the constraints hold exactly.
    pub fn feas_tol(self, feas_tol: f64) -> Self {
        Self { feas_tol, ..self }
    }

    /// Stops a run after this long.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Stops a run after about this many boxes. Each thread ends the batch that it is on.
    pub fn box_limit(self, box_limit: u64) -> Self {
        Self { box_limit, ..self }
    }

    /// The bytes that a search may take, for its compiled code, its threads, its boxes and its result.
    /// It does without the threads and the steps that would not fit. When the boxes fill half of what
    /// is left it goes depth first, which needs little more, and it stops only if the limit is reached
    /// all the same. All but the boxes may always take 64 MiB.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// The most threads to use. With one, the default method is deterministic.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// A point to try first. It is moved into the box, and need not be feasible.
    pub fn guess(self, point: impl Into<Vec<f64>>) -> Self {
        Self { guess: Some(point.into()), ..self }
    }

    /// Switches one device off.
    pub fn without(self, device: Device) -> Self {
        Self { switched_off: self.switched_off | 1 << device as u32, ..self }
    }

    /// Calls `observer` on the calling thread, some ten times a second and once at the end.
    pub fn observer(self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Observer(Arc::new(observer))), ..self }
    }

    /// Calls `observer` on the calling thread with the best point, once there is one. Whenever the
    /// [`observer`](Self::observer) of the bounds is called, this one has just seen their point.
    ///
    /// ```
    /// use infima::{Problem, Real, Solver};
    ///
    /// let (sender, points) = std::sync::mpsc::channel();
    /// let solver = Solver::new().point_observer(move |x| _ = sender.send(x.to_vec()));
    /// let solution = solver.minimize(&Problem::new(|x| x[0].cos(), [(0.0, 5.0)])?)?;
    /// assert_eq!(points.try_iter().last().as_deref(), solution.best_point());
    /// # Ok::<(), infima::Error>(())
    /// ```
    pub fn point_observer(self, observer: impl Fn(&[f64]) + Send + Sync + 'static) -> Self {
        Self { point_observer: Some(Observer(Arc::new(observer))), ..self }
    }

    /// Stops a run when `cancel` is triggered.
    pub fn cancel_with(self, cancel: Cancel) -> Self {
        Self { cancel: Some(cancel), ..self }
    }

    /// Keeps the first `most` discarded boxes, for a picture. The variables are then not solved
    /// apart, since the boxes of one group would show nothing.
    pub fn record_boxes(self, most: usize) -> Self {
        Self { recorded_boxes: most, ..self }
    }

    /// Whether a device is on. The papers' methods have none.
    pub(crate) fn uses(&self, device: Device) -> bool {
        self.method == Method::Auto && self.switched_off & 1 << device as u32 == 0
    }

    pub(crate) fn check(&self, variables: usize) -> Result<(), Error> {
        let refuse = |name, requirement| Err(Error::Option { name, requirement });
        let tolerances = [
            ("abs_tol", self.tolerance.absolute),
            ("rel_tol", self.tolerance.relative),
            ("x_tol", self.x_tol),
            ("feas_tol", self.feas_tol),
        ];
        if let Some((name, value)) =
            tolerances.into_iter().find(|(_, value)| !(0.0..f64::INFINITY).contains(value))
        {
            return refuse(name, format!("must be finite and not negative, but is {value}"));
        }
        match &self.guess {
            _ if self.threads == Some(0) => refuse("threads", "must be at least 1".to_owned()),
            Some(guess) if guess.len() != variables || !guess.iter().all(|x| x.is_finite()) => {
                refuse("guess", format!("must be {variables} finite numbers, but is {guess:?}"))
            }
            _ => Ok(()),
        }
    }
}
