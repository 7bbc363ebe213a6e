//! A share of a search's boxes, with all that it takes to work on them.

use std::path::Path;

use super::{slice_for, with_means};
use crate::api::error::Error;
use crate::api::solution::Limit;
use crate::api::solver::Solver;
use crate::checkpoint::read_piece;
use crate::checkpoint::records::PieceRecord;
use crate::context::control::Control;
use crate::context::setting::Aim;
use crate::model::Model;
use crate::model::formulation::Formulation;
use crate::search::tree::lending::Loan;
use crate::search::tree::{Slice, SliceEnd, Tree};
use crate::store::codec::{Reader, Writer};
use crate::store::envelope::{self, Kind};
use crate::store::file;

/// The work on one loan before the next has its turn.
const TURN: u64 = 50_000_000;
/// Narrowing ends when a run has settled so many boxes. They may be a continuum, which only the whole
/// search can tell.
const MOST_SETTLED: usize = 20_000;

/// Some of the boxes of a search that was [split](crate::Search::split), with its model, its options and
/// its best point. It can be stored, run anywhere, and then merged.
///
/// A piece gives no bounds, since a box may be discarded for a better point in another piece.
pub struct Piece {
    pub(super) seeks_roots: bool,
    pub(super) options: Solver,
    /// At most one for each independent part of the problem.
    pub(super) loans: Vec<(Formulation, Loan)>,
}

impl Piece {
    /// Works on the boxes until no more can be done for them here, or until the limit that it returns. It
    /// can be run again, and merged either way.
    ///
    /// Of `solver` it heeds the limits, `threads` and cancellation. The rest is as it was at the split.
    pub fn run(&mut self, solver: &Solver) -> Result<Option<Limit>, Error> {
        let solver = with_means(&self.options, solver);
        let control = Control::new(&solver)?;
        solver.check(0)?;
        control.budget.during(|| {
            let models = self.loans.iter().map(|loan| Model::new(loan.0.clone()).map(Tree::new));
            match models.collect() {
                Ok(trees) => Ok(self.take_turns(trees, &control)),
                Err(cause) => control.limit_behind(cause).map(Some),
            }
        })
    }

    fn take_turns(&mut self, trees: Vec<Tree>, control: &Control) -> Option<Limit> {
        let loans = self.loans.iter_mut().map(|loan| &mut loan.1);
        let settled = |loan: &Loan| loan.frontier.settled.len();
        let mut open: Vec<_> =
            loans.zip(trees).map(|(loan, tree)| (settled(loan), loan, tree)).collect();
        let mut is_full = false;
        while !open.is_empty() {
            if let Some(limit) = control.limit().or(is_full.then_some(Limit::Memory)) {
                return Some(limit);
            }
            let mut bytes: usize = open.iter().map(|open| open.1.frontier.bytes()).sum();
            open.retain_mut(|(at_first, loan, tree)| {
                let memory = control.memory_for_boxes(bytes);
                bytes -= loan.frontier.bytes();
                let memory = memory.saturating_sub(bytes);
                let slice = slice_for(loan, tree, self.seeks_roots, control);
                let (aim, slice) = (loan.aim, Slice { work: TURN, memory, ..slice });
                let ending = tree.with_loan(loan, |tree| match aim {
                    Aim::Value => tree.close_gap(slice),
                    Aim::Width(_) => tree.branch(aim, slice),
                });
                bytes += loan.frontier.bytes();
                is_full |= ending == SliceEnd::OutOfMemory;
                let is_vague = aim != Aim::Value && settled(loan) > *at_first + MOST_SETTLED;
                matches!(ending, SliceEnd::Paused | SliceEnd::OutOfMemory) && !is_vague
            });
        }
        None
    }

    fn put(&self, out: &mut Writer) {
        let loans = self.loans.iter().map(|(model, loan)| (model.clone(), loan.record())).collect();
        out.put(&PieceRecord {
            seeks_roots: self.seeks_roots,
            options: self.options.clone(),
            loans,
        });
    }

    fn get(from: &mut Reader) -> Option<Self> {
        let PieceRecord { seeks_roots, options, loans } = read_piece(from)?;
        let loans: Vec<_> =
            loans.into_iter().map(|(model, loan)| (model, Loan::restored(loan))).collect();
        let fits = loans.iter().all(|(model, loan)| model.variables() == loan.variables());
        fits.then_some(Self { seeks_roots, options, loans })
    }

    /// The boxes that it has bounded.
    pub fn boxes(&self) -> u64 {
        self.loans.iter().map(|loan| loan.1.stats.boxes).sum()
    }

    /// The boxes that are still to be bounded.
    pub fn waiting(&self) -> usize {
        self.loans.iter().map(|loan| loan.1.frontier.waiting.len()).sum()
    }

    /// Writes the piece to a file, which is replaced whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        file::write(path.as_ref(), Kind::Piece, |out| self.put(out))
            .map_err(|fault| Error::of_file(path.as_ref(), fault))
    }

    /// Reads a piece that was saved.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        file::read(path.as_ref(), Kind::Piece, Self::get)
            .map_err(|fault| Error::of_file(path.as_ref(), fault))
    }

    /// What [`save`](Self::save) writes.
    pub fn to_bytes(&self) -> Vec<u8> {
        envelope::to_bytes(Kind::Piece, |out| self.put(out))
    }

    /// The piece in those bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        envelope::from_bytes(Kind::Piece, bytes, Self::get).map_err(Error::of_piece)
    }
}
