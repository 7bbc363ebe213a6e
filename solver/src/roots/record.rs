//! A search for roots as it is stored.

use super::RootSearch;
use super::driver::RootDriver;
use super::findings::Findings;
use super::proof::Proof;
use super::system::System;
use crate::api::error::Error;
use crate::api::solver::Solver;
use crate::api::tolerance::Tolerance;
use crate::checkpoint::hints::Hints;
use crate::checkpoint::read_roots;
use crate::checkpoint::records::{RootProof, RootsRecord};
use crate::checkpoint::statement::StatedProblem;
use crate::context::progress_log::ProgressLog;
use crate::model::Model;
use crate::resume::{Resumable, saving};
use crate::search::tree::Tree;
use crate::store::codec::{Reader, Writer};
use crate::store::envelope::Kind;

saving!(RootSearch, system: System);

impl Resumable for RootSearch {
    const KIND: Kind = Kind::Roots;

    fn statement(&self) -> StatedProblem {
        let System { functions, relations, bounds } = self.system.clone();
        StatedProblem { functions, bounds, relations }
    }

    fn has_begun(&self) -> bool {
        self.driver.is_some()
    }

    fn suits(&self, _: &Solver) -> bool {
        true
    }

    fn put_state(&self, out: &mut Writer) {
        self.driver.iter().for_each(|driver| _ = out.put(&driver.record()));
    }

    fn get_state(statement: StatedProblem, from: Option<&mut Reader>) -> Option<Self> {
        let StatedProblem { functions, bounds, relations } = statement.with_objectives(0)?;
        let mut search = Self::new(&System { functions, relations, bounds });
        if let Some(from) = from {
            let record = read_roots(from)?;
            search.driver = Some(search.account.during(|| RootDriver::restored(record))?);
        }
        Some(search)
    }

    fn trees(&mut self, solver: &Solver) -> Vec<(&mut Tree, Option<Tolerance>)> {
        self.driver.iter_mut().map(|driver| driver.lendable(solver)).collect()
    }
}

impl RootDriver {
    pub(super) fn record(&self) -> RootsRecord<'_> {
        let Findings { fresh, proofs, undecided, noticed, least_size } = &self.findings;
        RootsRecord {
            tree: self.tree.record(),
            precise: self.precise.as_deref().cloned(),
            written: self.written.clone(),
            fresh: fresh.into(),
            proofs: proofs
                .iter()
                .map(|p| ((&p.around).into(), (&p.root).into(), p.exists))
                .collect(),
            undecided: undecided.into(),
            x_tol: self.x_tol,
            hints: Hints::default()
                .with("coarseness", &(*noticed, *least_size))
                .with("history", &self.log.history),
        }
    }

    fn restored(record: RootsRecord) -> Option<Self> {
        let RootsRecord { tree, precise, written, fresh, proofs, undecided, x_tol, hints } = record;
        let (n, outputs) = (tree.model.variables(), tree.model.function.outputs());
        let fits = (precise.iter().map(|model| &model.function).chain([&written]))
            .all(|f| (f.variables(), f.outputs()) == (n, outputs))
            && fresh.iter().chain(&*undecided).all(|sides| sides.len() == n)
            && proofs.iter().all(|(around, root, _)| around.len() == n && root.len() == n);
        fits.then_some(())?;
        let proof = |(around, root, exists): RootProof| Proof {
            around: around.into(),
            root: root.into(),
            exists,
        };
        let (noticed, least_size) = hints.get("coarseness").unwrap_or_default();
        let (fresh, undecided) = (fresh.into(), undecided.into());
        let proofs = proofs.into_iter().map(proof).collect();
        Some(Self {
            tree: Tree::restored(tree)?,
            precise: precise.map(Model::new).transpose().ok()?,
            written,
            findings: Findings { fresh, proofs, undecided, noticed, least_size },
            log: ProgressLog::continuing(hints.get("history").unwrap_or_default()),
            x_tol,
        })
    }
}
