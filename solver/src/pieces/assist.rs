//! The life of a rank that does not lead: it borrows boxes, works on them, and returns what is left.

use std::collections::HashMap;
use std::time::Instant;

use super::{slice_for, with_means};
use crate::api::error::Error;
use crate::api::link::Link;
use crate::api::solver::Solver;
use crate::context::control::Control;
use crate::context::crew::pause;
use crate::model::Model;
use crate::search::message::{Allowance, Message, Task};
use crate::search::tree::lending::Lot;
use crate::search::tree::{Slice, Tree};
use crate::store::fault::Fault;

const LEADER: usize = 0;

fn garbled(fault: Fault) -> Error {
    Error::Stored { origin: "a message from rank 0".into(), fault }
}

/// A task, with the steps that have learnt what pays in it.
struct Desk {
    seeks_roots: bool,
    options: Solver,
    tree: Tree,
}

/// What has come from the leader.
enum News {
    Nothing,
    Dismissal,
    Message(Message),
}

fn listen(link: &dyn Link) -> Result<News, Error> {
    match link.receive() {
        None => Ok(News::Nothing),
        Some((_, bytes)) if bytes.is_empty() => Ok(News::Dismissal),
        Some((_, bytes)) => Message::from_bytes(&bytes).map(News::Message).map_err(garbled),
    }
}

impl Solver {
    /// Works for rank 0 of `link`, in any number of searches that it [leads](Self::lead), until an empty
    /// message comes. The problems and all options come from there.
    pub fn assist(link: &dyn Link) -> Result<(), Error> {
        let (mut desks, mut news, mut since) = (HashMap::new(), News::Nothing, Instant::now());
        loop {
            match std::mem::replace(&mut news, News::Nothing) {
                News::Dismissal => return Ok(()),
                News::Message(Message::Brief(name, task)) => {
                    let Task { seeks_roots, options, formulation } = *task;
                    let tree = Tree::new(Model::new(formulation)?);
                    desks.insert(name, Desk { seeks_roots, options, tree });
                }
                News::Message(Message::Lend(name, allowance, lot)) => {
                    let fits = |desk: &&mut Desk| desk.tree.model.variables() == lot.variables();
                    let desk = desks.get_mut(&name).filter(fits).ok_or(garbled(Fault::Damaged))?;
                    (news, since) = (desk.work(lot, allowance, link)?, Instant::now());
                }
                // It is about a lot that has gone back.
                News::Message(_) => {}
                News::Nothing => {
                    pause(since);
                    news = listen(link)?;
                }
            }
        }
    }
}

impl Desk {
    /// Works on a lot and returns it. If the leader has given up on it, this gives its next message.
    fn work(
        &mut self,
        mut lot: Box<Lot>,
        allowance: Allowance,
        link: &dyn Link,
    ) -> Result<News, Error> {
        let Allowance { threads, boxes, memory } = allowance;
        let means = Solver { threads, box_limit: boxes.max(1), ..Solver::new() };
        let solver = with_means(&self.options, &means);
        let control = Control::new(&solver)?;
        let slice = Slice { memory, ..slice_for(&lot, &self.tree, self.seeks_roots, &control) };
        let mut goes_on = true;
        while goes_on {
            let known = lot.incumbent.bounds();
            goes_on = self.tree.with_lot(&mut lot, |tree| {
                control.budget.during(|| tree.stint(slice));
                tree.waiting() > 0 && tree.can_go_on(memory) && control.limit().is_none()
            });
            if goes_on && lot.incumbent.bounds() != known {
                link.send(LEADER, &Message::Best(lot.ticket, lot.incumbent.clone()).to_bytes());
            }
            while goes_on {
                match listen(link)? {
                    News::Nothing => break,
                    News::Message(Message::Recall) => goes_on = false,
                    News::Message(Message::Best(ticket, best)) if ticket == lot.ticket => {
                        lot.incumbent.absorb(&best);
                    }
                    other => return Ok(other),
                }
            }
        }
        link.send(LEADER, &Message::Return(lot).to_bytes());
        Ok(News::Nothing)
    }
}
