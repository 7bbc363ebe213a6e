//! Runs a search on a thread of its own, while the caller's tends to signals and to the observer.
//!
//! The search thus never waits for the GIL, and Ctrl-C reaches it even while it compiles.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use infima::{Cancel, Progress, Solver};
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;

use crate::error::{Error, contained};
use crate::numbers::PyInterval;

/// The time between two looks for Ctrl-C. Each takes the GIL for a moment.
const PATIENCE: Duration = Duration::from_millis(50);
/// That of a program's main thread, on which the command line searches.
const STACK_BYTES: usize = 8 << 20;

/// What a search found, and the exception that cut it short, if one did.
pub type Watched<T> = Result<(T, Option<Py<PyBaseException>>), Error>;

/// The bounds, and the best point.
type News = (Progress, Option<Vec<f64>>);

/// `observer` is given the bounds, the best point, the boxes done and waiting, and the seconds. It
/// stops the search by returning true.
pub fn watch<T: Send>(
    py: Python<'_>,
    solver: Solver,
    observer: Option<&Bound<'_, PyAny>>,
    search: impl FnOnce(Solver) -> Result<T, Error> + Send,
) -> Watched<T> {
    let (cancel, (sender, mut receiver)) = (Cancel::new(), mpsc::channel());
    let mut solver = solver.cancel_with(cancel.clone());
    if observer.is_some() {
        solver = reporting(solver, sender.clone());
    }
    let work = move || {
        // The channel closes when the search ends, and that wakes the caller.
        let _open = sender;
        contained(|| search(solver))
    };
    thread::scope(|scope| {
        let builder = thread::Builder::new().name("infima".into()).stack_size(STACK_BYTES);
        let worker = builder.spawn_scoped(scope, work).map_err(PyErr::from)?;
        let exception = attend(py, &mut receiver, observer).err();
        cancel.cancel();
        let found =
            py.detach(|| worker.join()).map_err(|_| Error::Panic("a lost thread".into()))?;
        Ok((found?, exception.map(|exception| exception.into_value(py))))
    })
}

fn reporting(solver: Solver, sender: Sender<News>) -> Solver {
    let best = Arc::new(Mutex::new(None));
    let latest = Arc::clone(&best);
    solver
        .point_observer(move |x| {
            *best.lock().unwrap_or_else(PoisonError::into_inner) = Some(x.to_vec());
        })
        .observer(move |&progress| {
            let point = latest.lock().unwrap_or_else(PoisonError::into_inner).clone();
            _ = sender.send((progress, point));
        })
}

/// Returns when the search has ended, or is to end.
fn attend(
    py: Python<'_>,
    receiver: &mut Receiver<News>,
    observer: Option<&Bound<'_, PyAny>>,
) -> PyResult<()> {
    loop {
        let receiver = &mut *receiver;
        // A slow observer gets only the latest news.
        let news = py.detach(move || {
            receiver.recv_timeout(PATIENCE).map(|first| receiver.try_iter().last().unwrap_or(first))
        });
        py.check_signals()?;
        match (news, observer) {
            (Err(RecvTimeoutError::Disconnected), _) => return Ok(()),
            (Ok((progress, point)), Some(observer)) => {
                let (bounds, seconds) = (progress.minimum(), progress.elapsed().as_secs_f64());
                let state =
                    (PyInterval(bounds), point, progress.boxes(), progress.waiting(), seconds);
                if observer.call1(state)?.is_truthy()? {
                    return Ok(());
                }
            }
            _ => {}
        }
    }
}
