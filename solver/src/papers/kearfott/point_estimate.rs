//! Algorithm 4.6: Newton's method in doubles on the reduced system, for an upper bound.
//!
//! It only proposes a point, whose value is then taken in interval arithmetic.

use std::time::Instant;

use infima_ad::Interval;
use infima_ad::engine::Evaluated;

use super::{reduced_gradient, reduced_hessian};
use crate::model::MOST_DENSE;
use crate::model::sides::middle;
use crate::papers::list::point;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

const ITERATIONS: usize = 20;
/// The paper's tolerance on the step and on the gradient.
const TINY: f64 = 1e-20;
/// A step this small beside the point is rounding noise, and may well grow again.
const NOISE: f64 = 16.0 * f64::EPSILON;

pub struct PointEstimate;

/// A critical point of the box's face, unless the iteration leaves the box or stops contracting.
fn critical_point(sides: &[Interval], mut point: Vec<f64>, pass: &mut Pass) -> Option<Vec<f64>> {
    let model = pass.model;
    let is_free = |&axis: &usize| !model.bounds[axis].is_pinned(sides[axis]);
    let free: Vec<usize> = (0..sides.len()).filter(is_free).collect();
    let second = (1..=MOST_DENSE).contains(&free.len()).then(|| model.hessians())??;
    let (mut at_point, mut last_step) = (Evaluated::new(second, &point), f64::INFINITY);
    pass.stats.local_searches += 1;
    for _ in 0..ITERATIONS {
        pass.charge(at_point.update(&point) + free.len().pow(3));
        let gradient = reduced_gradient(at_point.get(), &free);
        if gradient.norm() < TINY {
            break;
        }
        let step = reduced_hessian(at_point.get(), &free).lu().solve(&gradient)?;
        if free.iter().zip(&step).all(|(&axis, v)| v.abs() <= TINY + NOISE * point[axis].abs()) {
            break;
        }
        free.iter().zip(&step).for_each(|(&axis, v)| point[axis] -= v);
        if step.norm() > last_step || free.iter().any(|&axis| !sides[axis].contains(point[axis])) {
            return None;
        }
        last_step = step.norm();
    }
    Some(point)
}

impl Step for PointEstimate {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        for &k in chosen {
            let (start, sides) = (Instant::now(), batch.sides(k));
            let midpoint: Vec<f64> = sides.iter().map(|&side| middle(side)).collect();
            let point = critical_point(sides, midpoint.clone(), pass).unwrap_or(midpoint);
            pass.stats.estimate_seconds += start.elapsed().as_secs_f64();
            point::evaluate(batch, k, &point, pass);
        }
    }
}
