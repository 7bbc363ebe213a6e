//! Ctrl-C stops the search, and a second Ctrl-C the program.

use std::sync::{Mutex, Once, PoisonError};

use infima::Cancel;

/// The exit code that shells give to a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// A process has one handler, and may have many runs.
static NEXT: Mutex<Option<Cancel>> = Mutex::new(None);

/// While this lives, the first Ctrl-C triggers a switch.
pub struct Interrupt(());

impl Interrupt {
    pub fn triggering(cancel: Cancel) -> Self {
        static HANDLER: Once = Once::new();
        exchange(Some(cancel));
        // Where no handler can be set, Ctrl-C does what it did before.
        HANDLER.call_once(|| {
            _ = ctrlc::set_handler(|| match exchange(None) {
                Some(cancel) => cancel.cancel(),
                None => std::process::exit(INTERRUPTED),
            });
        });
        Self(())
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        exchange(None);
    }
}

fn exchange(next: Option<Cancel>) -> Option<Cancel> {
    std::mem::replace(&mut NEXT.lock().unwrap_or_else(PoisonError::into_inner), next)
}
