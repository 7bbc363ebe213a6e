//! Step 3 of Algorithm 4.7: one Gauss-Seidel sweep (Algorithm 2.1) on the reduced gradient, with a
//! preconditioner for each row that goes by the faces that its side touches (Definition 4.5).
//!
//! The box must be smooth and free of constraints. Its pinned sides enter as interval parameters.

use infima_ad::Interval;
use infima_ad::engine::{Evaluated, Linearized, cost_of};

use super::{reduced_gradient, reduced_hessian};
use crate::api::bounds::Bounds;
use crate::api::choices::Strategy;
use crate::model::{MOST_DENSE, sides};
use crate::papers::list::SCALAR_COST;
use crate::papers::list::peeling::free_axes;
use crate::papers::preconditioner::Preconditioner;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

/// A box goes back to the list without a bisection if some side shrinks to this part of itself.
/// The paper takes any change, which may creep on for ever.
const PROGRESS: f64 = 0.99;

impl Strategy {
    fn preconditioner(self, bounds: Bounds, side: Interval) -> Preconditioner {
        // The boundary flags of Definition 4.2.
        let flags = bounds.faces(side).map(|face| !face.is_empty());
        match (self, flags) {
            (Self::InverseMidpoint, _) => Preconditioner::InverseMidpoint,
            (Self::Inward, [true, false]) | (Self::Outward, [false, true]) => Preconditioner::Left,
            (Self::Inward, [false, true]) | (Self::Outward, [true, false]) => Preconditioner::Right,
            _ => Preconditioner::Width,
        }
    }
}

pub struct ReducedNewton;

impl ReducedNewton {
    fn sweep(batch: &mut Batch, k: usize, free: &[usize], pass: &mut Pass) -> Option<()> {
        let (model, n) = (pass.model, batch.variables as u64);
        let (first, second) = (model.gradients()?, model.hessians()?);
        let mut sides: Vec<Interval> = free.iter().map(|&axis| batch.sides(k)[axis]).collect();
        let centre: Vec<f64> = sides.iter().map(|side| side.mid()).collect();
        let mut point = batch.sides(k).to_vec();
        free.iter().zip(&centre).for_each(|(&axis, &x)| point[axis] = x.into());

        let slopes = reduced_hessian(Evaluated::new(second, batch.sides(k)).get(), free);
        let residual = reduced_gradient(Evaluated::new(first, &point).get(), free);
        let stats = &mut pass.stats;
        (stats.hessians, stats.hessian_rows) = (stats.hessians + 1, stats.hessian_rows + n);
        (stats.gradients, stats.newton_components) =
            (stats.gradients + 1, stats.newton_components + n);
        stats.newton_steps += 1;
        pass.charge(SCALAR_COST * (cost_of(first) + cost_of(second) + 1000 * free.len().pow(2)));

        let system = Linearized { slopes: &slopes, residual: residual.as_slice(), centre: &centre };
        for (i, &axis) in free.iter().enumerate().take_while(|_| pass.control.limit().is_none()) {
            let preconditioner =
                pass.control.solver.strategy.preconditioner(model.bounds[axis], sides[i]);
            if let Some(image) = preconditioner.solve(system, &sides, i) {
                sides[i] = sides::within(image, sides[i]);
                batch.narrow(k, axis, sides[i]).then_some(())?;
            }
        }
        Some(())
    }
}

impl Step for ReducedNewton {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        for &k in chosen {
            let free = free_axes(batch, k, pass);
            if batch.is_smooth_and_free(k) && (1..=MOST_DENSE).contains(&free.len()) {
                Self::sweep(batch, k, &free, pass);
            }
            let mut sides = batch.sides(k).iter().zip(batch.entered.sides(k));
            if batch.facts[k].live && sides.any(|(new, old)| new.wid() < PROGRESS * old.wid()) {
                batch.sprout(k, |_| ());
            }
        }
    }
}
