//! A bound from a convex quadratic under the second-order Taylor form, as in Adjiman, Dallwig,
//! Floudas and Neumaier, "A global optimization method, αBB".
//!
//! Where the Hessian is positive definite its error is of third order, so no cluster forms. The box
//! then shrinks to the ellipsoid on which the quadratic is under the cut-off. f must be smooth.

use infima_ad::Interval;
use infima_ad::engine::Quadratic;
use nalgebra::DMatrix;

use crate::model::expansion::Expansion;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

#[derive(Default)]
pub struct Convexity {
    quadratic: Quadratic,
    axes: Vec<usize>,
    radii: Vec<f64>,
    hessian: DMatrix<Interval>,
}

impl Step for Convexity {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        batch.with_expansions(chosen, |batch, k, expansion| self.bound(batch, k, expansion, pass));
    }
}

impl Convexity {
    fn bound(&mut self, batch: &mut Batch, k: usize, expansion: &Expansion, pass: &mut Pass) {
        let Self { quadratic, axes, radii, hessian } = self;
        axes.clear();
        axes.extend((0..batch.variables).filter(|&axis| !expansion.sides[axis].is_singleton()));
        radii.clear();
        radii.extend(axes.iter().map(|&axis| expansion.sides[axis].rad()));
        expansion.reduced_hessian(axes, hessian);
        let n = axes.len();
        quadratic.under_taylor(
            expansion.value,
            radii,
            |i| expansion.gradient[axes[i]],
            |i, j| hessian[(i, j)],
        );
        pass.charge(500 + 12 * n * n * n);
        if batch.raise(k, quadratic.minimize(None), pass.cutoff()) {
            quadratic.confine(pass.cutoff(), |i, range| {
                _ = batch.narrow_scaled(k, axes[i], expansion.sides[axes[i]], range)
            });
        }
    }
}
