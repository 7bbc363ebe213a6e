//! The line that shows a long search on a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use infima::Progress;

use crate::report::figures::{count, enclosure};

/// A run shorter than this shows no line.
const PATIENCE: Duration = Duration::from_millis(300);
/// The line must not wrap, or it could not be drawn over.
const WIDTH: usize = 79;

static IS_SHOWN: AtomicBool = AtomicBool::new(false);

pub fn show(progress: &Progress) {
    if progress.elapsed() >= PATIENCE && io::stderr().is_terminal() {
        IS_SHOWN.store(true, Ordering::Relaxed);
        draw(&line(progress));
    }
}

pub fn clear() {
    if IS_SHOWN.swap(false, Ordering::Relaxed) {
        draw("");
    }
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
