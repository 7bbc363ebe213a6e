//! How a part is stored, and which of its boxes may be lent.

use super::Part;
use crate::api::solver::Solver;
use crate::api::tolerance::Tolerance;
use crate::context::control::Control;
use crate::decompose::chain::Chain;
use crate::decompose::chain::saved::SavedChain;
use crate::search::tree::Tree;
use crate::solve::driver::whole_slice;
use crate::store::codec::{Reader, Stored, Writer};

impl Stored for Part {
    fn put(&self, out: &mut Writer) {
        let Self {
            tree,
            terms,
            chain,
            chain_is_due,
            duality,
            last_work,
            headway,
            cusps_tried,
            narrowing,
        } = self;
        out.put(tree).put(terms).put(chain_is_due).put(last_work).put(headway).put(cusps_tried);
        out.put(narrowing).put(duality).put(&chain.as_ref().map(Chain::saved));
    }

    fn get(from: &mut Reader) -> Option<Self> {
        let mut part = Self {
            tree: from.get()?,
            terms: from.get()?,
            chain: None,
            chain_is_due: from.get()?,
            last_work: from.get()?,
            headway: from.get()?,
            cusps_tried: from.get()?,
            narrowing: from.get()?,
            duality: from.get()?,
        };
        if let Some(saved) = from.get::<Option<SavedChain>>()? {
            let solver = Solver::new();
            let control = Control::new(&solver).ok()?;
            part.chain = Chain::restored(&saved, part.tree.setting(whole_slice(&control)));
            // The boxes cover all by themselves, so a chain may start again.
            if part.chain.is_none() {
                (part.tree.state.lower, part.chain_is_due) =
                    (part.tree.state.lower.max(saved.lower), true);
            }
        }
        Some(part)
    }
}

impl Part {
    /// The tree, with its tolerance if its boxes were made under these options and need more work.
    pub fn lendable(&mut self, solver: &Solver) -> (&mut Tree, Option<Tolerance>) {
        let open = self.terms.filter(|&(goal, method, tolerance)| {
            let is_closed = self.tree.aims_at_value() && tolerance.accepts(self.minimum());
            (goal, method) == (solver.goal, solver.method) && !is_closed
        });
        (&mut self.tree, open.map(|terms| terms.2))
    }
}
