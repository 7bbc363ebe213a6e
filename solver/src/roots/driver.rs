//! Gives the search slices of work, and between them takes its settled boxes to the prover.

use infima_ad::{Function, Interval, engine};

use super::ledger::Ledger;
use super::proof::Prover;
use super::recipe::{BREADTH_FIRST, DEPTH_FIRST};
use super::result::Roots;
use super::system::System;
use crate::api::error::Error;
use crate::api::solution::{Limit, Region};
use crate::api::stats::{Progress, Stats};
use crate::context::control::Control;
use crate::context::journal::Journal;
use crate::context::setting::Aim;
use crate::model::formulation::Formulation;
use crate::model::{Model, sides};
use crate::search::tree::{Halt, Slice, Tree};
use crate::verify::regions::{self, MOST_REGIONS};

/// The work of the shortest and of the longest slices, between which progress is noted.
const SLICES: [u64; 2] = [200_000, 200_000_000];
/// After this many boxes that can be neither discarded nor proven, the roots are taken for a
/// continuum, and the size at which a box is given up doubles with every further `PATIENCE`.
const NARROWING_BUDGET: usize = 20_000;
const PATIENCE: usize = 256;
/// Undecided boxes this many times `x_tol` apart are one region.
const GAP: f64 = 8.0;

pub struct Driver {
    tree: Tree,
    written: Function,
    /// Whether equations are lacking, so that the roots are covered and not proven.
    is_underdetermined: bool,
    ledger: Ledger,
    journal: Journal,
    /// That of the last run.
    x_tol: f64,
}

impl Driver {
    pub fn new(system: &System) -> Result<Self, Error> {
        let formulation = system.formulation()?;
        let written = formulation.function.clone();
        let function = engine::simplified(&engine::coefficients_last(&written)?)?;
        let mut tree = Tree::new(Model::new(Formulation { function, ..formulation })?);
        tree.state.lower = 0.0;
        tree.restart(&[tree.model.domain()]);
        let is_underdetermined = tree.model.equalities().count() < tree.model.variables();
        let (ledger, journal) = Default::default();
        Ok(Self { tree, written, is_underdetermined, ledger, journal, x_tol: 0.0 })
    }

    pub fn run(&mut self, control: &Control) -> Result<Roots, Error> {
        let x_tol = control.solver.x_tol;
        if x_tol < std::mem::replace(&mut self.x_tol, x_tol) {
            self.tree.reopen(self.ledger.undecided.drain(..));
        }
        let limit = self.search(control);
        self.tree.rest();
        let (limit, regions) = (limit?, self.regions(control));
        self.note(control, true)?;
        let seconds = self.journal.history.last().map_or(0.0, |last| last.elapsed.as_secs_f64());
        let stats = Stats { seconds, ..self.tree.state.stats.clone() };
        Ok(Roots { regions, limit, stats, discarded: self.tree.state.discarded.clone() })
    }

    fn search(&mut self, control: &Control) -> Result<Option<Limit>, Error> {
        let (solver, mut work) = (control.solver, SLICES[0]);
        let scheme = if self.is_underdetermined { BREADTH_FIRST } else { DEPTH_FIRST };
        while !(self.is_covered() && self.ledger.fresh.is_empty()) {
            if let Some(limit) = control.limit() {
                return Ok(Some(limit));
            }
            let memory =
                solver.memory_limit.saturating_sub(self.ledger.bytes(self.tree.model.variables()));
            let slice = Slice { control, scheme, tolerance: solver.tolerance, work, memory };
            if self.tree.branch(Aim::Width(self.least_size()), slice) == Halt::OutOfMemory {
                return Ok(Some(Limit::Memory));
            }
            let undecided = self.ledger.undecided.len();
            self.examine(control);
            // A continuum has to be noticed soon.
            let is_vague =
                self.is_underdetermined || self.ledger.undecided.len() > undecided + PATIENCE;
            work = if is_vague { work / 4 } else { 2 * work }.clamp(SLICES[0], SLICES[1]);
            self.note(control, false)?;
        }
        Ok(None)
    }

    /// Whether the boxes that wait, if any, are as fine a cover as is sought.
    fn is_covered(&self) -> bool {
        let boxes = self.tree.waiting() + self.ledger.undecided.len();
        self.tree.waiting() == 0 || (self.is_underdetermined && boxes >= MOST_REGIONS)
    }

    /// The size under which a side is given up.
    fn least_size(&self) -> f64 {
        let excess = self.ledger.undecided.len().checked_sub(NARROWING_BUDGET);
        excess.map_or(0.0, |excess| 1e-12 * ((excess / PATIENCE) as f64).exp2())
    }

    fn examine(&mut self, control: &Control) {
        self.ledger.fresh.extend(self.tree.take_settled().iter().map(|(sides, _)| sides.to_vec()));
        if !self.ledger.fresh.is_empty() {
            let mut prover = Prover::new(&self.tree.model, &self.written, control);
            self.ledger.examine(&mut prover, control);
            self.tree.state.stats.newton_steps += prover.newton_steps();
        }
    }

    fn note(&mut self, control: &Control, is_last: bool) -> Result<(), Error> {
        let (boxes, waiting) = (self.tree.state.stats.boxes, self.tree.waiting());
        let elapsed = self.journal.elapsed(control);
        self.journal.note(
            Progress { minimum: Interval::ENTIRE, boxes, waiting, elapsed },
            control,
            is_last,
        )
    }

    fn regions(&self, control: &Control) -> Vec<Region> {
        let settled = self.ledger.undecided.iter().chain(&self.ledger.fresh).map(Vec::as_slice);
        let gap = GAP * self.x_tol;
        let open = if self.is_underdetermined {
            // The hull of a curve or a surface would say little.
            regions::merged(settled, gap)
                .into_iter()
                .chain(self.tree.left().map(Vec::from))
                .collect()
        } else {
            regions::merged(settled.chain(self.tree.left()), gap)
        };
        let proven = self.ledger.proven(&mut Prover::new(&self.tree.model, &self.written, control));
        let region = |(bounds, unique): (Vec<_>, _)| Region {
            narrow: sides::is_narrow(&bounds, self.x_tol),
            bounds,
            unique,
        };
        let mut all: Vec<Region> =
            open.into_iter().map(|bounds| (bounds, false)).chain(proven).map(region).collect();
        regions::sort(&mut all);
        all
    }
}
