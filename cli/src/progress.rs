//! The line that shows a long search on a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use infima::{Interval, Progress};

use crate::report::figures::{count, enclosure};

/// A run shorter than this shows no line.
const PATIENCE: Duration = Duration::from_millis(300);
/// The line must not wrap, or it could not be drawn over.
const WIDTH: usize = 79;

static IS_SHOWN: AtomicBool = AtomicBool::new(false);

pub fn show(progress: &Progress) {
    show_with(progress, |bounds| {
        format!("{}  gap {:.1e}  ", enclosure(bounds, f64::INFINITY), bounds.wid())
    });
}

/// For a search that has no bounds to show.
pub fn show_boxes(progress: &Progress) {
    show_with(progress, |_| String::new());
}

fn show_with(progress: &Progress, bounds: fn(Interval) -> String) {
    if progress.elapsed() >= PATIENCE && io::stderr().is_terminal() {
        IS_SHOWN.store(true, Ordering::Relaxed);
        let (seconds, bounds) = (progress.elapsed().as_secs_f64(), bounds(progress.minimum()));
        let (boxes, waiting) = (count(progress.boxes()), count(progress.waiting() as u64));
        draw(&format!("{seconds:.1} s  {bounds}{boxes} boxes  {waiting} waiting"));
    }
}

pub fn clear() {
    if IS_SHOWN.swap(false, Ordering::Relaxed) {
        draw("");
    }
}

fn draw(line: &str) {
    _ = io::stderr().write_all(format!("\r{line:WIDTH$.WIDTH$}\r").as_bytes());
}
