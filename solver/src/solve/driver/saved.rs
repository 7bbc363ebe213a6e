//! How the search for an optimum is stored.

use super::Driver;
use crate::api::problem::Problem;
use crate::model::formulation::Formulation;
use crate::solve::part::Part;
use crate::store::codec::{Reader, Writer};

impl Driver {
    pub fn put(&self, out: &mut Writer) {
        let Self { original, substitution, whole, separation, groups, is_planned, shares, journal } =
            self;
        out.put(&original.1).put(substitution).put(whole).put(separation).put(groups);
        out.put(is_planned).put(shares).put(journal);
    }

    /// Reads a search of this problem.
    pub fn get(from: &mut Reader, problem: &Problem) -> Option<Self> {
        let feas_tol = from.get()?;
        let driver = Self {
            original: (Formulation::new(problem, feas_tol).ok()?, feas_tol),
            substitution: from.get()?,
            whole: from.get()?,
            separation: from.get()?,
            groups: from.get()?,
            is_planned: from.get()?,
            shares: from.get()?,
            journal: from.get()?,
        };
        driver.is_consistent().then_some(driver)
    }

    /// Whether the numbers of variables agree.
    fn is_consistent(&self) -> bool {
        let variables = |part: &Part| part.tree.model.variables();
        let counts = [variables(&self.whole), self.original.0.variables()];
        self.substitution.as_ref().map_or(counts[0] == counts[1], |back| back.counts() == counts)
            && self.separation.as_ref().is_none_or(|separation| {
                separation.variables == counts[0]
                    && separation.groups.iter().map(Vec::len).eq(self.groups.iter().map(variables))
            })
    }

    /// About how much is stored.
    pub(super) fn bytes(&self) -> usize {
        self.groups.iter().chain([&self.whole]).map(|part| part.tree.bytes()).sum()
    }
}
