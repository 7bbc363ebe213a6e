//! Searches on several ranks, with threads in place of processes.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread;

use infima::{Cancel, Limit, Link, Problem, RootSearch, Search, Solver};

use crate::long::{assert_consistent, assert_same, assert_same_roots, cases, system, waves};

type Letter = (usize, Vec<u8>);
/// Sees each message for the leader, and says whether it arrives.
type Censor = Arc<dyn Fn(&mut Vec<u8>) -> bool + Send + Sync>;

struct Channels {
    rank: usize,
    senders: Vec<Sender<Letter>>,
    receiver: Mutex<Receiver<Letter>>,
    censor: Censor,
}

impl Link for Channels {
    fn ranks(&self) -> usize {
        self.senders.len()
    }

    fn send(&self, rank: usize, message: &[u8]) {
        let mut message = message.to_vec();
        if rank > 0 || (self.censor)(&mut message) {
            _ = self.senders[rank].send((self.rank, message));
        }
    }

    fn receive(&self) -> Option<Letter> {
        self.receiver.lock().unwrap().try_recv().ok()
    }
}

/// Gives `lead` the link of rank 0, while the others assist.
fn on_ranks<R>(ranks: usize, censor: Censor, lead: impl FnOnce(Arc<dyn Link>) -> R) -> R {
    let (senders, receivers): (Vec<_>, Vec<_>) = (0..ranks).map(|_| mpsc::channel()).unzip();
    let mut links = receivers.into_iter().enumerate().map(|(rank, receiver)| Channels {
        rank,
        senders: senders.clone(),
        receiver: receiver.into(),
        censor: censor.clone(),
    });
    let leader = Arc::new(links.next().unwrap());
    let others: Vec<_> = links.map(|link| thread::spawn(move || Solver::assist(&link))).collect();
    let result = lead(leader.clone());
    (1..ranks).for_each(|rank| leader.send(rank, &[]));
    others.into_iter().for_each(|other| other.join().unwrap().unwrap());
    result
}

fn faithful() -> Censor {
    Arc::new(|_| true)
}

fn long() -> Problem {
    Problem::new(waves, [(-5.0, 5.0); 6]).unwrap()
}

#[test]
fn every_kind_of_search_gives_the_same_answer() {
    on_ranks(3, faithful(), |link| {
        for (name, problem, solver, plain) in cases() {
            let found = solver.lead(link.clone()).minimize(&problem).unwrap();
            assert_same(&name, &found, &plain);
            assert!(found.stats().messages > 0 || name.starts_with("chain"), "{name}");
        }
        let solver = Solver::new().threads(2);
        let plain = RootSearch::new(&system()).run(&solver).unwrap();
        let found = RootSearch::new(&system()).run(&solver.lead(link)).unwrap();
        assert_same_roots(&found, &plain);
        assert!(found.stats().messages > 0);
    });
}

#[test]
fn the_limits_are_for_all_and_the_search_goes_on_with_any_number() {
    let solver = Solver::new().threads(1);
    let (plain, mut search, mut before) =
        (solver.minimize(&long()).unwrap(), Search::new(&long()), 0);
    let limit = plain.stats().boxes / 5;
    for ranks in [4, 1, 2] {
        let solver = solver.clone().box_limit(limit);
        let found = on_ranks(ranks, faithful(), |link| search.run(&solver.lead(link)).unwrap());
        assert_consistent("", &found, &plain);
        assert!(found.limit() == Some(Limit::Boxes) && found.stats().boxes - before < 2 * limit);
        (search, before) = (Search::from_bytes(&search.to_bytes()).unwrap(), found.stats().boxes);
    }
    assert_same(
        "",
        &on_ranks(7, faithful(), |link| search.run(&solver.lead(link)).unwrap()),
        &plain,
    );
}

#[test]
fn no_box_is_lost_with_a_message() {
    let (solver, cancel) = (Solver::new().threads(1), Cancel::new());
    let (plain, mut search) = (solver.minimize(&long()).unwrap(), Search::new(&long()));
    let stopping = solver.clone().cancel_with(cancel.clone());
    let silence = Arc::new(move |_: &mut Vec<u8>| {
        cancel.cancel();
        false
    });
    let found = on_ranks(3, silence, |link| search.run(&stopping.lead(link)).unwrap());
    assert_eq!(found.limit(), Some(Limit::Cancelled));
    assert_consistent("", &found, &plain);

    let count = AtomicUsize::new(0);
    let garble = Arc::new(move |message: &mut Vec<u8>| {
        message[20] ^= u8::from(count.fetch_add(1, Relaxed).is_multiple_of(3));
        true
    });
    assert_same("", &on_ranks(3, garble, |link| search.run(&solver.lead(link)).unwrap()), &plain);
}
