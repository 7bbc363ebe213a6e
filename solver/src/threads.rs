//! Short spells of work on several threads. If no thread can be had, the caller does it all.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::{Builder, scope};

/// `f` of each number below `count`, in order.
pub fn on_threads<R: Send>(count: usize, threads: usize, f: impl Fn(usize) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let share = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        places.take_while(|&k| k < count).map(|k| (k, f(k))).collect::<Vec<_>>()
    };
    let mut results = scope(|scope| {
        let spawn = |_| Builder::new().spawn_scoped(scope, share).ok();
        let others: Vec<_> = (1..threads.min(count)).filter_map(spawn).collect();
        let mut results = share();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

/// Does both, and returns the result of `main`.
pub fn alongside<R>(threads: usize, side: impl Fn() + Sync, main: impl FnOnce() -> R) -> R {
    scope(|scope| {
        if threads < 2 || Builder::new().spawn_scoped(scope, &side).is_err() {
            side();
        }
        main()
    })
}
