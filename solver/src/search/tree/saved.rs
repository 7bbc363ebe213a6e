//! How a tree is stored: its model as presolve left it, and its state.
//!
//! The boxes mean something only for that very model. Since they are stored together, a release that
//! presolves in another way still goes on with the old one.

use super::{State, Tree};
use crate::model::Model;
use crate::store::codec::{Reader, Stored, Writer, stored};

stored!(State { incumbent, frontier, rival, loans, lower, aim, last_box, stats, work, discarded });

impl State {
    fn has_variables(&self, count: usize) -> bool {
        let rival = self.rival.iter().map(|rival| &rival.frontier);
        rival.chain([&self.frontier]).all(|frontier| frontier.settled.variables() == count)
            && self.loans.iter().all(|loan| loan.boxes.variables() == count)
            && self.loans.iter().all(|loan| !loan.is_lean || self.rival.is_some())
            && self.discarded.iter().all(|sides| sides.len() == count)
            && self.incumbent.has_variables(count)
    }
}

impl Stored for Tree {
    fn put(&self, out: &mut Writer) {
        out.put(&*self.model).put(&self.state);
    }

    fn get(from: &mut Reader) -> Option<Self> {
        let tree = Self::new(Model::new(from.get()?).ok()?);
        let state =
            from.get().filter(|state: &State| state.has_variables(tree.model.variables()))?;
        Some(Self { state, ..tree })
    }
}
