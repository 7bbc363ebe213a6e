//! Ctrl-C stops the search, and a second Ctrl-C the program. SIGTERM may stop the search too.

use std::sync::{Mutex, Once, PoisonError};

use infima::Cancel;
use infima::engine::Draft;

/// The exit code that shells give to a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// A process has one handler, and may have many runs.
static NEXT: Mutex<Option<Cancel>> = Mutex::new(None);

/// The switch for SIGTERM. A scheduler may send several, and none must cut the checkpoint short.
static TERMINATED: Mutex<Option<Cancel>> = Mutex::new(None);

/// While this lives, the first Ctrl-C triggers a switch.
pub struct Interrupt(Cancel);

impl Interrupt {
    pub fn triggering(cancel: Cancel) -> Self {
        static HANDLER: Once = Once::new();
        exchange(&NEXT, Some(cancel.clone()));
        // Where no handler can be set, Ctrl-C does what it did before.
        HANDLER.call_once(|| {
            _ = ctrlc::set_handler(|| match exchange(&NEXT, None) {
                Some(cancel) => cancel.cancel(),
                None => Draft::abandon_all(|| std::process::exit(INTERRUPTED)),
            });
        });
        Self(cancel)
    }

    /// Lets SIGTERM trigger the switch too.
    pub fn also_on_termination(self) -> Self {
        exchange(&TERMINATED, Some(self.0.clone()));
        #[cfg(unix)]
        {
            static HANDLER: Once = Once::new();
            HANDLER.call_once(|| _ = heed_termination());
        }
        self
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        exchange(&NEXT, None);
        exchange(&TERMINATED, None);
    }
}

#[cfg(unix)]
fn heed_termination() -> std::io::Result<()> {
    let mut signals = signal_hook::iterator::Signals::new([signal_hook::consts::SIGTERM])?;
    let heed = move || {
        for signal in &mut signals {
            match &*TERMINATED.lock().unwrap_or_else(PoisonError::into_inner) {
                Some(cancel) => cancel.cancel(),
                None => {
                    _ = Draft::abandon_all(|| {
                        signal_hook::low_level::emulate_default_handler(signal)
                    })
                }
            }
        }
    };
    std::thread::Builder::new().spawn(heed).map(drop)
}

/// Makes a write beyond the limit on a file's size fail, as on a full disk, and not end the program.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    {
        static HANDLER: Once = Once::new();
        let signal = signal_hook::consts::SIGXFSZ;
        HANDLER.call_once(|| _ = signal_hook::flag::register(signal, Default::default()));
    }
}

fn exchange(switch: &Mutex<Option<Cancel>>, next: Option<Cancel>) -> Option<Cancel> {
    std::mem::replace(&mut switch.lock().unwrap_or_else(PoisonError::into_inner), next)
}
