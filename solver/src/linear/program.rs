//! A linear program with proven answers.
//!
//! The simplex method runs in plain doubles and only suggests multipliers. Every bound, and every claim
//! that nothing is feasible, comes from the polytope, which holds the exact data.

use std::ops::Deref;

use infima_ad::Interval;
use infima_ad::engine::Polytope;
use infima_heuristics::Simplex;

/// It dereferences to the simplex method, for the estimates: its point and its multipliers.
#[derive(Default)]
pub struct LinearProgram {
    polytope: Polytope,
    cost: Vec<(usize, Interval)>,
    simplex: Simplex,
}

impl Deref for LinearProgram {
    type Target = Simplex;

    fn deref(&self) -> &Simplex {
        &self.simplex
    }
}

impl LinearProgram {
    /// Starts on a box, which must not be empty, with no rows.
    pub fn start(
        &mut self,
        columns: impl IntoIterator<Item = Interval>,
        cost: impl IntoIterator<Item = (usize, Interval)>,
    ) {
        self.polytope.start(columns);
        self.cost.clear();
        self.cost.extend(cost);
        self.simplex.start(self.polytope.columns(), &self.cost);
    }

    /// Adds a row: the sum of these terms has to be in `range`.
    pub fn add(&mut self, terms: impl IntoIterator<Item = (usize, Interval)>, range: Interval) {
        self.simplex.add(self.polytope.push(terms, range), range);
    }

    /// Goes to the least cost. Returns false if the polytope is proven empty.
    pub fn solve(&mut self) -> bool {
        // The answer is the polytope's, whatever the simplex method returns.
        let mut is_empty = false;
        self.simplex.solve(&mut |multipliers| {
            is_empty |= self.polytope.bound(&[], multipliers) > 0.0;
            is_empty
        });
        !is_empty
    }

    /// Takes another cost, and goes to its least value.
    pub fn descend(&mut self, cost: impl IntoIterator<Item = (usize, Interval)>) {
        self.cost.clear();
        self.cost.extend(cost);
        self.simplex.descend(&self.cost);
    }

    /// A lower bound of the cost on the polytope.
    pub fn bound(&mut self) -> f64 {
        self.polytope.bound(&self.cost, self.simplex.find_multipliers())
    }

    /// After `bound`, what is left of a column where the cost is at `most` so much.
    pub fn confined(&self, column: usize, most: f64) -> Interval {
        self.polytope.confined(column, most)
    }

    /// Counts work that was done for it, such as making a cut.
    pub fn charge(&mut self, work: usize) {
        self.simplex.work += work;
    }

    /// The work since this was last asked.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.simplex.work)
    }

    pub fn range(&self, column: usize) -> Interval {
        self.polytope.columns()[column]
    }
}
