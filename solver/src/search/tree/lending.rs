//! Lends some of a tree's boxes to be searched elsewhere, and takes in what becomes of them.
//!
//! A borrower is to the tree what a thread is. It has the same model, aim and tolerance, and applies the
//! same steps. So it discards only what the tree could have discarded, given the borrower's best point,
//! and that point comes back with the boxes. What is left of a loan proves nothing by itself.
//!
//! The tree keeps a copy of each loan under a ticket. A loan that returns replaces its copy, and one
//! with an unknown ticket is refused. If a loan never returns, its copy is queued again. So no box is
//! lost.
//! Loans return to the boxes that they came from: a split ends a race with a rival, and ranks return
//! theirs within the slice.

use super::Tree;
use crate::api::stats::Stats;
use crate::api::tolerance::Tolerance;
use crate::context::incumbent::Incumbent;
use crate::context::setting::Aim;
use crate::model::boxes::Boxes;
use crate::search::frontier::Frontier;

/// What the lender keeps.
pub struct LoanCopy {
    pub(super) ticket: u128,
    pub(super) boxes: Boxes,
}

/// What the borrower works on.
pub struct Loan {
    pub ticket: u128,
    pub aim: Aim,
    pub tolerance: Tolerance,
    /// Whether the boxes are the rival's, and get its leaner steps.
    pub is_lean: bool,
    pub incumbent: Incumbent,
    pub frontier: Frontier,
    /// What the borrower has done. This and `work` start at zero, and are added to the lender's.
    pub stats: Stats,
    pub work: u64,
}

impl Loan {
    pub fn variables(&self) -> usize {
        self.frontier.settled.variables()
    }
}

impl Tree {
    /// Takes up to `most` boxes from the queue and deals them round-robin into `hands` lists, so that
    /// the lists are about equally hard.
    pub fn deal(&mut self, hands: usize, most: usize) -> Vec<Boxes> {
        let mut dealt = vec![Boxes::new(self.model.variables()); hands];
        for hand in (0..hands).cycle().take(most) {
            let Some((sides, inherited)) = self.state.frontier.waiting.pop() else { break };
            dealt[hand].push(sides, inherited);
        }
        dealt
    }

    /// Puts boxes that were dealt out back in the queue.
    pub(super) fn take_back(&mut self, hand: &Boxes) {
        hand.iter()
            .for_each(|(sides, inherited)| self.state.frontier.waiting.push(sides, inherited));
    }

    /// Lends a hand, under the ticket that `ticket` gives its loan.
    pub fn lend(
        &mut self,
        boxes: Boxes,
        tolerance: Tolerance,
        is_lean: bool,
        ticket: impl FnOnce(&Loan) -> u128,
    ) -> Loan {
        let mut loan = Loan {
            ticket: 0,
            aim: self.state.aim,
            tolerance,
            is_lean,
            incumbent: self.state.incumbent.clone(),
            frontier: Frontier::new(boxes.variables()),
            stats: Stats::default(),
            work: 0,
        };
        loan.frontier.waiting.reorder(self.state.frontier.waiting.priority());
        boxes.iter().for_each(|(sides, inherited)| loan.frontier.waiting.push(sides, inherited));
        loan.ticket = ticket(&loan);
        self.state.loans.push(LoanCopy { ticket: loan.ticket, boxes });
        loan
    }

    pub fn awaits(&self, loan: &Loan) -> bool {
        let is_its_copy = |copy: &LoanCopy| copy.ticket == loan.ticket;
        loan.variables() == self.model.variables() && self.state.loans.iter().any(is_its_copy)
    }

    /// Takes a loan in place of its copy, if it is awaited.
    pub fn redeem(&mut self, loan: &Loan) {
        if !self.awaits(loan) {
            return;
        }
        let state = &mut self.state;
        state.loans.retain(|copy| copy.ticket != loan.ticket);
        state.incumbent.absorb(&loan.incumbent);
        state.stats += &loan.stats;
        state.work += loan.work;
        state.frontier.absorb(&loan.frontier, state.incumbent.upper());
    }

    /// Gives up on the loans that have not returned.
    pub fn reclaim(&mut self) {
        for copy in std::mem::take(&mut self.state.loans) {
            self.take_back(&copy.boxes);
        }
    }

    /// Swaps a loan's boxes, best point and counts into this tree, calls `work`, and swaps them back.
    pub fn with_loan<R>(&mut self, loan: &mut Loan, work: impl FnOnce(&mut Self) -> R) -> R {
        let trade = |tree: &mut Self, loan: &mut Loan| {
            std::mem::swap(&mut tree.state.incumbent, &mut loan.incumbent);
            std::mem::swap(&mut tree.state.frontier, &mut loan.frontier);
            std::mem::swap(&mut tree.state.stats, &mut loan.stats);
            std::mem::swap(&mut tree.state.work, &mut loan.work);
            if loan.is_lean {
                std::mem::swap(&mut tree.workers, &mut tree.rival_workers);
            }
        };
        self.state.aim = loan.aim;
        trade(self, loan);
        let result = work(self);
        trade(self, loan);
        result
    }

    /// Whether the boxes are being worked on for their value.
    pub fn aims_at_value(&self) -> bool {
        self.state.aim == Aim::Value
    }
}
