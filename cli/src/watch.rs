//! What happens while a search runs: the progress line, and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use infima::{Cancel, Progress, Solver};

use crate::report::figures::{count, enclosure};

/// A run shorter than this shows no line.
const PATIENCE: Duration = Duration::from_millis(300);
/// The line must not wrap, or it could not be drawn over.
const WIDTH: usize = 79;

static IS_SHOWN: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C stop the search, and a second Ctrl-C the program.
pub fn interruptible(solver: Solver) -> Solver {
    let cancel = Cancel::new();
    let solver = solver.cancel_with(cancel.clone());
    let mut is_second = false;
    // Where no handler can be set, Ctrl-C ends the program as usual.
    _ = ctrlc::set_handler(move || {
        if std::mem::replace(&mut is_second, true) {
            std::process::exit(130);
        }
        cancel.cancel();
    });
    solver
}

/// Runs `search` under a progress line, if standard error is a terminal.
pub fn with_progress<T>(solver: &Solver, search: impl FnOnce(&Solver) -> T) -> T {
    if !io::stderr().is_terminal() {
        return search(solver);
    }
    let result = search(&solver.clone().observer(|progress: &Progress| {
        if progress.elapsed() >= PATIENCE {
            IS_SHOWN.store(true, Ordering::Relaxed);
            draw(&line(progress));
        }
    }));
    if IS_SHOWN.load(Ordering::Relaxed) {
        draw("");
    }
    result
}

fn line(progress: &Progress) -> String {
    let (seconds, bounds) = (progress.elapsed().as_secs_f64(), progress.minimum());
    let (shown, gap) = (enclosure(bounds, f64::INFINITY), bounds.wid());
    let (boxes, waiting) = (count(progress.boxes()), count(progress.waiting() as u64));
    format!("{seconds:.1} s  {shown}  gap {gap:.1e}  {boxes} boxes  {waiting} waiting")
}

fn draw(line: &str) {
    _ = io::stderr().write_all(format!("\r{line:WIDTH$.WIDTH$}\r").as_bytes());
}
