//! Lends some of a tree's boxes to be searched elsewhere, and takes in what becomes of them.
//!
//! A borrower is to the tree what a thread is. It has the same model, aim and tolerance, and applies the
//! same steps. So it discards only what the tree could have discarded, given the borrower's best point,
//! and that point comes back with the boxes. What is left of a lot proves nothing by itself.
//!
//! The tree keeps a copy of each lot, under a ticket, until the lot returns. A lot without a ticket that
//! is awaited is refused, and the copy of one that never returns waits again. So no box is ever lost.

use super::Tree;
use crate::api::stats::Stats;
use crate::api::tolerance::Tolerance;
use crate::context::incumbent::Incumbent;
use crate::context::setting::Aim;
use crate::search::boxes::Boxes;
use crate::search::frontier::Frontier;
use crate::search::rival::Rival;
use crate::store::codec::stored;

/// What the lender keeps.
pub struct Loan {
    ticket: u128,
    pub(super) is_lean: bool,
    pub(super) boxes: Boxes,
}

/// What the borrower works on.
pub struct Lot {
    pub ticket: u128,
    pub aim: Aim,
    pub tolerance: Tolerance,
    /// Whether the boxes are the rival's, and get its leaner steps.
    pub is_lean: bool,
    pub incumbent: Incumbent,
    pub frontier: Frontier,
    /// The borrower's alone, as is the work.
    pub stats: Stats,
    pub work: u64,
}

stored!(Loan { ticket, is_lean, boxes });
stored!(Lot { ticket, aim, tolerance, is_lean, incumbent, frontier, stats, work }
    if |lot| lot.incumbent.has_variables(lot.variables()));

impl Lot {
    pub fn variables(&self) -> usize {
        self.frontier.settled.variables()
    }
}

impl Tree {
    /// Does `work` with the rival's boxes or with the main ones in place.
    fn with_side<R>(&mut self, is_lean: bool, work: impl FnOnce(&mut Self) -> R) -> R {
        let Some(mut rival) = self.state.rival.take_if(|_| is_lean != self.is_lean) else {
            return work(self);
        };
        self.trade_places(&mut rival);
        let result = work(self);
        self.trade_places(&mut rival);
        self.state.rival = Some(rival);
        result
    }

    /// The same with those that have got further.
    pub fn with_leader<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        self.with_side(self.state.rival.as_ref().is_some_and(Rival::leads), work)
    }

    /// Takes the next `most` boxes, and deals them out in turn, so that all hands are alike.
    pub fn deal(&mut self, hands: usize, most: usize) -> Vec<Boxes> {
        let mut dealt = vec![Boxes::new(self.model.variables()); hands];
        for hand in (0..hands).cycle().take(most) {
            let Some((sides, inherited)) = self.state.frontier.waiting.pop() else { break };
            dealt[hand].push(sides, inherited);
        }
        dealt
    }

    /// Makes a hand wait here again.
    pub(super) fn take_back(&mut self, hand: &Boxes) {
        hand.iter()
            .for_each(|(sides, inherited)| self.state.frontier.waiting.push(sides, inherited));
    }

    /// Lends a hand, under the ticket that `ticket` gives its lot.
    pub fn lend(
        &mut self,
        boxes: Boxes,
        tolerance: Tolerance,
        ticket: impl FnOnce(&Lot) -> u128,
    ) -> Lot {
        let mut lot = Lot {
            ticket: 0,
            aim: self.state.aim,
            tolerance,
            is_lean: self.is_lean,
            incumbent: self.state.incumbent.clone(),
            frontier: Frontier::new(boxes.variables()),
            stats: Stats::default(),
            work: 0,
        };
        lot.frontier.waiting.reorder(self.state.frontier.waiting.priority());
        boxes.iter().for_each(|(sides, inherited)| lot.frontier.waiting.push(sides, inherited));
        lot.ticket = ticket(&lot);
        self.state.loans.push(Loan { ticket: lot.ticket, is_lean: lot.is_lean, boxes });
        lot
    }

    pub fn awaits(&self, lot: &Lot) -> bool {
        let is_its_copy = |loan: &Loan| (loan.ticket, loan.is_lean) == (lot.ticket, lot.is_lean);
        lot.variables() == self.model.variables() && self.state.loans.iter().any(is_its_copy)
    }

    /// Takes a lot in place of its copy, if it is awaited.
    pub fn redeem(&mut self, lot: &Lot) {
        if !self.awaits(lot) {
            return;
        }
        let state = &mut self.state;
        state.loans.retain(|loan| loan.ticket != lot.ticket);
        state.incumbent.absorb(&lot.incumbent);
        state.stats += &lot.stats;
        state.work += lot.work;
        let upper = state.incumbent.upper();
        self.with_side(lot.is_lean, |tree| tree.state.frontier.absorb(&lot.frontier, upper));
    }

    /// Gives up on the lots that have not returned.
    pub fn reclaim(&mut self) {
        for loan in std::mem::take(&mut self.state.loans) {
            self.with_side(loan.is_lean, |tree| tree.take_back(&loan.boxes));
        }
    }

    /// Puts a lot in a borrower's tree for as long as `work` takes.
    pub fn with_lot<R>(&mut self, lot: &mut Lot, work: impl FnOnce(&mut Self) -> R) -> R {
        let trade = |tree: &mut Self, lot: &mut Lot| {
            std::mem::swap(&mut tree.state.incumbent, &mut lot.incumbent);
            std::mem::swap(&mut tree.state.frontier, &mut lot.frontier);
            std::mem::swap(&mut tree.state.stats, &mut lot.stats);
            std::mem::swap(&mut tree.state.work, &mut lot.work);
            if lot.is_lean {
                std::mem::swap(&mut tree.workers, &mut tree.rival_workers);
            }
        };
        self.state.aim = lot.aim;
        trade(self, lot);
        let result = work(self);
        trade(self, lot);
        result
    }

    /// Whether the boxes are being worked on for their value.
    pub fn aims_at_value(&self) -> bool {
        self.state.aim == Aim::Value
    }
}
