//! An upper bound at a point of infinite slope that no double reaches.
//!
//! Each variable is moved onto at most one real number, which must be proven to lie within its bounds:
//! by its enclosure, or by being the very fraction that a bound is. The box offered holds that number,
//! and its middle is a double at which the function rounds to the same value.

use infima_ad::engine::{self, Cusp, Evaluated};
use infima_ad::{Interval, Order};

use crate::context::incumbent::Incumbent;
use crate::model::Model;

/// A cusp is tried from this near, relative to the variable's size.
const NEAR: f64 = 1e-7;

/// Offers the point with its variables moved onto the cusps that they are near, if there are any.
pub fn offer(model: &Model, incumbent: &Incumbent, point: &[f64]) -> Option<()> {
    let is_near = |cusp: &Cusp| {
        let x = point[cusp.axis];
        (cusp.place - x).mig() <= NEAR * x.abs().max(1.0)
            && model.bounds[cusp.axis].holds(cusp.place, cusp.exact)
    };
    let mut near: Vec<Cusp> = model.cusps().iter().copied().filter(is_near).collect();
    near.sort_by_key(|cusp| cusp.axis);
    let by_axis = || near.chunk_by(|a, b| a.axis == b.axis);
    let firsts: Vec<Cusp> = by_axis().map(|cusps| cusps[0]).collect();
    firsts.first()?;

    let (mut sides, mut reached) = (model.admit(point), Vec::new());
    for (cusps, stand_in) in by_axis().zip(Cusp::stand_ins(&model.function, &firsts)) {
        let (first, Some(x)) = (cusps[0], stand_in) else { continue };
        let radius = (first.place - x).mag();
        sides[first.axis] = Interval::between(-radius, radius) + x;
        let is_same = |cusp: &&Cusp| cusp.exact.is_some() && cusp.exact == first.exact;
        reached.extend(cusps[1..].iter().filter(is_same).chain([&first]));
    }
    let function = engine::at_cusps(&model.function, &reached).ok()?;
    let values = engine::compile(&function, Order::Value, usize::MAX).ok()?;
    incumbent.offer(model.judge(Evaluated::new(&values, &sides).get())?, &sides);
    Some(())
}
