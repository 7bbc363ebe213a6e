//! Section 7: the points at which the parabola below f is not above the cut-off.
//!
//! The coefficients are intervals, so each side of the centre has a parabola of its own. Nothing is
//! supposed of the value at the centre.

use infima_ad::{Interval, Real};

use super::Taylor;

/// Disjoint intervals in ascending order that hold every point with f ≤ `cutoff`.
pub fn not_above(taylor: &Taylor, cutoff: f64) -> Vec<Interval> {
    if !cutoff.is_finite() {
        return vec![Interval::ENTIRE];
    }
    let (a, c) = ((taylor.curvature * 0.5).inf(), (taylor.value - cutoff).inf());
    let [near, far] = not_positive(a, -taylor.slope.sup(), c);
    let steps = [-far, -near].into_iter().chain(not_positive(a, taylor.slope.inf(), c));
    let mut pieces: Vec<Interval> = Vec::new();
    for piece in steps.filter(|step| !step.is_empty()).map(|step| step + taylor.centre) {
        match pieces.last_mut() {
            Some(last) if last.sup() >= piece.inf() => *last = last.hull(piece),
            _ => pieces.push(piece),
        }
    }
    pieces
}

/// Two intervals in ascending order that hold every t ≥ 0 with a·t² + b·t + c ≤ 0.
fn not_positive(a: f64, b: f64, c: f64) -> [Interval; 2] {
    let up_to = |t: f64| Interval::between(0.0, t);
    let from = |t: f64| Interval::between(t.max(0.0), f64::INFINITY);
    if !c.is_finite() {
        return [from(0.0), Interval::EMPTY];
    }
    if a == 0.0 {
        let [steps, _] =
            Interval::from(b).mul_rev_to_pair(Interval::between(f64::NEG_INFINITY, -c));
        return [steps.intersection(from(0.0)), Interval::EMPTY];
    }
    let [a, b, c] = [a, b, c].map(Interval::from);
    let discriminant = b.sqr() - a * c * 4.0;
    // The roots have two formulas, of which one is free of cancellation.
    let root = |radical: Interval| {
        let other = -b - radical;
        let stable = if other.contains(0.0) { Interval::ENTIRE } else { c * 2.0 / other };
        ((radical - b) / (a * 2.0)).intersection(stable)
    };
    let (rising, falling) = (root(discriminant.sqrt()), root(-discriminant.sqrt()));
    match a.inf() > 0.0 {
        true if discriminant.sup() < 0.0 => [Interval::EMPTY; 2],
        true => [from(falling.inf()).intersection(up_to(rising.sup())), Interval::EMPTY],
        false if discriminant.inf() <= 0.0 => [from(0.0), Interval::EMPTY],
        false => [up_to(rising.sup()), from(falling.inf())],
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    #[test]
    fn exactly_the_points_below_zero_are_kept() {
        let small = || (-6..=6).map(|k| f64::from(k) / 2.0);
        for (a, b, c) in
            small().flat_map(|a| small().flat_map(move |b| small().map(move |c| (a, b, c))))
        {
            let pieces = not_positive(a, b, c);
            for t in (0..80).map(|k| f64::from(k) / 8.0) {
                let is_kept = pieces.iter().any(|piece| piece.contains(t));
                assert_eq!(is_kept, a * t * t + b * t + c <= 0.0, "{a} {b} {c} at {t}: {pieces:?}");
            }
        }
    }
}
