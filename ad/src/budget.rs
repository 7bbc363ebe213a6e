//! The time and the memory that a piece of work may take.
//!
//! A thread works under at most one [`Budget`], which threads may share. Whatever holds much memory
//! keeps a [`Charge`] for it, so the budget knows how much is in use. Work that can be refused, such as
//! tracing and compiling, [asks](Budget::ask) first. Work that cannot may overdraw the budget, which
//! spends it as a deadline would. Long loops look whether it [is spent](Budget::is_spent).
//!
//! The memory is counted rather than read from the system. So the rest of the process does not count,
//! and a run on one thread repeats exactly.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use crate::Error;

/// The nodes between two looks at the budget. Smaller functions always compile.
pub(crate) const PERIOD: usize = 1 << 13;
/// The most nodes in one trace. It keeps every node's place in range and the memory under a few GiB.
pub(crate) const MAX_NODES: usize = 50_000_000;
/// About what a node takes while it is traced, differentiated and compiled.
const NODE_BYTES: usize = 256;

/// The bytes of all charges that are still held. Work that is continued under a new budget takes its
/// account along.
#[derive(Clone, Debug, Default)]
pub struct Account(Arc<AtomicUsize>);

impl Account {
    /// Does `work` without limits, and charges this account for the memory that it leaves in use.
    pub fn during<R>(&self, work: impl FnOnce() -> R) -> R {
        Budget::new(None, None, usize::MAX).on(self).during(work)
    }
}

/// A deadline, a flag that cancels, and an amount of memory.
#[derive(Clone, Debug)]
pub struct Budget {
    deadline: Option<Instant>,
    flag: Option<Arc<AtomicBool>>,
    memory: usize,
    account: Account,
    /// It stays set, so that whatever stops for it finds the same reason afterwards.
    was_overdrawn: Arc<AtomicBool>,
}

thread_local! {
    static CURRENT: RefCell<Option<Budget>> = const { RefCell::new(None) };
}

fn with_current<R>(f: impl FnOnce(&Budget) -> R) -> Option<R> {
    CURRENT.try_with(|current| current.borrow().as_ref().map(f)).ok().flatten()
}

impl Budget {
    /// A budget of `memory` bytes, none of them in use.
    pub fn new(deadline: Option<Instant>, flag: Option<Arc<AtomicBool>>, memory: usize) -> Self {
        Self { deadline, flag, memory, account: Account::default(), was_overdrawn: Arc::default() }
    }

    /// The budget of this thread, to hand to another. Without one, there are no limits.
    pub fn here() -> Self {
        with_current(Self::clone).unwrap_or_else(|| Self::new(None, None, usize::MAX))
    }

    /// The same budget, less what earlier work on this account still holds.
    pub fn on(self, account: &Account) -> Self {
        Self { account: account.clone(), ..self }
    }

    /// Does `work` under this budget.
    pub fn during<R>(&self, work: impl FnOnce() -> R) -> R {
        struct Restore(Option<Budget>);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }
        let _outer = Restore(CURRENT.replace(Some(self.clone())));
        work()
    }

    /// When the time is up.
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// The bytes in use.
    pub fn used(&self) -> usize {
        self.account.0.load(Relaxed)
    }

    /// The bytes not in use.
    pub fn left(&self) -> usize {
        self.memory.saturating_sub(self.used())
    }

    /// Whether more than its memory is in use, or was when this was asked before.
    pub fn is_overdrawn(&self) -> bool {
        if self.used() > self.memory {
            self.was_overdrawn.store(true, Relaxed);
        }
        self.was_overdrawn.load(Relaxed)
    }

    /// Whether the deadline has passed or the flag is set.
    fn is_late(&self) -> bool {
        self.flag.as_ref().is_some_and(|flag| flag.load(Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Whether the work has to stop, for any reason.
    pub fn is_spent(&self) -> bool {
        self.is_overdrawn() || self.is_late()
    }

    /// Whether the budget of this thread is spent.
    pub fn is_spent_here() -> bool {
        with_current(Self::is_spent).unwrap_or(false)
    }

    /// Whether this thread has the time, and so many more bytes. A little is never refused, so that
    /// even a run with no time compiles a small function and gives its first bounds.
    pub fn ask(bytes: usize) -> Result<(), Error> {
        let answer = |budget: &Self| match budget.left() {
            left if bytes > left => Err(Error::TooLarge(left / NODE_BYTES)),
            _ if budget.is_late() => Err(Error::Interrupted),
            _ => Ok(()),
        };
        (bytes >= PERIOD * NODE_BYTES).then(|| with_current(answer)).flatten().unwrap_or(Ok(()))
    }
}

/// Whether work on a graph of so many nodes may go on.
pub(crate) fn ask_for_nodes(nodes: usize) -> Result<(), Error> {
    if nodes >= MAX_NODES {
        Err(Error::TooLarge(MAX_NODES))
    } else {
        Budget::ask(nodes * NODE_BYTES)
    }
}

/// Bytes that count against a budget for as long as this is held. A clone counts again.
#[derive(Debug, Default)]
pub struct Charge {
    account: Option<Account>,
    bytes: usize,
}

impl Charge {
    /// Charges the budget of this thread, if it has one.
    pub fn new(bytes: usize) -> Self {
        let mut charge = Self::default();
        charge.set(bytes);
        charge
    }

    /// The amount.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Changes the amount.
    #[inline]
    pub fn set(&mut self, bytes: usize) {
        if self.account.is_none() && bytes > 0 {
            self.account = with_current(|budget| budget.account.clone());
        }
        if let Some(account) = self.account.as_ref().filter(|_| bytes != self.bytes) {
            account.0.fetch_add(bytes.wrapping_sub(self.bytes), Relaxed);
            self.bytes = bytes;
        }
    }
}

impl Clone for Charge {
    fn clone(&self) -> Self {
        Self::new(self.bytes)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.set(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Function, Order, Real};

    #[test]
    fn charges_count_while_they_are_held() {
        let budget = Budget::new(None, None, 1000);
        budget.during(|| {
            let mut first = Charge::new(300);
            let second = first.clone();
            first.set(100);
            assert_eq!((budget.left(), budget.is_spent()), (600, false));
            drop(second);
            first.set(1001);
            assert!(budget.is_spent());
        });
        assert_eq!((budget.used(), budget.is_spent()), (0, true));
    }

    #[test]
    fn a_function_and_its_code_are_charged_or_refused() {
        let long = |x: &[crate::Expr]| (0..20_000).map(|k| (x[0] * f64::from(k)).sin()).sum();
        let ample = Budget::new(None, None, 1 << 30);
        let compiled = ample.during(|| Function::trace(1, long)?.compile(Order::Value)).unwrap();
        assert!(ample.used() > 10 * compiled.operations());
        drop(compiled);
        assert_eq!(ample.used(), 0);
        let scant = Budget::new(None, None, 1 << 22);
        assert!(matches!(scant.during(|| Function::trace(1, long)), Err(Error::TooLarge(_))));
    }
}
