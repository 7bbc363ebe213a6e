//! Baumann's optimal centre, kept off the ends as in Algorithm 4.

use infima_ad::{Interval, engine};

/// A derivative that is far steeper one way, as that of eˣ − 2x on [−10, 50], holds the centre at
/// one end, and the interval loses only ε at each cut. After this many such cuts it is halved.
const MOST_STALLS: u32 = 4;

/// Whether `piece` is nearly all of the `side` that it was cut from.
pub fn is_stall(piece: Interval, side: Interval) -> bool {
    piece.wid() > 0.95 * side.wid()
}

/// The adjusted centre, strictly inside `side`. There is none where the middle is to be taken.
pub fn optimal(side: Interval, slope: Interval, epsilon: f64, stalls: u32) -> Option<f64> {
    let is_wide = side.wid() >= 2.0 * epsilon && side.wid() > f64::EPSILON.sqrt();
    if !(is_wide && side.is_bounded() && slope.is_bounded() && stalls < MOST_STALLS) {
        return None;
    }
    let centre = engine::optimal_centre(side, slope);
    let adjusted = centre.max(side.inf() + epsilon).min(side.sup() - epsilon);
    (side.inf() < adjusted && adjusted < side.sup()).then_some(adjusted)
}
