//! The steps of Kearfott, "An interval branch and bound algorithm for bound constrained
//! optimization problems". They work on the reduced system: the variables not pinned to a face.

mod point_estimate;
mod reduced_gradient;
mod reduced_newton;

pub use point_estimate::PointEstimate;
pub use reduced_gradient::ReducedGradient;
pub use reduced_newton::ReducedNewton;

use nalgebra::{DMatrix, DVector, Scalar};

use crate::Real;
use crate::ad::engine::Layout;

/// The gradient in the variables `free`, which ascend, from the outputs of a program.
fn gradient<T: Real + Scalar>(
    objective: &Layout,
    output: impl Fn(usize) -> T,
    free: &[usize],
) -> DVector<T> {
    let mut gradient = DVector::zeros(free.len());
    for (place, axis) in objective.gradient_entries() {
        if let Ok(i) = free.binary_search(&axis) {
            gradient[i] = output(place);
        }
    }
    gradient
}

/// The Hessian in the same way.
fn hessian<T: Real + Scalar>(
    objective: &Layout,
    output: impl Fn(usize) -> T,
    free: &[usize],
) -> DMatrix<T> {
    let mut hessian = DMatrix::zeros(free.len(), free.len());
    for (place, (row, column)) in objective.hessian_entries() {
        if let (Ok(i), Ok(j)) = (free.binary_search(&row), free.binary_search(&column)) {
            (hessian[(i, j)], hessian[(j, i)]) = (output(place), output(place));
        }
    }
    hessian
}
