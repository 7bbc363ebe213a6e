//! A second search of the same boxes, with leaner steps.
//!
//! A dear step can save any number of boxes or none, and no record of single boxes tells which. So a
//! long search is also run without it. Whichever had the better bound at equal work gets most of the
//! work, and the other enough to keep the loss within a small factor.

use super::frontier::Frontier;
use crate::store::codec::{stored, stored_as};

/// The rival starts after this much work, which is a few milliseconds.
const START: u64 = 10_000_000;
/// The search that trails gets one part in this many of the other's work.
const TRAILING_SHARE: u64 = 8;

/// The lower bound of one search's own boxes, as it rose with its work.
#[derive(Default)]
pub struct Course(Vec<(u64, f64)>);

impl Course {
    pub fn note(&mut self, work: u64, frontier: &Frontier) {
        self.0.push((self.work() + work, frontier.waiting.lower().min(frontier.settled_lower)));
    }

    fn work(&self) -> u64 {
        self.0.last().map_or(0, |mark| mark.0)
    }

    /// The bound at the first mark with so much work.
    fn lower(&self, work: u64) -> f64 {
        let place = self.0.partition_point(|mark| mark.0 < work);
        self.0.get(place).map_or(f64::NEG_INFINITY, |mark| mark.1)
    }
}

pub struct Rival {
    pub frontier: Frontier,
    /// Of the main search, and of this one.
    pub courses: [Course; 2],
}

stored_as!(Course => Vec<(u64, f64)>, |course| course.0.clone(), |marks| Some(Course(marks)));
stored!(Rival { frontier, courses });

impl Rival {
    pub fn new(frontier: Frontier) -> Self {
        Self { frontier, courses: Default::default() }
    }

    /// Whether it had the better bound at equal work.
    pub fn leads(&self) -> bool {
        let [main, own] = &self.courses;
        let equal = main.work().min(own.work());
        own.lower(equal) > main.lower(equal)
    }

    /// How to divide some more work between the main search and this one.
    pub fn shares(&self, work: u64) -> [u64; 2] {
        let [main, own] = &self.courses;
        let due = |trailing: &Course, leading: &Course| {
            (leading.work().saturating_add(work) / TRAILING_SHARE).saturating_sub(trailing.work())
        };
        match () {
            () if main.work() < START => [work, 0],
            () if self.leads() => [due(main, own), work],
            () => [work, due(own, main)],
        }
    }
}
