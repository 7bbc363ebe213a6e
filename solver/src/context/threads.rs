//! The threads of one run: a standing pool, started when it is first needed, and the caller.
//!
//! Each run has its own, so that it neither waits for the program's other work nor meets floating-point
//! settings that other code has left behind.

use std::sync::{Mutex, OnceLock, PoisonError};

use infima_ad::check_environment;
use infima_ad::engine::Budget;
use rayon_core::{ThreadPool, ThreadPoolBuilder};

pub struct Threads {
    wanted: Option<usize>,
    budget: Budget,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Threads {
    pub fn new(wanted: Option<usize>, budget: Budget) -> Self {
        Self { wanted, budget, pool: OnceLock::new() }
    }

    /// How many may run. More than a few for each core would only cost memory.
    pub fn count(&self) -> usize {
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores =
            || *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from));
        match self.wanted {
            Some(1) => 1,
            wanted => wanted.map_or(cores(), |threads| threads.min(4 * cores())),
        }
    }

    /// `f` of each item, in order, on up to `threads` threads. The caller does the share of any that
    /// cannot be had, or cannot be trusted.
    pub fn map<T: Send, R: Send>(
        &self,
        threads: usize,
        items: impl IntoIterator<Item = T>,
        f: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let items: Vec<T> = items.into_iter().collect();
        let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
        let jobs = Mutex::new(items.into_iter().zip(&mut results));
        self.on_each(threads, &|| {
            let next = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
            for (item, result) in std::iter::from_fn(next) {
                *result = Some(f(item));
            }
        });
        results.into_iter().flatten().collect()
    }

    /// Runs `share` on the caller's thread, and at once on as many others as make up to `threads`.
    fn on_each(&self, threads: usize, share: &(dyn Fn() + Sync)) {
        let start = || ThreadPoolBuilder::new().num_threads(self.count() - 1).build().ok();
        let Some(pool) = (threads > 1).then(|| self.pool.get_or_init(start).as_ref()).flatten()
        else {
            return share();
        };
        pool.in_place_scope(|scope| {
            for _ in 1..threads {
                scope.spawn(|_| _ = check_environment().map(|()| self.budget.during(share)));
            }
            share();
        });
    }

    /// Does both, and returns the result of `main`.
    pub fn alongside<R: Send + Default>(
        &self,
        threads: usize,
        side: impl Fn() + Sync,
        main: impl Fn() -> R + Sync,
    ) -> R {
        let job = |is_main: bool| is_main.then(&main).ok_or_else(&side).unwrap_or_default();
        self.map(threads, [false, true], job).swap_remove(1)
    }
}
