//! Newton's method for a recurrence, on the Taylor models of its gradient.
//!
//! The box must be smooth and free of constraints. At a minimizer ∂f/∂xᵢ = 0 unless xᵢ is on a face
//! of the domain, and each derivative lies in a linear function of the box's coordinates plus an
//! offset. It narrows a minimizer further than values can, as those are level to rounding around it.

use infima_ad::engine::{FastInterval, GaussSeidel, Linearized, TaylorModel, TaylorModels};
use infima_ad::{Interval, Regularity};
use nalgebra::DMatrix;

use crate::context::setting::Aim;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

#[derive(Default)]
pub struct TaylorNewton {
    run: Option<TaylorModels>,
    system: GaussSeidel,
}

impl Step for TaylorNewton {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let mut boxes = batch.bounded(chosen);
        boxes.retain(|&k| pass.aim != Aim::Value && batch.facts[k].unconstrained);
        let models = pass.model.recurrence(pass.control.solver).filter(|_| !boxes.is_empty());
        let Some((compiled, axes)) = models.and_then(|models| models.gradient()) else { return };
        let Some(run) = own(&mut self.run, Some(compiled)) else { return };
        for boxes in boxes.chunks(run.lanes()) {
            if pass.control.budget.is_spent() {
                return;
            }
            pass.charge(run.enclose(batch.each(boxes)));
            for (lane, &k) in boxes.iter().enumerate() {
                if run.get(lane, 0).is_some_and(|f| f.regularity() == Regularity::Smooth) {
                    let slope = |(&axis, output)| Some((axis, run.get(lane, output)?));
                    let slopes: Vec<_> = axes.iter().zip(1..).filter_map(slope).collect();
                    contract(batch, k, slopes, &mut self.system, pass);
                }
            }
        }
    }
}

fn contract(
    batch: &mut Batch,
    k: usize,
    mut slopes: Vec<(usize, TaylorModel)>,
    system: &mut GaussSeidel,
    pass: &mut Pass,
) {
    let (frame, bounds, unit) =
        (batch.sides(k).to_vec(), &pass.model.bounds, Interval::between(-1.0, 1.0));
    pass.stats.newton_steps += 1;
    slopes.retain(|&(axis, _)| !bounds[axis].is_integer());
    for &(axis, slope) in slopes.iter().filter(|(_, slope)| !slope.range().contains(0.0)) {
        let face = bounds[axis].faces(frame[axis])[usize::from(slope.range().sup() < 0.0)];
        if !batch.narrow(k, axis, face) {
            return;
        }
    }

    // The variables that touch a face enter as parameters.
    slopes.retain(|&(axis, _)| bounds[axis].is_interior(frame[axis]));
    let is_parameter = |&j: &usize| slopes.iter().all(|&(axis, _)| axis != j);
    let offset = |(_, slope): &(usize, TaylorModel)| {
        let terms = (0..frame.len()).filter(is_parameter).map(|j| unit * slope.linear(j));
        terms.sum::<Interval>() + slope.offset()
    };
    let (n, residual) = (slopes.len(), slopes.iter().map(offset).collect::<Vec<_>>());
    let matrix = DMatrix::from_fn(n, n, |i, j| slopes[i].1.linear(slopes[j].0).into());
    let (centre, mut image) = (vec![0.0; n], vec![unit; n]);
    system.sweep::<FastInterval>(
        Linearized { slopes: &matrix, residual: &residual, centre: &centre },
        &mut image,
    );
    _ = slopes
        .iter()
        .zip(image)
        .all(|(&(axis, _), range)| batch.narrow_scaled(k, axis, frame[axis], range));
}
