//! The objective at one chosen point of a box, for the upper bound and as the centre of a form.

use super::SCALAR_COST;
use crate::Interval;
use crate::ad::{Regularity, engine};
use crate::steps::Pass;
use crate::tree::batch::Batch;

/// Makes `point`, moved into the domain, the centre of the box. Returns the value there, if the
/// objective is defined there and the centre is still in the box.
pub fn evaluate(batch: &mut Batch, k: usize, point: &[f64], pass: &mut Pass) -> Option<Interval> {
    let (values, point) = (&pass.model.values, pass.model.admit(point));
    let output = values.on_box(&point);
    pass.stats.values += 1;
    pass.charge(SCALAR_COST, values.cost);
    let (value, feasible) = values.judge(&output);
    if feasible && pass.incumbent.offer(value.sup(), &point) {
        pass.refresh();
    }
    let defined = engine::regularity(output(values.layouts[0].regularity())) >= Regularity::Defined;
    batch.centre_mut(k).copy_from_slice(&point);
    batch.set_centre_value(k, value, defined);
    batch.facts[k].centre_value
}
