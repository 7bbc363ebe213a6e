//! Optimality-based bound tightening: the extremes of some columns on a polytope with f ≤ cut-off.

use infima_ad::Interval;
use infima_ad::engine::Budget;

use crate::linear::program::LinearProgram;

/// An end is not tried if some point of the polytope is within this part of the width from it.
const REACHED: f64 = 0.015;
/// The most columns that are tightened on one box.
const MOST_COLUMNS: usize = 300;

/// Calls `narrow` with a range for each end of `columns` that may move, while it returns true. After
/// each descent, `refine` may add rows and solve again, and returns false if nothing is left.
pub fn tighten(
    lp: &mut LinearProgram,
    columns: &[usize],
    mut refine: impl FnMut(&mut LinearProgram) -> bool,
    mut narrow: impl FnMut(usize, Interval) -> bool,
) {
    let columns = &columns[..columns.len().min(MOST_COLUMNS)];
    let mut reached = vec![[false; 2]; columns.len()];
    for (place, end) in (0..columns.len()).flat_map(|place| [(place, 0), (place, 1)]) {
        for (reached, &column) in reached.iter_mut().zip(columns).skip(place) {
            let (range, x) = (lp.range(column), lp.point()[column]);
            let near = 2.0
                * REACHED
                * lp.scale(column).min(if range.is_bounded() { f64::INFINITY } else { 1.0 });
            *reached = [reached[0] || x - range.inf() < near, reached[1] || range.sup() - x < near];
        }
        if !reached[place][end] {
            let sign = [1.0, -1.0][end];
            lp.descend([(columns[place], sign.into())]);
            let least = if refine(lp) { lp.bound() } else { f64::INFINITY };
            let range = Interval::between(least, f64::INFINITY) * sign;
            if !narrow(columns[place], range) || Budget::is_spent_here() {
                return;
            }
        }
    }
}
