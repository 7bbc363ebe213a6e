//! One slice of a search on several ranks, as the leading one sees it.
//!
//! It lends boxes to each idle rank, works on its own for short spells, and between them passes better
//! points on and takes loans back. When it runs short, it recalls some. A slice ends only when every loan
//! has returned or has been reclaimed. So between slices all boxes are in this tree, and whatever ends
//! a search, saves it or judges it needs to know nothing of ranks.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::{Slice, Tree, WORK_FOR_THREADS};
use crate::context::assistants::{Assistants, pause};
use crate::model::formulation::Formulation;
use crate::search::message::{Allowance, Briefing, Message};
use crate::store::codec::digest;

/// The work between two looks for messages, on one thread and on each of several. It is about 2 ms, and
/// enough to repay waking the threads.
const BRIEF_WORK: [u64; 2] = [4_000_000, 20_000_000];
/// The fewest boxes that are worth a message.
const LEAST_LOAN: usize = 4;
/// A slice is made one length longer for every so many ranks, because the leader has to lend to each
/// rank at its start and collect from each at its end.
const RANKS_FOR_SLICE: usize = 16;
/// How long loans are awaited once a limit has struck. The work on those that are later is lost.
const LAST_WAIT: Duration = Duration::from_millis(50);

/// No ticket comes twice, so a loan that was given up on is never taken for another.
static TICKETS: AtomicU64 = AtomicU64::new(0);

/// What the leader knows of a rank that has a loan.
#[derive(Clone, Copy)]
struct Borrower {
    ticket: u128,
    /// The target and the upper bound that it has.
    bounds: [f64; 2],
    is_recalled: bool,
    /// Whether its loan had the full size. Only such loans are used to adapt that size.
    is_full: bool,
}

struct Round<'a> {
    tree: &'a mut Tree,
    slice: Slice<'a>,
    assistants: &'a Assistants<'a>,
    /// The digest of the task.
    name: u128,
    /// By rank. The first, which is the leader, stays empty.
    borrowers: Vec<Option<Borrower>>,
}

impl Tree {
    /// Works for a slice, with the other ranks if there are any and it is long enough for them.
    pub(super) fn run_everywhere(&mut self, slice: Slice) {
        let is_long = self.state.work.min(slice.work) > WORK_FOR_THREADS;
        match slice.control.assistants.as_ref().filter(|_| is_long) {
            Some(assistants) => {
                let control = slice.control;
                let task = (self.model.digest(), control.seeks_roots);
                let name = digest(|out| _ = out.put(&task).put(control.solver));
                let borrowers = vec![None; assistants.link.ranks()];
                Round { tree: self, slice, assistants, name, borrowers }.run();
            }
            None => {
                let threads = if is_long { slice.control.threads.count() } else { 1 };
                self.run_workers(slice, threads, u64::MAX);
            }
        }
    }

    /// Works for a moment, on all threads.
    pub fn work_briefly(&mut self, slice: Slice) {
        let threads = slice.control.threads.count();
        let work = BRIEF_WORK[usize::from(threads > 1)];
        self.run_workers(Slice { work, ..slice }, threads, work / threads.min(4) as u64);
    }

    /// Whether more work is of use and fits in so much memory.
    pub fn can_go_on(&self, memory: usize) -> bool {
        let frontier = &self.state.frontier;
        frontier.bytes() <= memory && frontier.settled_lower > f64::NEG_INFINITY
    }

    fn task(&self, slice: Slice) -> Briefing {
        let (control, formulation) = (slice.control, Formulation::clone(&self.model));
        Briefing { seeks_roots: control.seeks_roots, options: control.solver.clone(), formulation }
    }
}

impl Round<'_> {
    fn run(&mut self) {
        let (control, ranks) = (self.slice.control, self.borrowers.len());
        let hands = control.threads.count() * ranks.div_ceil(RANKS_FOR_SLICE);
        let (mut quota, mut since) = (self.slice.work.saturating_mul(hands as u64), Instant::now());
        let last = self.tree.state.work.saturating_add(quota.saturating_mul(ranks as u64));
        while quota > 0 && self.tree.state.work < last && control.limit().is_none() {
            self.serve(Self::share_out);
            if self.tree.waiting() > 0 {
                let before = self.tree.state.work;
                self.tree.work_briefly(self.slice);
                quota = quota.saturating_sub(self.tree.state.work - before);
                since = Instant::now();
            } else if self.busy().next().is_some() {
                pause(since);
            } else {
                break;
            }
            self.serve(Self::listen);
            if !self.tree.can_go_on(self.slice.memory) {
                break;
            }
        }
        self.serve(|round| round.recall(ranks));
        self.gather();
    }

    /// Waits for every loan.
    fn gather(&mut self) {
        let (since, mut stopped) = (Instant::now(), None);
        while self.busy().next().is_some() {
            if self.slice.control.budget.is_spent()
                && stopped.get_or_insert_with(Instant::now).elapsed() > LAST_WAIT
            {
                return self.tree.reclaim();
            }
            pause(since);
            self.serve(Self::listen);
        }
    }

    /// Runs `chore`, and adds its time to `message_seconds` if it sent or received a message.
    fn serve(&mut self, chore: impl FnOnce(&mut Self)) {
        let (start, before) = (Instant::now(), self.tree.state.stats.messages);
        chore(self);
        let stats = &mut self.tree.state.stats;
        if stats.messages > before {
            stats.message_seconds += start.elapsed().as_secs_f64();
        }
    }

    fn busy(&self) -> impl Iterator<Item = (usize, Borrower)> {
        self.borrowers.iter().enumerate().filter_map(|(rank, borrower)| Some((rank, (*borrower)?)))
    }

    fn count(&mut self, message: &[u8]) {
        self.tree.state.stats.messages += 1;
        self.tree.state.stats.message_bytes += message.len() as u64;
    }

    fn send(&mut self, rank: usize, message: &Message) {
        let bytes = message.to_bytes();
        self.count(&bytes);
        self.assistants.link.send(rank, &bytes);
    }

    /// Passes on the best point, lends to the idle, and recalls loans for those who get none.
    fn share_out(&mut self) {
        let bounds = self.tree.state.incumbent.bounds();
        let behind: Vec<_> = self.busy().filter(|busy| busy.1.bounds != bounds).collect();
        for (rank, borrower) in behind {
            self.borrowers[rank] = Some(Borrower { bounds, ..borrower });
            self.send(rank, &Message::Best(borrower.ticket, self.tree.state.incumbent.clone()));
        }
        let ranks = self.borrowers.len();
        let idle: Vec<usize> = (1..ranks).filter(|&rank| self.borrowers[rank].is_none()).collect();
        let served = idle.len().min((self.tree.waiting() / LEAST_LOAN).saturating_sub(1));
        // Those who have just been served may have only a few boxes, and are left alone.
        self.recall(idle.len() - served + usize::from(self.tree.waiting() == 0));
        if served > 0 {
            self.lend(&idle[..served]);
        }
    }

    fn lend(&mut self, takers: &[usize]) {
        let (control, ranks, most) =
            (self.slice.control, self.borrowers.len(), self.assistants.state().loan_size);
        let room = self.slice.memory.saturating_sub(self.tree.state.frontier.bytes()) / ranks;
        let mut hands = self.tree.deal(takers.len() + 1, most * (takers.len() + 1));
        self.tree.take_back(&hands.swap_remove(0));
        for (&rank, hand) in takers.iter().zip(hands) {
            if self.assistants.state().briefed[rank].insert(self.name) {
                self.send(rank, &Message::Brief(self.name, self.tree.task(self.slice).into()));
            }
            let (is_full, ticket) = (hand.len() == most, TICKETS.fetch_add(1, Relaxed).into());
            let loan = self.tree.lend(hand, self.slice.tolerance, self.tree.is_lean, |_| ticket);
            let allowance = Allowance {
                threads: control.solver.threads,
                boxes: control.boxes_left() / ranks as u64,
                memory: loan.frontier.bytes().saturating_add(room),
            };
            let bounds = loan.incumbent.bounds();
            self.borrowers[rank] = Some(Borrower { ticket, bounds, is_recalled: false, is_full });
            self.send(rank, &Message::Lend(self.name, allowance, loan.into()));
        }
    }

    /// Sees to it that so many loans are on their way back: those that have been out longest.
    fn recall(&mut self, count: usize) {
        let mut busy: Vec<_> = self.busy().collect();
        busy.sort_by_key(|(_, borrower)| (!borrower.is_recalled, borrower.ticket));
        for (rank, borrower) in busy.into_iter().take(count).filter(|busy| !busy.1.is_recalled) {
            self.borrowers[rank] = Some(Borrower { is_recalled: true, ..borrower });
            self.send(rank, &Message::Recall);
        }
    }

    /// Takes in what has come. What speaks of a loan that was reclaimed is ignored.
    fn listen(&mut self) {
        while let Some((rank, bytes)) = self.assistants.link.receive() {
            self.count(&bytes);
            let Some(&Some(borrower)) = self.borrowers.get(rank) else { continue };
            match Message::from_bytes(&bytes) {
                Ok(Message::Best(ticket, best)) if ticket == borrower.ticket => {
                    self.tree.state.incumbent.absorb(&best);
                }
                Ok(Message::Return(loan)) if loan.ticket == borrower.ticket => {
                    let ran_dry = loan.frontier.waiting.is_empty();
                    if borrower.is_full {
                        self.assistants.state().adapt(ran_dry);
                    }
                    self.slice.control.count_boxes(loan.stats.boxes as usize);
                    self.tree.redeem(&loan);
                    self.borrowers[rank] = None;
                }
                Ok(_) => {}
                // The unreadable message may have been a returning loan, so take all loans back.
                Err(_) => {
                    self.tree.reclaim();
                    self.borrowers.fill(None);
                }
            }
        }
    }
}
