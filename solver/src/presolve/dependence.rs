//! Drops the linear equalities that follow from the others, since an existence proof needs
//! independent ones.
//!
//! Elimination runs in interval arithmetic. A row that comes out exactly zero, its constant included,
//! is a combination of the rows before it.

use infima_ad::Interval;
use infima_ad::engine::LinearForm;
use infima_ad::engine::structure::LinearPart;

use crate::api::problem::Relation;
use crate::model::formulation::Formulation;

/// The most coefficients that elimination may touch.
const MOST_WORK: usize = 1_000_000;

pub fn without_dependent_equalities(problem: Formulation, parts: &[LinearPart]) -> Formulation {
    let (mut pivots, mut work) = (Vec::<LinearForm>::new(), 0);
    let mut is_needed = |&k: &usize| {
        if k == 0
            || problem.relations[k - 1] != Relation::Equal
            || !parts[k].is_all
            || work > MOST_WORK
        {
            return true;
        }
        let mut row = parts[k].form.clone();
        for pivot in &pivots {
            let (column, lead) = pivot.terms[0];
            if let Some(&(_, entry)) = row.terms.iter().find(|term| term.0 == column) {
                // Cross-multiplying stays exact for whole numbers, where a quotient would not.
                let (own, other) = if (entry / lead).is_singleton() {
                    (Interval::ONE, entry / lead)
                } else {
                    (lead, entry)
                };
                let mut next = LinearForm::default();
                next.add_multiple(own, &row);
                next.add_multiple(-other, pivot);
                row = next.collected();
                work += pivot.terms.len();
            }
            work += row.terms.len();
        }
        let follows = row == LinearForm::default();
        pivots.extend(row.terms.first().is_some_and(|lead| !lead.1.contains(0.0)).then_some(row));
        !follows
    };
    let kept: Vec<usize> = (0..parts.len()).filter(|k| is_needed(k)).collect();
    problem.selected(&kept)
}
