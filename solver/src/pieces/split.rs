//! Splits a search into pieces, and merges them again.
//!
//! `search/tree/lending.rs` explains why no box is lost. Here a loan's ticket is a hash of its model,
//! its options, its boxes and its best point. So a piece with a known ticket started from exactly those
//! boxes, whichever process split it off.

use std::time::Instant;

use super::piece::Piece;
use crate::api::choices::Goal;
use crate::api::error::Error;
use crate::api::solution::Limit;
use crate::api::solver::Solver;
use crate::model::formulation::Formulation;
use crate::resume::Resumable;
use crate::roots::RootSearch;
use crate::search::tree::lending::Loan;
use crate::solve::Search;
use crate::store::codec::digest;
use crate::store::envelope::Kind;
use crate::store::fault::Fault;

/// With so many boxes each, pieces tend to take about equally long.
const BOXES_IN_PIECE: usize = 32;
/// If the queue stays short, the split is made anyway after bounding this many boxes for each one
/// wanted.
const BOXES_PER_WANTED: u64 = 256;

/// Runs a search until enough boxes wait. Returns whether it has work left.
fn spread<S: Resumable>(
    search: &mut S,
    wanted: usize,
    solver: &Solver,
    run: impl Fn(&mut S, &Solver) -> Result<Option<Limit>, Error>,
) -> Result<bool, Error> {
    let (start, mut turn) = (Instant::now(), Solver { spreads: true, ..solver.clone() });
    let (mut left, mut step) =
        (solver.box_limit.min(BOXES_PER_WANTED.saturating_mul(wanted as u64)), 64);
    loop {
        turn.time_limit = solver.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
        turn.box_limit = left.min(step);
        (left, step) = (left - turn.box_limit, step.saturating_mul(2));
        let limit = run(search, &turn)?;
        let open = search.trees(solver).into_iter().filter(|tree| tree.1.is_some());
        let waiting: usize = open.map(|(tree, _)| tree.leading_boxes().waiting.len()).sum();
        if limit != Some(Limit::Boxes) || left == 0 || waiting >= wanted {
            return Ok(limit.is_some());
        }
    }
}

fn split<S: Resumable>(
    search: &mut S,
    count: usize,
    solver: &Solver,
    run: impl Fn(&mut S, &Solver) -> Result<Option<Limit>, Error>,
) -> Result<Vec<Piece>, Error> {
    if count == 0 {
        return Err(Error::Option { name: "count", requirement: "must be at least 1".into() });
    }
    let mut pieces = Vec::new();
    if !spread(search, count.saturating_mul(BOXES_IN_PIECE), solver, run)? {
        return Ok(pieces);
    }
    let (seeks_roots, mut next) = (S::KIND == Kind::Roots, 0);
    for (place, (tree, tolerance)) in search.trees(solver).into_iter().enumerate() {
        let Some(tolerance) = tolerance else { continue };
        let model = Formulation::clone(&tree.model);
        let task =
            digest(|out| _ = out.put(&(place, seeks_roots, tree.model.digest())).put(solver));
        let is_lean = tree.end_race();
        for hand in tree.deal(count.min(tree.waiting()), usize::MAX) {
            let ticket = |loan: &Loan| digest(|out| _ = out.put(&(task, next, loan.record())));
            let loan = tree.lend(hand, tolerance, is_lean, ticket);
            if next == pieces.len() {
                pieces.push(Piece { seeks_roots, options: solver.clone(), loans: Vec::new() });
            }
            pieces[next].loans.push((model.clone(), loan));
            next = (next + 1) % count;
        }
    }
    Ok(pieces)
}

fn merge(search: &mut impl Resumable, piece: &Piece) -> Result<(), Error> {
    let mut trees = search.trees(&piece.options);
    let lender = |loan: &(_, _)| trees.iter().position(|(tree, _)| tree.awaits(&loan.1));
    let lenders: Option<Vec<usize>> = piece.loans.iter().map(lender).collect();
    for (place, loan) in lenders.ok_or(Error::of_piece(Fault::NotAwaited))?.iter().zip(&piece.loans)
    {
        trees[*place].0.redeem(&loan.1);
    }
    Ok(())
}

impl Search {
    /// Deals the waiting boxes out to at most `count` pieces, which can be run at the same time anywhere.
    /// It first runs briefly under `solver`, so that there are enough. There are no pieces if that ends
    /// the search.
    ///
    /// The search keeps a copy of each piece's boxes, in a saved file too. When it is next run or split,
    /// it takes up again those of every piece that has not been [merged](Self::merge).
    ///
    /// ```
    /// use infima::{Problem, Real, Search, Solver, Status};
    ///
    /// let waves = |x: &[infima::Expr]| (x[0] * x[1]).sin() * x[2] + (x[1] * x[2]).cos() * x[0] + x[1] / 9.0;
    /// let (mut search, solver) = (Search::new(&Problem::new(waves, [(-9.0, 8.0); 3])?), Solver::new());
    /// for mut piece in search.split(4, &solver)? {
    ///     piece.run(&solver)?;
    ///     search.merge(&piece)?;
    /// }
    /// assert_eq!(search.run(&solver)?.status(), Status::Optimal);
    /// # Ok::<(), infima::Error>(())
    /// ```
    pub fn split(&mut self, count: usize, solver: &Solver) -> Result<Vec<Piece>, Error> {
        split(self, count, solver, |search, solver| Ok(search.run(solver)?.limit()))
    }

    /// Takes in what a piece has found, however far it got. The next [`run`](Self::run) gives the answer.
    ///
    /// It refuses, and changes nothing, if the piece is not from the last split of this search, has been
    /// merged before, or comes after another run.
    pub fn merge(&mut self, piece: &Piece) -> Result<(), Error> {
        merge(self, piece)
    }
}

impl RootSearch {
    /// As [`Search::split`]. A system that lacks equations gives no pieces.
    pub fn split(&mut self, count: usize, solver: &Solver) -> Result<Vec<Piece>, Error> {
        let solver = solver.clone().goal(Goal::Minimizers);
        split(self, count, &solver, |search, solver| Ok(search.run(solver)?.limit()))
    }

    /// As [`Search::merge`].
    pub fn merge(&mut self, piece: &Piece) -> Result<(), Error> {
        merge(self, piece)
    }
}
