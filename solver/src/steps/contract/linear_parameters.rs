//! Gives bounds to the parameters that enter a sum of squares linearly, where they have none of use.
//!
//! It removes only points above the cut-off. It succeeds once the other sides are narrow enough for
//! the linear fit to have full rank all over them, so those are the sides that it wants split.

use infima_ad::Interval;

use crate::model::sides::{self, OFF_CENTRE};
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

/// How much dearer one box is alone, with its dense algebra, than as one of a batch.
const COST: usize = 12;
/// A side that is narrower than this part of its magnitude is not what spoils the rank.
const NARROW: f64 = 1e-2;

pub struct LinearParameters;

impl Step for LinearParameters {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let Some(separable) = pass.model.separable() else { return };
        let linear = separable.linear();
        for &k in chosen {
            let is_wanted = linear.iter().any(|&axis| sides::is_vast(batch.sides(k)[axis]));
            if !is_wanted || pass.cutoff().is_infinite() || pass.control.budget.is_spent() {
                continue;
            }
            pass.charge(COST * separable.cost());
            match separable.confine(batch.sides(k), pass.cutoff()) {
                Some(ranges) => {
                    _ = linear.iter().zip(ranges).all(|(&axis, x)| batch.narrow(k, axis, x))
                }
                None => batch.facts[k].split = widest_other(batch.sides(k), linear),
            }
        }
    }
}

/// The relatively widest bounded side of a nonlinear variable, and where to cut it.
fn widest_other(sides: &[Interval], linear: &[usize]) -> Option<(usize, f64)> {
    let width = |axis: &usize| sides[*axis].wid() / sides[*axis].mig().max(NARROW);
    let others = (0..sides.len()).filter(|axis| !linear.contains(axis));
    let axis = others.max_by(|a, b| width(a).total_cmp(&width(b)))?;
    (width(&axis) > NARROW && sides[axis].is_bounded()).then_some(())?;
    Some((axis, sides::cut(sides[axis], OFF_CENTRE)?))
}
