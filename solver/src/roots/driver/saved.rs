//! How the search for roots is stored.

use super::Driver;
use crate::api::solver::Solver;
use crate::api::tolerance::Tolerance;
use crate::model::Model;
use crate::model::formulation::Formulation;
use crate::search::tree::Tree;
use crate::store::codec::{Reader, Stored, Writer};

impl Stored for Driver {
    fn put(&self, out: &mut Writer) {
        let Self { tree, precise, written, is_underdetermined, ledger, journal, x_tol } = self;
        out.put(tree).put(&precise.as_deref().cloned()).put(written).put(is_underdetermined);
        out.put(ledger).put(journal).put(x_tol);
    }

    fn get(from: &mut Reader) -> Option<Self> {
        let driver = Self {
            tree: from.get()?,
            precise: from.get::<Option<Formulation>>()?.map(Model::new).transpose().ok()?,
            written: from.get()?,
            is_underdetermined: from.get()?,
            ledger: from.get()?,
            journal: from.get()?,
            x_tol: from.get()?,
        };
        let (model, precise) = (&driver.tree.model, driver.precise.iter().map(|own| &own.function));
        let shape = (model.variables(), model.function.outputs());
        let fits = precise.chain([&driver.written]).all(|f| (f.variables(), f.outputs()) == shape);
        (fits && driver.ledger.has_variables(shape.0)).then_some(driver)
    }
}

impl Driver {
    /// The tree, with a tolerance if its boxes may be lent. A piece could not tell when the cover of a
    /// continuum is fine enough.
    pub fn lendable(&mut self, solver: &Solver) -> (&mut Tree, Option<Tolerance>) {
        let is_open = !self.is_underdetermined && !self.tree.aims_at_value();
        (&mut self.tree, is_open.then_some(solver.tolerance))
    }

    /// About how much is stored.
    pub(super) fn bytes(&self) -> usize {
        self.tree.bytes() + self.ledger.bytes(self.tree.model.variables())
    }
}
