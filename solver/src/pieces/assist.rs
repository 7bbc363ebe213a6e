//! The life of a rank that does not lead: it borrows boxes, works on them, and returns what is left.

use std::collections::HashMap;
use std::time::Instant;

use super::{slice_for, with_means};
use crate::api::error::Error;
use crate::api::link::Link;
use crate::api::solver::Solver;
use crate::context::assistants::pause;
use crate::context::control::Control;
use crate::model::Model;
use crate::search::message::{Allowance, Briefing, Message};
use crate::search::tree::lending::Loan;
use crate::search::tree::{Slice, Tree};
use crate::store::fault::Fault;

const LEADER: usize = 0;

fn garbled(fault: Fault) -> Error {
    Error::Stored { origin: "a message from rank 0".into(), fault }
}

/// A model that the leader has sent. Its tree is kept between loans, so the steps keep their statistics.
struct Assignment {
    seeks_roots: bool,
    options: Solver,
    tree: Tree,
}

/// What has come from the leader.
enum Incoming {
    Nothing,
    Dismissal,
    Message(Message),
}

fn listen(link: &dyn Link) -> Result<Incoming, Error> {
    match link.receive() {
        None => Ok(Incoming::Nothing),
        Some((_, bytes)) if bytes.is_empty() => Ok(Incoming::Dismissal),
        Some((_, bytes)) => Message::from_bytes(&bytes).map(Incoming::Message).map_err(garbled),
    }
}

impl Solver {
    /// Works for rank 0 of `link`, in any number of searches that it [leads](Self::lead), until an empty
    /// message comes. The problems and all options come from there.
    pub fn assist(link: &dyn Link) -> Result<(), Error> {
        let (mut assignments, mut incoming, mut since) =
            (HashMap::new(), Incoming::Nothing, Instant::now());
        loop {
            match std::mem::replace(&mut incoming, Incoming::Nothing) {
                Incoming::Dismissal => return Ok(()),
                Incoming::Message(Message::Brief(name, task)) => {
                    let Briefing { seeks_roots, options, formulation } = *task;
                    let tree = Tree::new(Model::new(formulation)?);
                    assignments.insert(name, Assignment { seeks_roots, options, tree });
                }
                Incoming::Message(Message::Lend(name, allowance, loan)) => {
                    let fits = |assignment: &&mut Assignment| {
                        assignment.tree.model.variables() == loan.variables()
                    };
                    let assignment =
                        assignments.get_mut(&name).filter(fits).ok_or(garbled(Fault::Damaged))?;
                    (incoming, since) = (assignment.work(loan, allowance, link)?, Instant::now());
                }
                // It is about a loan that has gone back.
                Incoming::Message(_) => {}
                Incoming::Nothing => {
                    pause(since);
                    incoming = listen(link)?;
                }
            }
        }
    }
}

impl Assignment {
    /// Works on a loan and sends it back. If the leader has given the loan up and sent something else,
    /// nothing is sent back, and that message is returned.
    fn work(
        &mut self,
        mut loan: Box<Loan>,
        allowance: Allowance,
        link: &dyn Link,
    ) -> Result<Incoming, Error> {
        let Allowance { threads, boxes, memory } = allowance;
        let means = Solver { threads, box_limit: boxes.max(1), ..Solver::new() };
        let solver = with_means(&self.options, &means);
        let control = Control::new(&solver)?;
        let slice = Slice { memory, ..slice_for(&loan, &self.tree, self.seeks_roots, &control) };
        let mut goes_on = true;
        while goes_on {
            let known = loan.incumbent.bounds();
            goes_on = self.tree.with_loan(&mut loan, |tree| {
                control.budget.during(|| tree.work_briefly(slice));
                tree.waiting() > 0 && tree.can_go_on(memory) && control.limit().is_none()
            });
            if goes_on && loan.incumbent.bounds() != known {
                link.send(LEADER, &Message::Best(loan.ticket, loan.incumbent.clone()).to_bytes());
            }
            while goes_on {
                match listen(link)? {
                    Incoming::Nothing => break,
                    Incoming::Message(Message::Recall) => goes_on = false,
                    Incoming::Message(Message::Best(ticket, best)) if ticket == loan.ticket => {
                        loan.incumbent.absorb(&best);
                    }
                    other => return Ok(other),
                }
            }
        }
        link.send(LEADER, &Message::Return(loan).to_bytes());
        Ok(Incoming::Nothing)
    }
}
