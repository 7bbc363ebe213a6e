//! A search in several processes: the pieces that a user hands out, and the ranks that assist a leader.

mod assist;
pub mod piece;
mod split;

use crate::api::solver::Solver;
use crate::context::control::Control;
use crate::roots::recipe::DEPTH_FIRST;
use crate::search::tree::lending::Loan;
use crate::search::tree::{Slice, Tree};
use crate::solve::driver::whole_slice;

/// The options that a lender set, with the borrower's limits and threads.
fn with_means(options: &Solver, own: &Solver) -> Solver {
    let Solver { time_limit, box_limit, memory_limit, threads, .. } = *own;
    let cancel = own.cancel.clone();
    Solver {
        time_limit,
        box_limit,
        memory_limit,
        threads,
        cancel,
        guess: None,
        link: None,
        ..options.clone()
    }
}

/// A slice with the steps and the tolerance that the lender of a loan would use.
fn slice_for<'a>(loan: &Loan, tree: &Tree, seeks_roots: bool, control: &'a Control) -> Slice<'a> {
    let whole = whole_slice(control);
    let scheme = if seeks_roots { DEPTH_FIRST } else { whole.scheme };
    let lean = (scheme.rival)(&tree.model, control.solver).filter(|_| loan.is_lean);
    Slice { scheme: lean.unwrap_or(scheme), tolerance: loan.tolerance, ..whole }
}
