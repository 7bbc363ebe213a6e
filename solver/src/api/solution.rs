//! What a search proves.

use infima_ad::Interval;

use super::open::{Impasse, Obstacle, OpenEnd, Within};
use super::stats::{Progress, Stats};

/// How a search ended. The bounds and the regions are valid whatever the status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The minimum is enclosed within the tolerance.
    Optimal,
    /// It is proven that no point is both defined and feasible.
    Infeasible,
    /// A [`Limit`] stopped the search first.
    Limit,
    /// Doubles cannot reach the tolerance, feasibility cannot be proven where it would be reached, or
    /// an [`OpenEnd`] holds the bound down.
    Precision,
    /// The lower bound stays −∞ on a box that cannot be split, or at an [`OpenEnd`].
    Unbounded,
}

/// What stopped a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// [`Solver::time_limit`](crate::Solver::time_limit).
    Time,
    /// [`Solver::box_limit`](crate::Solver::box_limit).
    Boxes,
    /// [`Solver::memory_limit`](crate::Solver::memory_limit).
    Memory,
    /// A [`Cancel`](crate::Cancel).
    Cancelled,
    /// A [`Stopping`](crate::Stopping) rule that asks only for narrow boxes.
    Width,
}

/// A box that may hold global minimizers, or [`Roots`](crate::Roots).
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub(crate) bounds: Vec<Interval>,
    pub(crate) unique: bool,
    pub(crate) narrow: bool,
}

impl AsRef<[Interval]> for Region {
    fn as_ref(&self) -> &[Interval] {
        &self.bounds
    }
}

impl Region {
    /// One interval for each variable.
    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// Whether it is proven to hold exactly one local minimizer. That one is global if there is no
    /// other region. Among roots: whether it is proven to hold exactly one.
    pub fn is_unique(&self) -> bool {
        self.unique
    }

    /// Whether every side is within `x_tol`, or as near to that as doubles go. A region is not narrow
    /// on a continuum or a plateau of minimizers, or after a limit.
    pub fn is_narrow(&self) -> bool {
        self.narrow
    }
}

/// A point that is nearly feasible, where no proof of feasibility was found. Nothing is claimed of it
/// beyond what its methods say.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    pub(crate) point: Vec<f64>,
    pub(crate) value: f64,
    pub(crate) violation: f64,
}

impl Candidate {
    /// One value for each variable.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// About the objective's value there.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// About the most by which it breaks a constraint. That is no more than 1e-8.
    pub fn violation(&self) -> f64 {
        self.violation
    }
}

/// A point of an infeasible problem, and by how much it breaks the constraints as they were written,
/// without `feas_tol`. It is within the bounds, and every function is defined there.
#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub(crate) point: Vec<f64>,
    pub(crate) amount: f64,
    pub(crate) constraint: usize,
}

impl Violation {
    /// One value for each variable.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The most by which it breaks a constraint, rounded up. With a larger
    /// [`feas_tol`](crate::Solver::feas_tol) the problem is feasible.
    pub fn amount(&self) -> f64 {
        self.amount
    }

    /// The place of the constraint that it breaks most, counted from 0 in the order given.
    pub fn constraint(&self) -> usize {
        self.constraint
    }
}

/// What is the same of a minimum and of a maximum.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outcome {
    pub status: Status,
    pub limit: Option<Limit>,
    pub optimum: Interval,
    pub best_point: Option<Vec<f64>>,
    pub best_box: Option<Vec<Interval>>,
    pub candidate: Option<Candidate>,
    pub least_violation: Option<Violation>,
    pub impasse: Option<Impasse>,
    pub regions: Vec<Region>,
    pub stats: Stats,
    pub history: Vec<Progress>,
    pub discarded: Vec<Vec<Interval>>,
}

macro_rules! outcome {
    ($(#[$doc:meta])* $type:ident) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $type(pub(crate) Outcome);

        impl $type {
            /// How the search ended.
            pub fn status(&self) -> Status {
                self.0.status
            }

            /// What stopped the run, if anything did. The status is still optimal if it struck while
            /// the regions were being narrowed.
            pub fn limit(&self) -> Option<Limit> {
                self.0.limit
            }

            /// The middle of [`best_box`](Self::best_box).
            pub fn best_point(&self) -> Option<&[f64]> {
                self.0.best_point.as_deref()
            }

            /// A box that is proven to hold a defined and feasible point, whose value gives the
            /// attained end of the enclosure. Without equalities it is that point, unless
            /// that is no double.
            pub fn best_box(&self) -> Option<&[Interval]> {
                self.0.best_box.as_deref()
            }

            /// A nearly feasible point that is better than any proven one, unless the status is optimal.
            pub fn candidate(&self) -> Option<&Candidate> {
                self.0.candidate.as_ref()
            }

            /// For an infeasible problem, the point that came nearest to feasible in a short search.
            /// Another may come nearer. It is `None` if that search met a limit or found no defined point.
            pub fn least_violation(&self) -> Option<&Violation> {
                self.0.least_violation.as_ref()
            }

            /// Where an infinite side or a singularity keeps the gap open, a box around the best point
            /// over which it is closed.
            pub fn within(&self) -> Option<&Within> {
                self.0.impasse.as_ref()?.within.as_ref()
            }

            /// The infinite ends and the singularities at which the gap stays open.
            pub fn open_ends(&self) -> &[OpenEnd] {
                self.0.impasse.as_ref().map_or(&[], |impasse| &impasse.ends)
            }

            /// What happens at those, if there are any.
            pub fn obstacle(&self) -> Option<Obstacle> {
                self.0.impasse.as_ref().map(|impasse| impasse.obstacle)
            }

            /// The work done.
            pub fn stats(&self) -> &Stats {
                &self.0.stats
            }

            /// The bounds as they developed, at no more than some hundred moments.
            pub fn history(&self) -> &[Progress] {
                &self.0.history
            }

            /// The boxes kept by [`Solver::record_boxes`](crate::Solver::record_boxes).
            pub fn discarded(&self) -> &[Vec<Interval>] {
                &self.0.discarded
            }
        }
    };
}

outcome! {
    /// A proven minimum.
    Solution
}

outcome! {
    /// A proven maximum.
    Maximum
}

impl Solution {
    /// Holds the infimum, whatever the status. It is empty for an infeasible problem.
    pub fn minimum(&self) -> Interval {
        self.0.optimum
    }

    /// With [`Goal::Minimizers`](crate::Goal::Minimizers), regions that together hold every global
    /// minimizer, in ascending order. With the other goal there are none.
    pub fn minimizers(&self) -> &[Region] {
        &self.0.regions
    }
}

impl Maximum {
    pub(crate) fn of_negated(Solution(mut outcome): Solution) -> Self {
        outcome.optimum = -outcome.optimum;
        outcome.candidate.iter_mut().for_each(|candidate| candidate.value = -candidate.value);
        let within = outcome.impasse.iter_mut().flat_map(|impasse| &mut impasse.within);
        within.for_each(|within| within.optimum = -within.optimum);
        outcome.history.iter_mut().for_each(|progress| *progress = progress.negated());
        Self(outcome)
    }

    /// Holds the supremum, whatever the status. It is empty for an infeasible problem.
    pub fn maximum(&self) -> Interval {
        self.0.optimum
    }

    /// As [`Solution::minimizers`], for the global maximizers.
    pub fn maximizers(&self) -> &[Region] {
        &self.0.regions
    }
}

/// Both ends of a function's range.
#[derive(Clone, Debug, PartialEq)]
pub struct Range {
    pub(crate) lowest: Solution,
    pub(crate) highest: Maximum,
}

impl Range {
    /// Holds every value. Each end is within the tolerance if its search is optimal.
    pub fn enclosure(&self) -> Interval {
        Interval::between(self.lowest.minimum().inf(), self.highest.maximum().sup())
    }

    /// The search for the lower end.
    pub fn lowest(&self) -> &Solution {
        &self.lowest
    }

    /// The search for the upper end.
    pub fn highest(&self) -> &Maximum {
        &self.highest
    }
}
