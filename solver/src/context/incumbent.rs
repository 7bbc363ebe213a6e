//! The best point so far, shared by the threads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use infima_ad::Interval;

use crate::api::solution::Candidate;
use crate::api::tolerance::Tolerance;
use crate::checkpoint::records::BestPoint;
use crate::model::Model;

#[derive(Clone, Default)]
struct Points {
    /// Holds a feasible point.
    best: Option<Vec<Interval>>,
    candidate: Option<Candidate>,
    doubts_candidates: bool,
}

pub struct Incumbent {
    upper: AtomicU64,
    target: AtomicU64,
    points: Mutex<Points>,
}

impl Clone for Incumbent {
    fn clone(&self) -> Self {
        Self::restored(self.record())
    }
}

impl Incumbent {
    pub fn new() -> Self {
        let [target, upper] = [f64::INFINITY.to_bits(); 2].map(AtomicU64::new);
        Self { upper, target, points: Mutex::default() }
    }

    pub fn record(&self) -> BestPoint {
        let points = self.lock();
        let Points { best, candidate, doubts_candidates } = points.clone();
        BestPoint {
            target: self.target(),
            upper: self.upper(),
            sides: best,
            candidate,
            doubts_candidates,
        }
    }

    pub fn restored(record: BestPoint) -> Self {
        let BestPoint { target, upper, sides, candidate, doubts_candidates } = record;
        let [target, upper] = [target, upper].map(|bound| bound.to_bits().into());
        Self { upper, target, points: Points { best: sides, candidate, doubts_candidates }.into() }
    }

    /// The target and the upper bound.
    pub fn bounds(&self) -> [f64; 2] {
        [self.target(), self.upper()]
    }

    /// Takes what a copy has found since it was made. The target becomes the lesser of the two, as
    /// boxes have been ruled out by either.
    pub fn absorb(&self, copy: &Self) {
        let Points { best, candidate, .. } = copy.lock().clone();
        best.iter().for_each(|sides| _ = self.offer(copy.upper(), sides));
        let mut points = self.lock();
        let candidates = points.candidate.take().into_iter().chain(candidate);
        points.candidate = candidates.min_by(|a, b| a.value.total_cmp(&b.value));
        self.target.store(self.target().min(copy.target()).to_bits(), Relaxed);
    }

    fn lock(&self) -> MutexGuard<'_, Points> {
        self.points.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A proven upper bound of the infimum.
    pub fn upper(&self) -> f64 {
        f64::from_bits(self.upper.load(Relaxed))
    }

    /// The value to which the search closes its gap: the upper bound, or about that of a better
    /// candidate. It only falls, until candidates are doubted.
    pub fn target(&self) -> f64 {
        self.upper().min(f64::from_bits(self.target.load(Relaxed)))
    }

    pub fn sides(&self) -> Option<Vec<Interval>> {
        self.lock().best.clone()
    }

    pub fn point(&self) -> Option<Vec<f64>> {
        self.sides().map(|sides| sides.into_iter().map(Interval::mid).collect())
    }

    /// The candidate, if it is better than the upper bound.
    pub fn candidate(&self) -> Option<Candidate> {
        self.lock().candidate.clone().filter(|candidate| candidate.value < self.upper())
    }

    /// Takes a bound that is proven on a box with a feasible point. Returns whether it is the best so far.
    pub fn offer(&self, upper: f64, sides: &[Interval]) -> bool {
        let mut points = self.lock();
        let better = upper < self.upper() || points.best.is_none();
        if better {
            points.best = Some(sides.to_vec());
            self.upper.store(upper.to_bits(), Relaxed);
        }
        better
    }

    /// Certifies any point, moved into the domain. Returns whether it is the best so far.
    pub fn try_point(&self, model: &Model, point: &[f64]) -> bool {
        let point = model.admit(point);
        model.certify(&point).is_some_and(|upper| self.offer(upper, &point))
    }

    /// Takes a point that is nearly feasible. The target stays a little above its value, so that a
    /// proven point that is nearly as good will still do.
    pub fn propose(&self, candidate: Candidate, tolerance: Tolerance) {
        let mut points = self.lock();
        if points.candidate.as_ref().is_none_or(|best| candidate.value < best.value) {
            let target = candidate.value + 0.5 * tolerance.allowance(candidate.value.into());
            if !points.doubts_candidates && target < self.target() {
                self.target.store(target.to_bits(), Relaxed);
            }
            points.candidate = Some(candidate);
        }
    }

    /// Sets whether candidates are ignored as targets, and forgets the present one as such. The caller
    /// must take up again the boxes that it ruled out.
    pub fn doubt_candidates(&mut self, doubts: bool) {
        self.lock().doubts_candidates = doubts;
        self.target = f64::INFINITY.to_bits().into();
    }
}
