//! A search for an optimum as it is stored.

use super::Search;
use super::driver::{Driver, whole_slice};
use super::dual_turns::DualTurns;
use super::part::Part;
use crate::api::error::Error;
use crate::api::problem::Problem;
use crate::api::solver::Solver;
use crate::api::tolerance::Tolerance;
use crate::checkpoint::hints::Hints;
use crate::checkpoint::read_optimum;
use crate::checkpoint::records::{OptimumRecord, PartRecord};
use crate::checkpoint::statement::StatedProblem;
use crate::context::control::Control;
use crate::context::progress_log::ProgressLog;
use crate::decompose::chain::Chain;
use crate::decompose::separation::Separation;
use crate::model::formulation::Formulation;
use crate::presolve::restoration::Restoration;
use crate::resume::{Resumable, saving};
use crate::search::tree::Tree;
use crate::store::codec::{Reader, Writer};
use crate::store::envelope::Kind;

saving!(Search, problem: Problem);

impl Resumable for Search {
    const KIND: Kind = Kind::Optimum;

    fn statement(&self) -> StatedProblem {
        let Problem { functions, bounds, relations } = self.problem.clone();
        StatedProblem { functions, bounds, relations }
    }

    fn has_begun(&self) -> bool {
        self.driver.is_some()
    }

    fn suits(&self, solver: &Solver) -> bool {
        self.driver.as_ref().is_none_or(|driver| driver.suits(solver))
    }

    fn put_state(&self, out: &mut Writer) {
        self.driver.iter().for_each(|driver| _ = out.put(&driver.record()));
    }

    fn get_state(statement: StatedProblem, from: Option<&mut Reader>) -> Option<Self> {
        let StatedProblem { functions, bounds, relations } = statement.with_objectives(1)?;
        let mut search = Self::new(&Problem { functions, bounds, relations });
        if let Some(from) = from {
            let record = read_optimum(from)?;
            let driver = search.account.during(|| Driver::from_record(record, &search.problem));
            search.driver = Some(driver?);
        }
        Some(search)
    }

    fn trees(&mut self, solver: &Solver) -> Vec<(&mut Tree, Option<Tolerance>)> {
        let parts = self.driver.iter_mut().flat_map(Driver::parts);
        parts.map(|part| part.lendable(solver)).collect()
    }
}

impl Driver {
    pub(super) fn record(&self) -> OptimumRecord<'_> {
        OptimumRecord {
            feas_tol: self.feas_tol,
            restoration: self.substitution.as_ref().map(Restoration::record),
            whole: self.whole.record(),
            separation: self.separation.as_ref().map(Separation::record),
            groups: self.groups.iter().map(Part::record).collect(),
            hints: Hints::default()
                .with("is-planned", &self.is_planned)
                .with("tolerances", &self.tolerances)
                .with("history", &self.log.history),
        }
    }

    fn from_record(record: OptimumRecord, problem: &Problem) -> Option<Self> {
        let OptimumRecord { feas_tol, restoration, whole, separation, groups, hints } = record;
        let variables = whole.tree.model.variables();
        let substitution = match restoration {
            Some(record) => {
                Some(Restoration::from_record(record, [variables, problem.variables()])?)
            }
            None => (variables == problem.variables()).then_some(None)?,
        };
        let sizes: Vec<usize> = groups.iter().map(|part| part.tree.model.variables()).collect();
        let separation = match separation {
            Some(record) => Some(Separation::restored(record, variables, &sizes)?),
            None => None,
        };
        Some(Self {
            original: Formulation::new(problem, feas_tol).ok()?,
            feas_tol,
            substitution,
            whole: Part::restored(whole)?,
            is_planned: separation.is_some() || hints.get("is-planned") == Some(true),
            separation,
            groups: groups.into_iter().map(Part::restored).collect::<Option<_>>()?,
            tolerances: hints.get("tolerances").flatten(),
            log: ProgressLog::continuing(hints.get("history").unwrap_or_default()),
        })
    }
}

impl Part {
    fn record(&self) -> PartRecord<'_> {
        let hints = Hints::default()
            .with("chain-is-due", &self.chain_is_due)
            .with("last-work", &self.last_work)
            .with("headway", &self.headway)
            .with("cusps-tried", &self.cusps_tried)
            .with("narrowing", &self.narrowing)
            .with_encoded("chain", self.chain.as_ref().map(Chain::hint));
        let lower = self.leading_chain().map_or(self.tree.state.lower, |chain| chain.lower);
        PartRecord {
            tree: self.tree.record(),
            lower,
            options: self.options,
            hints: self.duality.add_to(hints),
        }
    }

    fn restored(PartRecord { tree, lower, options, hints }: PartRecord) -> Option<Self> {
        let mut part = Self {
            options,
            duality: DualTurns::restored(&hints),
            ..Self::of(Tree::restored(tree)?)
        };
        hints.restore("chain-is-due", &mut part.chain_is_due);
        hints.restore("last-work", &mut part.last_work);
        hints.restore("headway", &mut part.headway);
        hints.restore("cusps-tried", &mut part.cusps_tried);
        hints.restore("narrowing", &mut part.narrowing);
        if let Some(hint) = hints.get("chain") {
            let solver = Solver::new();
            let control = Control::new(&solver).ok()?;
            part.chain = Chain::restored(hint, lower, part.tree.setting(whole_slice(&control)));
            // The boxes cover the problem by themselves, so a chain can always start again.
            part.chain_is_due = part.chain.is_none();
        }
        if part.chain.is_none() {
            part.tree.state.lower = part.tree.state.lower.max(lower);
        }
        Some(part)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use infima_ad::{Expr, Real};

    use super::*;
    use crate::api::choices::Goal;
    use crate::api::solution::Status;

    /// A chain, two independent groups, and three groups that a constraint couples.
    fn problems() -> [Result<Problem, Error>; 3] {
        let link = |p: &[Expr]| (p[0] * p[1] + p[0]).sin() + (p[1] - 0.3).sqr() / 9.0;
        let chain = |x: &[Expr]| x.windows(2).map(link).sum::<Expr>();
        let groups = |x: &[Expr]| x.chunks(3).map(chain).sum::<Expr>();
        let coupled = |problem: Problem| problem.subject_to_equal(|x| x[1] + x[4] + x[7] - 1.0);
        [
            Problem::new(chain, [(-5.0, 6.0); 7]),
            Problem::new(groups, [(-5.0, 6.0); 6]),
            Problem::new(groups, [(-1.0, 2.0); 9]).and_then(coupled),
        ]
    }

    #[test]
    fn the_answer_is_right_whichever_hints_are_dropped() {
        let mut rng = Rng::with_seed(1);
        for (problem, &goal) in
            problems().iter().flat_map(|p| Goal::ALL.iter().map(move |g| (p, g)))
        {
            let (problem, solver) =
                (problem.as_ref().unwrap(), Solver::new().threads(1).goal(goal));
            let (plain, mut search) = (solver.minimize(problem).unwrap(), Search::new(problem));
            for _ in 0..6 {
                search
                    .run(&solver.clone().box_limit(1 + rng.u64(..=plain.stats().boxes / 6)))
                    .unwrap();
                let driver = search.driver.take().unwrap();
                let mut record = driver.record();
                let parts = record.groups.iter_mut().chain([&mut record.whole]);
                let of_parts = parts.flat_map(|part| [&mut part.hints, &mut part.tree.hints]);
                of_parts.chain([&mut record.hints]).for_each(|hints| hints.retain(|| rng.bool()));
                search.driver = Some(Driver::from_record(record, problem).unwrap());
            }
            let found = search.run(&solver).unwrap();
            assert_eq!((found.status(), plain.status()), (Status::Optimal, Status::Optimal));
            assert!(!found.minimum().intersection(plain.minimum()).is_empty());
            assert_eq!(found.minimizers().len(), plain.minimizers().len());
        }
    }
}
