//! `==` on traced values, on which a user's function may branch.
//!
//! A trace holds only the branch that ran. So a comparison must come out the same at every point, or
//! else the trace fails.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use super::{Expr, TRACES, Trace, with_trace};
use crate::graph::node::{Id, enclosure_if_defined};
use crate::{Error, Interval};

/// The traces whose values were compared on another thread than their own.
static COMPARED_ELSEWHERE: Mutex<Vec<u64>> = Mutex::new(Vec::new());
/// Whether there ever was one. It spares all other traces the lock.
static IS_ANY_COMPARED_ELSEWHERE: AtomicBool = AtomicBool::new(false);

impl Trace {
    /// Holds a node's values for all inputs. It is empty if the node may be undefined somewhere.
    fn range(&mut self, id: Id) -> Interval {
        let (graph, ranges) = (&self.builder.graph, &mut self.ranges);
        for &node in graph.nodes.iter().take(id as usize + 1).skip(ranges.len()) {
            let range = |a: Id| ranges[a as usize];
            let is_defined = graph.operands(node).all(|a| !range(a).is_empty());
            let found = is_defined.then(|| enclosure_if_defined(graph, node, range)).flatten();
            ranges.push(found.unwrap_or(Interval::EMPTY));
        }
        ranges[id as usize]
    }

    /// Whether the two are equal, if that is the same at every point. A value that may be undefined
    /// does not even equal itself, as `y != y` is the test for NaN.
    fn decide(&mut self, a: Expr, b: Expr) -> Option<bool> {
        let (a, b) = (self.id(a), self.id(b));
        let (x, y) = (self.range(a), self.range(b));
        match () {
            () if x.is_empty() || y.is_empty() => None,
            () if a == b || (x.is_singleton() && x == y) => Some(true),
            () => x.intersection(y).is_empty().then_some(false),
        }
    }

    pub(super) fn fail_if_compared_elsewhere(&mut self) {
        if IS_ANY_COMPARED_ELSEWHERE.load(Ordering::Acquire) {
            let mut serials = COMPARED_ELSEWHERE.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(place) = serials.iter().position(|&serial| serial == self.serial) {
                serials.swap_remove(place);
                self.error.get_or_insert(Error::Comparison);
            }
        }
    }
}

/// Makes a trace fail, on whichever thread it is.
fn fail(serial: u64) {
    let fail_here = |traces: &mut Vec<Trace>| {
        let trace = traces.iter_mut().find(|trace| trace.serial == serial)?;
        trace.error.get_or_insert(Error::Comparison);
        Some(())
    };
    if TRACES.try_with(|traces| fail_here(&mut traces.borrow_mut())).ok().flatten().is_none() {
        let mut serials = COMPARED_ELSEWHERE.lock().unwrap_or_else(PoisonError::into_inner);
        if !serials.contains(&serial) {
            serials.push(serial);
        }
        IS_ANY_COMPARED_ELSEWHERE.store(true, Ordering::Release);
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        let innermost = with_trace(|trace| {
            let decided = trace.decide(*self, *other);
            if decided.is_none() {
                trace.error.get_or_insert(Error::Comparison);
            }
            (trace.serial, decided)
        });
        let (serial, decided) = innermost.unzip();
        let origins = [self, other].into_iter().filter_map(|x| x.origin());
        origins.filter(|&origin| Some(origin) != serial).for_each(fail);
        decided.flatten().unwrap_or_else(|| self.is_same(*other))
    }
}
