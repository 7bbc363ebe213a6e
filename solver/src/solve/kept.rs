//! Saving and loading a [`Search`].

use super::Search;
use super::driver::Driver;
use crate::api::error::Error;
use crate::api::problem::Problem;
use crate::api::solver::Solver;
use crate::api::statement::Statement;
use crate::api::tolerance::Tolerance;
use crate::keep::{Kept, saving};
use crate::search::tree::Tree;
use crate::store::codec::{Reader, Writer};
use crate::store::envelope::Kind;

saving!(Search, problem: Problem);

impl Kept for Search {
    const KIND: Kind = Kind::Optimum;

    fn statement(&self) -> Statement {
        let Problem { functions, bounds, relations } = self.problem.clone();
        Statement { functions, bounds, relations }
    }

    fn has_begun(&self) -> bool {
        self.driver.is_some()
    }

    fn suits(&self, solver: &Solver) -> bool {
        self.driver.as_ref().is_none_or(|driver| driver.suits(solver))
    }

    fn put_state(&self, out: &mut Writer) {
        self.driver.iter().for_each(|driver| driver.put(out));
    }

    fn get_state(statement: Statement, from: Option<&mut Reader>) -> Option<Self> {
        let Statement { functions, bounds, relations } = statement.with_objectives(1)?;
        let mut search = Self::new(&Problem { functions, bounds, relations });
        if let Some(from) = from {
            search.driver = Some(Driver::get(from, &search.problem)?);
        }
        Some(search)
    }

    fn trees(&mut self, solver: &Solver) -> Vec<(&mut Tree, Option<Tolerance>)> {
        let parts = self.driver.iter_mut().flat_map(Driver::parts);
        parts.map(|part| part.lendable(solver)).collect()
    }
}
