//! Fixes the integer variables one by one, and propagates the constraints after each.

use infima_ad::Interval;

/// How many values are tried for one variable.
const TRIES: usize = 2;

/// A part of the box `sides` in which the `integers` are fixed near `start`, unless propagation refutes
/// the values tried. The least fractional go first.
///
/// `propagate` narrows some boxes, and gives the first of which anything is left.
pub fn fix_integers(
    integers: &[usize],
    start: &[f64],
    mut sides: Vec<Interval>,
    mut propagate: impl FnMut(&[Vec<Interval>]) -> Option<Vec<Interval>>,
) -> Option<Vec<Interval>> {
    let fractionality = |&axis: &usize| (start[axis] - start[axis].round()).abs();
    let mut order = integers.to_vec();
    order.sort_by(|a, b| fractionality(a).total_cmp(&fractionality(b)));
    // Those that are whole already are fixed all at once, if they can be.
    let (whole, _) = order.split_at(order.partition_point(|axis| fractionality(axis) < 1e-6));
    let nearest = |axis: usize, side: Interval| start[axis].round().max(side.inf()).min(side.sup());
    let mut at_once = sides.clone();
    whole.iter().for_each(|&axis| at_once[axis] = nearest(axis, sides[axis]).into());
    sides = propagate(&[at_once, sides])?;
    for &axis in &order {
        let (side, first) = (sides[axis], nearest(axis, sides[axis]));
        if !side.is_singleton() {
            let toward = if start[axis] > first { 1.0 } else { -1.0 };
            let values =
                [first, first + toward, first - toward].into_iter().filter(|&x| side.contains(x));
            let fixed = |x: f64| [&sides[..axis], &[x.into()], &sides[axis + 1..]].concat();
            sides = propagate(&values.take(TRIES).map(fixed).collect::<Vec<_>>())?;
        }
    }
    propagate(&[sides])
}
