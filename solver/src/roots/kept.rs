//! Saving and loading a [`RootSearch`].

use super::RootSearch;
use super::system::System;
use crate::api::error::Error;
use crate::api::solver::Solver;
use crate::api::statement::Statement;
use crate::api::tolerance::Tolerance;
use crate::keep::{Kept, saving};
use crate::search::tree::Tree;
use crate::store::codec::{Reader, Writer};
use crate::store::envelope::Kind;

saving!(RootSearch, system: System);

impl Kept for RootSearch {
    const KIND: Kind = Kind::Roots;

    fn statement(&self) -> Statement {
        let System { functions, relations, bounds } = self.system.clone();
        Statement { functions, bounds, relations }
    }

    fn has_begun(&self) -> bool {
        self.driver.is_some()
    }

    fn suits(&self, _: &Solver) -> bool {
        true
    }

    fn put_state(&self, out: &mut Writer) {
        self.driver.iter().for_each(|driver| _ = out.put(driver));
    }

    fn get_state(statement: Statement, from: Option<&mut Reader>) -> Option<Self> {
        let Statement { functions, bounds, relations } = statement.with_objectives(0)?;
        let driver = from.map_or(Some(None), |from| from.get().map(Some))?;
        Some(Self { driver, ..Self::new(&System { functions, relations, bounds }) })
    }

    fn trees(&mut self, solver: &Solver) -> Vec<(&mut Tree, Option<Tolerance>)> {
        self.driver.iter_mut().map(|driver| driver.lendable(solver)).collect()
    }
}
