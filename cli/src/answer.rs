//! What the reports and the picture show, whether a search returned or not.

use infima::{
    Candidate, Goal, Interval, Limit, Maximum, Obstacle, OpenEnd, Progress, Range, Solution,
    Solver, Stats, Status, Violation, Within,
};
use infima_formats::{Direction, Model};

use crate::certificate::Certification;
use crate::error::Error;
use crate::job::{Context, Found};

/// The end of the range that a model asks for.
pub enum Optimum {
    Lowest(Solution),
    Highest(Maximum),
}

impl Optimum {
    pub fn search(solver: &Solver, model: &Model) -> Result<Self, Error> {
        let problem = model.problem()?;
        Ok(match model.outline.direction {
            Direction::Minimize => Self::Lowest(solver.minimize(&problem)?),
            Direction::Maximize => Self::Highest(solver.maximize(&problem)?),
        })
    }
}

/// One view of a minimum and of a maximum.
pub struct Answer<'a> {
    pub direction: Direction,
    pub status: Status,
    pub limit: Option<Limit>,
    pub optimum: Interval,
    pub best_point: Option<&'a [f64]>,
    pub best_box: Option<&'a [Interval]>,
    pub candidate: Option<&'a Candidate>,
    pub least_violation: Option<&'a Violation>,
    pub within: Option<&'a Within>,
    pub obstacle: Option<Obstacle>,
    pub open_ends: &'a [OpenEnd],
    pub regions: Vec<Cover>,
    pub stats: Stats,
    pub history: &'a [Progress],
    pub discarded: &'a [Vec<Interval>],
    pub certificate: Option<&'a Certification>,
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
                    best_box: result.best_box(),
                    candidate: result.candidate(),
                    least_violation: result.least_violation(),
                    within: result.within(),
                    obstacle: result.obstacle(),
                    open_ends: result.open_ends(),
                    regions: result.$regions().iter().map(Cover::from).collect(),
                    stats: result.stats().clone(),
                    history: result.history(),
                    discarded: result.discarded(),
                    certificate: None,
                }
            }
        }
    };
}

answer_from!(Solution, Minimize, minimum, minimizers);
answer_from!(Maximum, Maximize, maximum, maximizers);

impl<'a> Answer<'a> {
    pub fn new(found: &'a Found<Optimum>, goal: Goal, context: &'a Context) -> Self {
        match found {
            Ok(Optimum::Lowest(solution)) => solution.into(),
            Ok(Optimum::Highest(maximum)) => maximum.into(),
            &Err(limit) => {
                let direction =
                    context.outline.map(|outline| outline.direction).unwrap_or_default();
                let mut answer = Self::unknown(direction, limit);
                if let Some(progress) = context.progress.filter(|last| !last.minimum().is_empty()) {
                    (answer.optimum, answer.stats.boxes) = (progress.minimum(), progress.boxes());
                }
                answer.best_point = context.best_point.as_deref();
                if goal == Goal::Minimizers {
                    answer.regions = Cover::whole_box(context);
                }
                answer
            }
        }
    }

    /// The progress of a range is no use here, as it does not say of which end it speaks.
    pub fn ends(found: &'a Found<Range>) -> [Self; 2] {
        match found {
            Ok(range) => [range.lowest().into(), range.highest().into()],
            &Err(limit) => {
                [Direction::Minimize, Direction::Maximize].map(|end| Self::unknown(end, limit))
            }
        }
    }

    /// What holds of every model.
    fn unknown(direction: Direction, limit: Limit) -> Self {
        Self {
            direction,
            status: Status::Limit,
            limit: Some(limit),
            optimum: Interval::ENTIRE,
            best_point: None,
            best_box: None,
            candidate: None,
            least_violation: None,
            within: None,
            obstacle: None,
            open_ends: &[],
            regions: Vec::new(),
            stats: Stats::default(),
            history: &[],
            discarded: &[],
            certificate: None,
        }
    }

    /// Whether the search did all that it was asked.
    pub fn is_proven(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Infeasible)
    }

    /// The end of the enclosure that a feasible point attains, and the end that none can pass.
    pub fn attained_and_bound(&self) -> [f64; 2] {
        let (lower, upper) = (self.optimum.inf(), self.optimum.sup());
        match self.direction {
            Direction::Minimize => [upper, lower],
            Direction::Maximize => [lower, upper],
        }
    }
}

/// A region from the solver, or the whole box where the solver gave none.
pub struct Cover {
    pub sides: Vec<Interval>,
    pub is_unique: bool,
    pub is_narrow: bool,
}

impl Cover {
    pub fn whole_box(context: &Context) -> Vec<Self> {
        let sides = context.outline.map(|outline| outline.sides());
        sides.map(|sides| Self { sides, is_unique: false, is_narrow: false }).into_iter().collect()
    }
}

impl From<&infima::Region> for Cover {
    fn from(region: &infima::Region) -> Self {
        let sides = region.bounds().to_vec();
        Self { sides, is_unique: region.is_unique(), is_narrow: region.is_narrow() }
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

#[cfg(test)]
mod tests {
    use infima_formats::{Purpose, Source};

    use super::*;

    #[test]
    fn an_abandoned_search_keeps_its_last_bounds() {
        let source = Source::new("variables x in [0, 10]; maximize 5 - (x - 1)^2");
        let model = source.read(Purpose::Optimize).unwrap();
        let maximum = Solver::new().maximize(&model.problem().unwrap()).unwrap();
        let progress = maximum.history().last().copied();
        let outline = Some(&model.outline);
        let context = Context {
            model: None,
            outline,
            progress,
            best_point: None,
            seconds: 0.0,
            cutoff: None,
        };

        let answer = Answer::new(&Err(Limit::Time), Goal::Minimizers, &context);
        assert_eq!((answer.status, answer.direction), (Status::Limit, Direction::Maximize));
        assert!(answer.optimum.contains(5.0) && answer.optimum.is_bounded());
        assert_eq!(answer.regions[0].sides, [Interval::between(0.0, 10.0)]);
    }
}
