//! Where to split a box in the search for roots.

use crate::Interval;

/// Just off the middle, where roots like to lie.
const CUT: f64 = 0.4921875;

/// The ends on a scale that is linear near zero and logarithmic far from it, and so always finite.
fn scaled_ends(side: Interval) -> [f64; 2] {
    [side.inf(), side.sup()].map(|x| x.abs().min(f64::MAX).ln_1p().copysign(x))
}

pub fn size(side: Interval) -> f64 {
    let [lower, upper] = scaled_ends(side);
    upper - lower
}

/// A point inside, near the middle of that scale.
pub fn cut(side: Interval) -> Option<f64> {
    let scaled = scaled_ends(side)[0] + CUT * size(side);
    let wanted = scaled.abs().exp_m1().copysign(scaled);
    [wanted, side.mid()].into_iter().find(|&x| side.inf() < x && x < side.sup())
}

/// A point inside with as few binary digits as may be.
pub fn round_cut(side: Interval) -> Option<f64> {
    let shortened = (0..=52).rev().map(|bits| f64::from_bits(side.mid().to_bits() >> bits << bits));
    std::iter::once(0.0).chain(shortened).find(|&x| side.inf() < x && x < side.sup())
}

/// Of some axes with their cuts, that of the largest side.
pub fn largest(
    sides: &[Interval],
    cuts: impl Iterator<Item = (usize, f64)>,
) -> Option<(usize, f64)> {
    cuts.max_by(|a, b| size(sides[a.0]).total_cmp(&size(sides[b.0])))
}

/// The upper half, and then the lower.
pub fn halves(sides: &[Interval], axis: usize, cut: f64) -> [Vec<Interval>; 2] {
    [Interval::between(cut, sides[axis].sup()), Interval::between(sides[axis].inf(), cut)]
        .map(|half| [&sides[..axis], &[half], &sides[axis + 1..]].concat())
}
