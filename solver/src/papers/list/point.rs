//! The objective at one chosen point of a box, for the upper bound and as the centre of a form.

use infima_ad::Interval;
use infima_ad::engine::{Evaluated, cost_of};

use super::SCALAR_COST;
use crate::search::batch::Batch;
use crate::search::pass::Pass;

/// Makes `point`, moved into the domain, the centre of the box. Returns the value there, if the
/// objective is defined there and the centre is still in the box.
pub fn evaluate(batch: &mut Batch, k: usize, point: &[f64], pass: &mut Pass) -> Option<Interval> {
    let (values, point) = (&pass.model.values, pass.model.admit(point));
    let at_point = Evaluated::new(values, &point);
    pass.stats.values += 1;
    pass.charge(SCALAR_COST * cost_of(values));
    if pass.model.judge(at_point.get()).is_some_and(|upper| pass.incumbent.offer(upper, &point)) {
        pass.refresh();
    }
    batch.centre_mut(k).copy_from_slice(&point);
    batch.set_centre_value(k, at_point.get());
    batch.facts[k].centre_value
}
