//! Limits on the tracing and compiling that a thread does.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use crate::Error;

/// The nodes between two looks at the limits. Smaller functions always compile.
pub(crate) const PERIOD: usize = 1 << 13;
/// The most nodes in one trace. It keeps every node's place in range and the memory under a few GiB.
pub(crate) const MAX_NODES: usize = 50_000_000;

/// When to give up on a trace.
#[derive(Clone, Debug)]
pub struct Interrupt {
    /// From this time on.
    pub deadline: Option<Instant>,
    /// Once this is set.
    pub flag: Option<Arc<AtomicBool>>,
    /// When it has more nodes than this.
    pub most_nodes: usize,
}

thread_local! {
    static CURRENT: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

impl Interrupt {
    /// Whether the deadline has passed or the flag is set.
    pub fn is_due(&self) -> bool {
        self.flag.as_ref().is_some_and(|flag| flag.load(Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Whether the one that this thread works under is due.
    pub fn is_due_here() -> bool {
        CURRENT.with_borrow(|current| current.as_ref().is_some_and(Self::is_due))
    }

    /// Does `work` under these limits.
    pub fn during<R>(&self, work: impl FnOnce() -> R) -> R {
        struct Restore(Option<Interrupt>);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }
        let _outer = Restore(CURRENT.replace(Some(self.clone())));
        work()
    }
}

/// Whether work on a graph of so many nodes may go on.
pub(crate) fn check(nodes: usize) -> Result<(), Error> {
    CURRENT.with_borrow(|current| match current {
        _ if nodes >= MAX_NODES => Err(Error::TooLarge(MAX_NODES)),
        Some(limits) if nodes > limits.most_nodes => Err(Error::TooLarge(limits.most_nodes)),
        Some(limits) if nodes >= PERIOD && limits.is_due() => Err(Error::Interrupted),
        _ => Ok(()),
    })
}
