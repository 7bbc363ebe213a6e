//! The ranks of an MPI job. Rank 0 is the program as it always is, and the others work for it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

use infima::{Cancel, Link, Solver};
use mpi::Threading;
use mpi::point_to_point::{Destination, MatchedReceiveVec, Source};
use mpi::topology::{Communicator, SimpleCommunicator};

use crate::exit::Exit;
use crate::interrupt::Interrupt;
use crate::launch::Launch;
use crate::output;

/// MPI counts bytes in 31 bits, so a longer message goes in parts. The tag says whether more follow.
const LONGEST: usize = 1 << 30;
const TAGS: [i32; 2] = [0, 1];

static WORLD: OnceLock<Arc<World>> = OnceLock::new();

struct World {
    ranks: usize,
    mail: Mutex<Mail>,
}

struct Mail {
    /// Whole messages, with their senders.
    inbox: VecDeque<(usize, Vec<u8>)>,
    /// What has come so far of each rank's next message.
    begun: Vec<Vec<u8>>,
}

impl World {
    /// The mail, with whatever has come since.
    fn mail(&self) -> MutexGuard<'_, Mail> {
        let mut mail = self.mail.lock().unwrap_or_else(PoisonError::into_inner);
        let world = SimpleCommunicator::world();
        // A probe that fails may still move a message to where the next finds it.
        let probe = || world.any_process().immediate_matched_probe();
        while let Some(found) = probe().or_else(probe) {
            let (mut bytes, status) = found.matched_receive_vec::<u8>();
            let rank = status.source_rank() as usize;
            mail.begun[rank].append(&mut bytes);
            if status.tag() == TAGS[0] {
                let whole = std::mem::take(&mut mail.begun[rank]);
                mail.inbox.push_back((rank, whole));
            }
        }
        mail
    }

    /// Sends each other rank an empty message, and takes all that it sends until it answers with one.
    fn dismiss(&self) {
        (1..self.ranks).for_each(|rank| self.send(rank, &[]));
        let mut left = self.ranks - 1;
        while left > 0 {
            match self.receive() {
                Some((_, message)) => left -= usize::from(message.is_empty()),
                None => thread::sleep(Duration::from_micros(200)),
            }
        }
    }
}

impl Link for World {
    fn ranks(&self) -> usize {
        self.ranks
    }

    /// It receives while it waits, so that two ranks never wait for each other.
    fn send(&self, rank: usize, message: &[u8]) {
        let (world, last) = (SimpleCommunicator::world(), message.len() / LONGEST);
        for k in 0..=last {
            let part = &message[k * LONGEST..message.len().min((k + 1) * LONGEST)];
            mpi::request::scope(|scope| {
                let (to, tag) = (world.process_at_rank(rank as i32), TAGS[usize::from(k < last)]);
                let mut request = to.immediate_send_with_tag(scope, part, tag);
                while let Err(pending) = request.test() {
                    request = pending;
                    drop(self.mail());
                    thread::yield_now();
                }
            });
        }
    }

    fn receive(&self) -> Option<(usize, Vec<u8>)> {
        self.mail().inbox.pop_front()
    }
}

/// Lets a solver use the other ranks, if this process leads any.
pub fn lead(solver: Solver) -> Solver {
    WORLD.get().into_iter().fold(solver, |solver, world| solver.lead(Arc::<World>::clone(world)))
}

/// Runs `program` on rank 0, or outside MPI, and returns its exit code. The other ranks return 0 when it
/// has ended.
pub fn run(program: impl FnOnce() -> u8) -> u8 {
    let launch = Launch::of_this_process();
    if launch == Launch::Inherited {
        output::note(
            "note: running without MPI, since no launcher started this process itself; \
             INFIMA_MPI=on joins the job, and INFIMA_MPI=off hides this note",
        );
    }
    if launch != Launch::Rank {
        return program();
    }
    // A scheduler signals every rank, and it is for rank 0 to end the search.
    let deaf = Interrupt::triggering(Cancel::new()).also_on_termination();
    let Some((universe, _)) = mpi::initialize_with_threading(Threading::Funneled) else {
        drop(deaf);
        return program();
    };
    // A rank that unwinds would wait for the others, and they for it. One that dies ends the job.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::abort();
    }));
    let ranks = universe.world().size() as usize;
    let mail = Mail { inbox: VecDeque::new(), begun: vec![Vec::new(); ranks] };
    let world = WORLD.get_or_init(|| World { ranks, mail: mail.into() }.into());
    if universe.world().rank() == 0 {
        drop(deaf);
        let code = program();
        world.dismiss();
        return code;
    }
    if let Err(cause) = Solver::assist(&**world) {
        universe.world().abort(Exit::code(Err(cause.into())).into());
    }
    world.send(0, &[]);
    0
}
