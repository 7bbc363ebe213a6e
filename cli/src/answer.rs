//! One view of a minimum and of a maximum, for the reports and the picture.

use infima::{Interval, Limit, Maximum, Progress, Region, Solution, Stats, Status};

use infima_formats::Direction;

pub struct Answer<'a> {
    pub direction: Direction,
    pub status: Status,
    pub limit: Option<Limit>,
    pub optimum: Interval,
    pub best_point: Option<&'a [f64]>,
    pub regions: &'a [Region],
    pub stats: &'a Stats,
    pub history: &'a [Progress],
    pub discarded: &'a [Vec<Interval>],
}

macro_rules! answer_from {
    ($result:ty, $direction:ident, $optimum:ident, $regions:ident) => {
        impl<'a> From<&'a $result> for Answer<'a> {
            fn from(result: &'a $result) -> Self {
                Self {
                    direction: Direction::$direction,
                    status: result.status(),
                    limit: result.limit(),
                    optimum: result.$optimum(),
                    best_point: result.best_point(),
                    regions: result.$regions(),
                    stats: result.stats(),
                    history: result.history(),
                    discarded: result.discarded(),
                }
            }
        }
    };
}

answer_from!(Solution, Minimize, minimum, minimizers);
answer_from!(Maximum, Maximize, maximum, maximizers);

impl Answer<'_> {
    /// Whether the search did all that it was asked.
    pub fn is_proven(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Infeasible)
    }
}

/// What reports call the things that a direction seeks.
pub trait Wording {
    fn optimum(self) -> &'static str;
    fn optimizer(self) -> &'static str;
}

impl Wording for Direction {
    fn optimum(self) -> &'static str {
        match self {
            Self::Minimize => "minimum",
            Self::Maximize => "maximum",
        }
    }

    fn optimizer(self) -> &'static str {
        match self {
            Self::Minimize => "minimizer",
            Self::Maximize => "maximizer",
        }
    }
}
