//! The split of an integer variable that is fractional at a relaxation's point.

use super::tuning::FRACTIONAL;
use crate::linear::program::LinearProgram;
use crate::model::Model;

/// The fractional variable whose two pieces are likely to raise the bound most.
pub fn choose(lp: &LinearProgram, model: &Model, gap: f64) -> Option<(usize, f64)> {
    let score = |&axis: &usize| {
        let (x, [down, up]) = (lp.point()[axis], lp.penalties(axis));
        let distances = [x - x.floor(), x.ceil() - x];
        let rise =
            |penalty: f64, distance: f64| (penalty * distance).min(gap) + 1e-4 * gap * distance;
        (distances[0].min(distances[1]) > FRACTIONAL)
            .then(|| (rise(down, distances[0]) * rise(up, distances[1]), axis, x))
    };
    model
        .integers
        .iter()
        .filter_map(score)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, axis, x)| (axis, x))
}
