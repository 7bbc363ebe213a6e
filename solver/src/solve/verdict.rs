//! What a search has proven, in the problem's own variables.

use infima_ad::Interval;

use super::driver::Driver;
use super::part::Part;
use crate::api::choices::Goal;
use crate::api::problem::Problem;
use crate::api::solution::{Candidate, Limit, Outcome, Region, Status};
use crate::api::stats::Stats;
use crate::context::control::Control;
use crate::model::sides;
use crate::presolve::restoration::Restoration;
use crate::search::tree::SliceEnd;
use crate::verify::feasibility::CANDIDATE_VIOLATION;
use crate::verify::regions::{self, MOST_REGIONS};

/// What is known when a limit strikes before the function is compiled.
pub fn unstarted(problem: &Problem, control: &Control, limit: Limit) -> Outcome {
    let bounds = problem.bounds.iter().map(|bounds| bounds.outer()).collect();
    let region = Region { bounds, unique: false, narrow: false };
    Outcome {
        limit: Some(limit),
        regions: (control.solver.goal == Goal::Minimizers).then_some(region).into_iter().collect(),
        stats: Stats { seconds: control.start.elapsed().as_secs_f64(), ..Stats::default() },
        ..nothing_known()
    }
}

/// What is known when the bounds of an integer variable hold no whole number.
pub fn without_whole_numbers() -> Outcome {
    Outcome { status: Status::Infeasible, optimum: Interval::EMPTY, ..nothing_known() }
}

fn nothing_known() -> Outcome {
    Outcome {
        status: Status::Limit,
        limit: None,
        optimum: Interval::ENTIRE,
        best_point: None,
        best_box: None,
        candidate: None,
        least_violation: None,
        impasse: None,
        regions: Vec::new(),
        stats: Stats::default(),
        history: Vec::new(),
        discarded: Vec::new(),
    }
}

impl Driver {
    /// The status, the bounds, the points and the regions. With `is_done`, more work on the gap would not help.
    pub(super) fn verdict(
        &mut self,
        control: &Control,
        ending: SliceEnd,
        is_done: bool,
    ) -> Outcome {
        let solver = control.solver;
        let (minimum, best_box) = self.attained();
        let is_met = minimum.is_empty() || solver.tolerance.accepts(minimum);
        let limit = match ending {
            SliceEnd::Finished if solver.stopping.ignores_value() && !is_met => Some(Limit::Width),
            SliceEnd::OutOfMemory => Some(Limit::Memory),
            SliceEnd::Paused => control.limit(),
            SliceEnd::Finished | SliceEnd::Unbounded => None,
        };
        let status = match ending {
            _ if minimum.is_empty() => Status::Infeasible,
            _ if solver.tolerance.accepts(minimum) => Status::Optimal,
            SliceEnd::Unbounded => Status::Unbounded,
            _ if is_done && limit != Some(Limit::Width) => Status::Precision,
            _ => Status::Limit,
        };
        let regions = if solver.goal == Goal::Minimizers && !minimum.is_empty() {
            self.regions(control)
        } else {
            Vec::new()
        };
        let final_boxes = self.parts().iter().map(|part| part.tree.left().count() as u64).sum();
        let seconds = self.log.elapsed(control).as_secs_f64();
        let state = &self.whole.tree.state;
        Outcome {
            status,
            limit,
            optimum: minimum,
            best_point: best_box
                .as_ref()
                .map(|sides| sides.iter().map(|side| side.mid()).collect()),
            best_box,
            regions,
            stats: Stats { seconds, final_boxes, ..self.stats() },
            discarded: state.discarded.iter().take(solver.recorded_boxes).cloned().collect(),
            ..nothing_known()
        }
    }

    /// A box in the problem's own variables.
    pub(super) fn restored(&self, sides: Vec<Interval>) -> Vec<Interval> {
        self.substitution
            .as_ref()
            .map(|substitution| substitution.restored(&sides))
            .unwrap_or(sides)
    }

    /// The minimum, and the box in the problem's own variables that gives its upper end.
    pub(super) fn attained(&self) -> (Interval, Option<Vec<Interval>>) {
        let minimum = self.minimum();
        let sides = self.whole.tree.state.incumbent.sides().map(|sides| self.restored(sides));
        let both = self.substitution.as_ref().zip(sides.as_ref());
        match both.and_then(|(back, sides)| back.off_the_inequalities(&self.original, sides)) {
            Some((upper, point)) => {
                (Interval::between(minimum.inf(), upper.max(minimum.sup())), Some(point))
            }
            None => (minimum, sides),
        }
    }

    /// The whole's candidate, or one made of the groups' candidates and best points.
    pub(super) fn candidate(&self) -> Option<Candidate> {
        let point = |part: &Part| {
            let incumbent = &part.tree.state.incumbent;
            incumbent.candidate().map(|candidate| candidate.point).or_else(|| incumbent.point())
        };
        let mut parts = self.groups.iter().chain([&self.whole]);
        parts.find_map(|part| part.tree.state.incumbent.candidate())?;
        let of_groups =
            self.separation.as_ref().and_then(|groups| groups.point(self.groups.iter().map(point)));
        let sides = self.restored(
            of_groups.or_else(|| point(&self.whole))?.into_iter().map(Interval::from).collect(),
        );
        let candidate =
            self.original.candidate(&sides.into_iter().map(Interval::mid).collect::<Vec<_>>())?;
        (candidate.violation <= CANDIDATE_VIOLATION && candidate.value < self.minimum().sup())
            .then_some(candidate)
    }

    fn regions(&mut self, control: &Control) -> Vec<Region> {
        let most = MOST_REGIONS.min(control.most_regions(self.original.variables()));
        let regions = match &self.separation {
            Some(separation) => {
                let of_group = |part: &mut Part| {
                    let regions = part.regions(control, MOST_REGIONS);
                    part.make_room(control);
                    regions
                };
                separation.combine(self.groups.iter_mut().map(of_group).collect(), most)
            }
            None => self.whole.regions(control, most),
        };
        let is_continuous = self.substitution.as_ref().map(Restoration::is_continuous);
        let restore = |Region { bounds, unique, narrow }| {
            let unique = unique && is_continuous.as_ref().is_none_or(|test| test(&bounds));
            let bounds = self.restored(bounds);
            Region {
                narrow: narrow && sides::is_narrow(&bounds, control.solver.x_tol),
                bounds,
                unique,
            }
        };
        let mut regions: Vec<Region> = regions.into_iter().map(restore).collect();
        regions::sort(&mut regions);
        regions
    }
}
