//! The split that a relaxation's point calls for: the variable behind the terms whose violation costs
//! most.

use infima_ad::Interval;
use infima_ad::engine::Lifted;

use super::cutting_planes::CuttingPlanes;
use super::tuning::{TOWARD_POINT, UNPRICED};
use crate::linear::program::LinearProgram;
use crate::model::sides;
use crate::model::sides::{OFF_CENTRE, is_vast};

/// Scores each variable by the violated terms that read it. `widths` are those that count as whole.
/// Violations whose price is small beside the `gap` count for less.
pub fn score(
    scores: &mut [f64],
    lp: &LinearProgram,
    planes: &CuttingPlanes,
    lifted: &Lifted,
    widths: &[f64],
    gap: f64,
) {
    let mut prices = vec![0.0; lifted.terms().end];
    for &(row, y) in lp.multipliers() {
        match (planes.cuts[row], planes.outputs.get(row)) {
            (None, Some(&k)) => lifted.outputs()[k]
                .terms
                .iter()
                .for_each(|&(j, a)| prices[j] += (y * a.mag()).abs()),
            (Some((column, _)), _) => prices[column] = y.abs().max(prices[column]),
            _ => {}
        }
    }
    lifted.outputs()[0].terms.iter().for_each(|&(j, a)| prices[j] += a.mag());
    let violations: Vec<f64> = lifted
        .terms()
        .map(|j| planes.violation(lp, lifted, j).map_or(0.0, |found| found.0))
        .collect();
    let priced = |j: usize| violations[j - scores.len()] * prices[j];
    let total = lifted.terms().map(priced).sum::<f64>().max(gap).max(1e-300);
    let mut weights = vec![0.0; prices.len()];
    for j in lifted.terms().rev() {
        let relative = violations[j - scores.len()] / widths[j].min(2.0 * lp.scale(j)).max(1e-300);
        let weight = weights[j] + priced(j) / total + UNPRICED * relative.min(1.0);
        for form in lifted.arguments(j).iter().filter(|_| weight > 0.0) {
            let spread =
                |&(column, a): &(usize, Interval)| a.mag() * lp.range(column).wid().min(1e100);
            let whole = form.terms.iter().map(spread).sum::<f64>().max(1e-300);
            form.terms.iter().for_each(|term| weights[term.0] += weight * spread(term) / whole);
        }
    }
    for (axis, score) in scores.iter_mut().enumerate() {
        let relative = lp.range(axis).wid() / widths[axis];
        *score = weights[axis] * if relative.is_nan() { 1.0 } else { relative.min(1.0).sqrt() };
    }
}

/// Where to cut a side for the program's point `x`.
pub fn place(side: Interval, x: f64) -> f64 {
    let middle = sides::cut(side, OFF_CENTRE).unwrap_or(x);
    if is_vast(side) { middle } else { middle + TOWARD_POINT * (x - middle) }
}
