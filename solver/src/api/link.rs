//! The way to other processes.

use std::fmt;
use std::sync::Arc;

use super::solver::Solver;

/// Carries messages between the processes of one search, as MPI does. They are numbered from 0. Rank 0
/// [leads](Solver::lead), and each other [assists](Solver::assist).
///
/// Messages from one rank to another must arrive in order. All calls come from the thread that
/// started the run.
pub trait Link: Send + Sync {
    /// How many there are.
    fn ranks(&self) -> usize;
    /// Sends a message. It must return even if that rank is sending one back at the same time.
    fn send(&self, rank: usize, message: &[u8]);
    /// The next message and its sender, if one has come. It does not wait.
    fn receive(&self) -> Option<(usize, Vec<u8>)>;
}

impl fmt::Debug for dyn Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Link of {} ranks", self.ranks())
    }
}

impl Solver {
    /// Shares the boxes of a long search with the other ranks of `link`, of which this must be rank 0.
    /// The limits are for all of them together, and `threads` is for each.
    pub fn lead(self, link: Arc<dyn Link>) -> Self {
        Self { link: Some(link), ..self }
    }
}
