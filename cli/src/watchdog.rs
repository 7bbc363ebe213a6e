//! The last resort for work that does not stop when it is told to.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use infima::engine::Draft;
use infima::{Cancel, Limit};

/// How long after Ctrl-C a full answer is still worth waiting for.
const PATIENCE: Duration = Duration::from_secs(1);
/// How often to look whether Ctrl-C was pressed.
const GLANCE: Duration = Duration::from_millis(50);

/// When work that was given `limit` is abandoned. The program promises to end within the limit plus
/// 10% and 0.2 s. Half of that margin is the work's, and half is for printing and exiting.
pub fn cutoff(start: Instant, limit: Duration) -> Option<Instant> {
    start.checked_add(limit)?.checked_add(limit / 20 + Duration::from_millis(100))
}

/// Runs `work`. If it has not returned at the `cutoff`, or soon after `cancel` is triggered, another
/// thread calls `last_words` and ends the process with the code that they give, freeing nothing.
/// It first lets the work finish what it `is_writing`, and a moment more.
///
/// From then on this does not return, so the caller and `last_words` never both print an answer.
pub fn guard<T>(
    cutoff: Option<Instant>,
    cancel: &Cancel,
    is_writing: impl Fn() -> bool + Send,
    work: impl FnOnce() -> T,
    last_words: impl FnOnce(Limit) -> u8 + Send,
) -> T {
    thread::scope(|scope| {
        let (_working, done) = mpsc::channel();
        // Where no thread can be had, the work's own checks are all there is.
        _ = thread::Builder::new().spawn_scoped(scope, move || {
            if let Some(limit) = overrun(&done, cutoff, cancel) {
                while is_writing() {
                    if done.recv_timeout(PATIENCE) != Err(RecvTimeoutError::Timeout) {
                        return;
                    }
                }
                let code = last_words(limit);
                Draft::abandon_all(|| std::process::exit(code.into()));
            }
        });
        work()
    })
}

/// Waits until the channel closes, or else says which limit was overrun.
fn overrun(done: &Receiver<()>, cutoff: Option<Instant>, cancel: &Cancel) -> Option<Limit> {
    let mut cancelled = None;
    loop {
        let left = cutoff.map_or(GLANCE, |cutoff| cutoff.saturating_duration_since(Instant::now()));
        if done.recv_timeout(left.min(GLANCE)) != Err(RecvTimeoutError::Timeout) {
            return None;
        }
        if left.is_zero() {
            return Some(Limit::Time);
        }
        if cancel.is_cancelled() && cancelled.get_or_insert_with(Instant::now).elapsed() >= PATIENCE
        {
            return Some(Limit::Cancelled);
        }
    }
}
