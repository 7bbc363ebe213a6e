//! Gives the search slices of work, and between them takes its settled boxes to the prover.

use std::time::Instant;

use infima_ad::{Function, Interval, engine};

use super::findings::Findings;
use super::proof::Prover;
use super::recipe::{BREADTH_FIRST, DEPTH_FIRST};
use super::result::Roots;
use super::system::System;
use crate::api::error::Error;
use crate::api::solution::{Limit, Region};
use crate::api::solver::Solver;
use crate::api::stats::{Progress, Stats};
use crate::api::tolerance::Tolerance;
use crate::context::control::Control;
use crate::context::progress_log::ProgressLog;
use crate::context::setting::Aim;
use crate::model::formulation::Formulation;
use crate::model::{Model, sides};
use crate::search::tree::{Slice, SliceEnd, Tree};
use crate::verify::regions::{self, MOST_REGIONS};

/// The work of the shortest and of the longest slices, between which progress is noted.
const SLICES: [u64; 2] = [200_000, 200_000_000];
/// Undecided boxes this many times `x_tol` apart are one region.
const GAP: f64 = 8.0;

pub struct RootDriver {
    pub(super) tree: Tree,
    /// The model for proofs, if that of the search has traded digits for tightness.
    pub(super) precise: Option<Model>,
    pub(super) written: Function,
    pub(super) findings: Findings,
    pub(super) log: ProgressLog,
    /// That of the last run.
    pub(super) x_tol: f64,
}

impl RootDriver {
    pub fn new(system: &System) -> Result<Self, Error> {
        let formulation = system.formulation()?;
        let written = formulation.function.clone();
        let function = engine::simplified(&engine::coefficients_last(&written)?)?;
        let model = |function| Model::new(Formulation { function, ..formulation.clone() });
        let (searched, precise) = match engine::depressed(&function)? {
            Some(depressed) => (model(depressed)?, Some(model(function)?)),
            None => (model(function)?, None),
        };
        let mut tree = Tree::new(searched);
        tree.state.lower = 0.0;
        tree.restart(&[tree.model.domain()]);
        let (findings, log) = Default::default();
        Ok(Self { tree, precise, written, findings, log, x_tol: 0.0 })
    }

    /// Whether equations are lacking, so that the roots are covered and not proven.
    fn is_underdetermined(&self) -> bool {
        self.tree.model.equalities().count() < self.tree.model.variables()
    }

    /// The tree, with a tolerance if its boxes may be lent. A piece could not tell when the cover of a
    /// continuum is fine enough.
    pub fn lendable(&mut self, solver: &Solver) -> (&mut Tree, Option<Tolerance>) {
        let is_open = !self.is_underdetermined() && !self.tree.aims_at_value();
        (&mut self.tree, is_open.then_some(solver.tolerance))
    }

    /// The memory of the boxes, which is about the size of a checkpoint.
    fn bytes(&self) -> usize {
        self.tree.bytes() + self.findings.bytes(self.tree.model.variables())
    }

    pub fn run(&mut self, control: &Control) -> Result<Roots, Error> {
        let x_tol = control.solver.x_tol;
        if x_tol < std::mem::replace(&mut self.x_tol, x_tol) {
            self.tree.reopen(self.findings.take_undecided());
        }
        let limit = self.search(control);
        self.tree.rest();
        control.checkpoint(self.bytes(), |out| _ = out.put(&self.record()));
        let (limit, regions) = (limit?, self.regions(control));
        self.note(control, true)?;
        let seconds = self.log.history.last().map_or(0.0, |last| last.elapsed.as_secs_f64());
        let stats = Stats { seconds, ..self.tree.state.stats.clone() };
        Ok(Roots { regions, limit, stats, discarded: self.tree.state.discarded.clone() })
    }

    fn search(&mut self, control: &Control) -> Result<Option<Limit>, Error> {
        let (solver, mut work) = (control.solver, SLICES[0]);
        let scheme =
            if self.is_underdetermined() || solver.spreads { BREADTH_FIRST } else { DEPTH_FIRST };
        // Pieces that were merged may have left roots to prove.
        self.examine(control);
        let most_regions = MOST_REGIONS.min(control.most_regions(self.tree.model.variables()));
        while !(self.is_covered(most_regions) && self.findings.fresh.is_empty()) {
            if let Some(limit) = control.limit() {
                return Ok(Some(limit));
            }
            let closing = self.findings.closing_time(self.tree.model.variables());
            if control.budget.deadline().is_some_and(|end| Instant::now() + closing > end) {
                return Ok(Some(Limit::Time));
            }
            let memory = control.memory_for_boxes(self.bytes());
            let memory = memory.saturating_sub(self.findings.bytes(self.tree.model.variables()));
            let slice = Slice { control, scheme, tolerance: solver.tolerance, work, memory };
            if self.tree.branch(Aim::Width(self.findings.least_size), slice)
                == SliceEnd::OutOfMemory
            {
                return Ok(Some(Limit::Memory));
            }
            self.examine(control);
            // A continuum has to be noticed soon.
            let is_vague = self.findings.coarsen() || self.is_underdetermined();
            work = if is_vague { work / 4 } else { 2 * work }.clamp(SLICES[0], SLICES[1]);
            self.note(control, false)?;
            control.checkpoint_if_due(self.bytes(), |out| _ = out.put(&self.record()));
        }
        Ok(None)
    }

    /// Whether the boxes that wait, if any, are as fine a cover as is sought.
    fn is_covered(&self, most_regions: usize) -> bool {
        let boxes = self.tree.waiting() + self.findings.undecided.len();
        self.tree.waiting() == 0 || (self.is_underdetermined() && boxes >= most_regions)
    }

    fn examine(&mut self, control: &Control) {
        self.findings
            .fresh
            .extend(self.tree.take_settled().iter().map(|(sides, _)| sides.to_vec()));
        if !self.findings.fresh.is_empty() {
            let model = self.precise.as_ref().unwrap_or(&self.tree.model);
            let mut prover = Prover::new(model, &self.written, control);
            self.findings.examine(&mut prover, control);
            self.tree.state.stats.newton_steps += prover.newton_steps();
        }
    }

    fn note(&mut self, control: &Control, is_last: bool) -> Result<(), Error> {
        let (boxes, waiting) = (self.tree.state.stats.boxes, self.tree.waiting());
        let elapsed = self.log.elapsed(control);
        let progress = Progress { minimum: Interval::ENTIRE, boxes, waiting, elapsed };
        self.log.note(progress, control, is_last)
    }

    fn regions(&self, control: &Control) -> Vec<Region> {
        let settled = self.findings.undecided.iter().chain(&self.findings.fresh).map(Vec::as_slice);
        let gap = GAP * self.x_tol;
        let open = if self.is_underdetermined() {
            // The hull of a curve or a surface would say little.
            self.tree.left().map(Vec::from).chain(regions::merged(settled, gap)).collect()
        } else {
            regions::merged(settled.chain(self.tree.left()), gap)
        };
        let open = regions::at_most(open, control.most_regions(self.tree.model.variables()));
        let model = self.precise.as_ref().unwrap_or(&self.tree.model);
        let proven = self.findings.proven(&mut Prover::new(model, &self.written, control));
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
