//! Groups of variables that no term of the objective and no constraint joins. Each is bounded apart.

use std::collections::BTreeMap;

use infima_ad::Interval;
use infima_ad::engine::structure::Sets;

use crate::Refusal;
use crate::line::evaluate;
use crate::statement::Statement;

/// The fraction of the gap between the best value and the claimed bound by which the groups' lower
/// bounds may together fall short of the best value.
const ROOM: f64 = 0.9;

pub struct IndependentGroup {
    /// The node of its terms' sum.
    pub sum: usize,
    pub variables: Vec<usize>,
    /// The lower bound to prove of that sum.
    pub floor: f64,
}

/// Adds a sum for each group to the statement, with floors that together exceed `cutoff`. There are no
/// groups unless there are several.
pub fn find(
    statement: &mut Statement,
    best: &[f64],
    cutoff: f64,
) -> Result<Vec<IndependentGroup>, Refusal> {
    let (n, terms) = (statement.variables(), statement.terms(statement.objective));
    let joining = statement.constraints.iter().map(|c| c.0).chain(terms.iter().map(|term| term.0));
    let (joins, mut sets) = (statement.below(joining, true), Sets::new(n));
    // Some variable that each node reads.
    let mut reads: Vec<Option<usize>> = (0..n).map(Some).collect();
    for (line, joins) in statement.lines.iter().zip(joins).skip(n) {
        let variables = line.operands().filter(|_| joins).filter_map(|a| reads[a]);
        reads.push(variables.reduce(|a, b| sets.join(a, b)));
    }
    let mut parts = BTreeMap::<usize, (Vec<(usize, f64)>, Vec<usize>)>::new();
    for &(k, factor) in &terms {
        if let Some(i) = reads[k] {
            parts.entry(sets.find(i)).or_default().0.push((k, factor));
        }
    }
    for i in 0..n {
        parts.entry(sets.find(i)).and_modify(|part| part.1.push(i));
    }
    if parts.len() < 2 || terms.iter().any(|term| !term.1.is_finite()) {
        return Ok(Vec::new());
    }
    let group = |(terms, variables): (Vec<_>, _)| {
        Ok(IndependentGroup { sum: statement.sum(&terms)?, variables, floor: 0.0 })
    };
    let mut groups = parts.into_values().map(group).collect::<Result<Vec<_>, Refusal>>()?;
    let values = evaluate(&statement.lines, best.iter().map(|&x| Interval::from(x)));
    let value = |k: usize| values[k].map_or(f64::NAN, Interval::mid);
    let share = ROOM * (value(statement.objective) - cutoff) / groups.len() as f64;
    groups.iter_mut().for_each(|group| group.floor = value(group.sum) - share);
    let is_usable = share > 0.0 && groups.iter().all(|group| group.floor.is_finite());
    Ok(if is_usable { groups } else { Vec::new() })
}
