//! The best point so far, shared by the threads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use infima_ad::Interval;

use crate::model::Model;

pub struct Incumbent {
    upper: AtomicU64,
    point: Mutex<Option<Vec<f64>>>,
}

impl Incumbent {
    pub fn new() -> Self {
        Self { upper: f64::INFINITY.to_bits().into(), point: None.into() }
    }

    /// A proven upper bound of the infimum.
    pub fn upper(&self) -> f64 {
        f64::from_bits(self.upper.load(Relaxed))
    }

    pub fn point(&self) -> Option<Vec<f64>> {
        self.point.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Takes a bound that is proven on an admitted point. Returns whether it is the best so far.
    pub fn offer(&self, upper: f64, point: &[Interval]) -> bool {
        let mut best = self.point.lock().unwrap_or_else(PoisonError::into_inner);
        let better = upper < self.upper() || best.is_none();
        if better {
            *best = Some(point.iter().map(|x| x.mid()).collect());
            self.upper.store(upper.to_bits(), Relaxed);
        }
        better
    }

    /// Certifies any point, moved into the domain. Returns whether it is the best so far.
    pub fn try_point(&self, model: &Model, point: &[f64]) -> bool {
        let point = model.admit(point);
        model.certify(&point).is_some_and(|upper| self.offer(upper, &point))
    }
}
