//! Fixes the integer variables one by one, and propagates the constraints after each.

use infima_ad::Interval;

use crate::context::setting::Setting;

/// How many values are tried for one variable.
const TRIES: usize = 2;

/// A box in which the integer variables are fixed near `start`, unless propagation refutes the values
/// tried. The least fractional go first. It adds its work to `work`.
pub fn fix_integers(setting: Setting, start: &[f64], work: &mut u64) -> Option<Vec<Interval>> {
    let model = setting.model;
    let (mut hc4, mut sides) = (model.hc4()?.clone(), model.domain());
    let fractionality = |&axis: &usize| (start[axis] - start[axis].round()).abs();
    let mut order = model.integers.clone();
    order.sort_by(|a, b| fractionality(a).total_cmp(&fractionality(b)));
    // Those that are whole already are fixed all at once, if they can be.
    let (whole, _) = order.split_at(order.partition_point(|axis| fractionality(axis) < 1e-6));
    let mut propagate = |boxes: &[Vec<Interval>]| {
        *work += 8 * hc4.enclose(boxes.iter().map(Vec::as_slice)) as u64;
        (0..boxes.len()).for_each(|lane| model.require(&mut hc4, lane, setting.cutoff()));
        hc4.backward();
        let left = |lane| {
            Some(
                hc4.sides(lane)?
                    .zip(&model.bounds)
                    .map(|(side, bounds)| bounds.rounded(side))
                    .collect(),
            )
        };
        (0..boxes.len())
            .filter_map(left)
            .find(|sides: &Vec<Interval>| sides.iter().all(|side| !side.is_empty()))
    };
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
            let boxes: Vec<_> = values.take(TRIES).map(fixed).collect();
            sides = propagate(&boxes).filter(|_| !setting.control.budget.is_spent())?;
        }
    }
    propagate(&[sides])
}
