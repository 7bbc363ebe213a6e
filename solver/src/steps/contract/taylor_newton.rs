//! Newton's method for a recurrence, on the Taylor models of its gradient.
//!
//! The box must be smooth and free of constraints. At a minimizer ∂f/∂xᵢ = 0 unless xᵢ is on a face
//! of the domain, and each derivative lies in a linear function of the box's coordinates plus an
//! offset. It narrows a minimizer further than values can, as those are level to rounding around it.

use infima_ad::engine::{IntervalNewton, TaylorModel, TaylorModels};
use infima_ad::{Interval, Regularity};

use crate::context::setting::Aim;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

#[derive(Default)]
pub struct TaylorNewton {
    run: Option<TaylorModels>,
    newton: IntervalNewton,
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
                    contract(batch, k, slopes, &mut self.newton, pass);
                }
            }
        }
    }
}

fn contract(
    batch: &mut Batch,
    k: usize,
    mut slopes: Vec<(usize, TaylorModel)>,
    newton: &mut IntervalNewton,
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
    let (axes, n) = (slopes.iter().map(|&(axis, _)| axis).collect::<Vec<_>>(), frame.len());
    newton.contract(&axes, &vec![unit; n], &vec![Interval::ZERO; n], &mut |rows| {
        for (_, slope) in &slopes {
            rows.push(slope.offset(), (0..n).map(|j| (j, slope.linear(j).into())));
        }
        Some(())
    });
    _ = newton.narrowed().all(|(axis, range)| batch.narrow_scaled(k, axis, frame[axis], range));
}
