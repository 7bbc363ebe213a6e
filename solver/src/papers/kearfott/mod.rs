//! The steps of Kearfott, "An interval branch and bound algorithm for bound constrained
//! optimization problems". They work on the reduced system: the variables not pinned to a face.

pub mod point_estimate;
pub mod reduced_gradient;
pub mod reduced_newton;

use infima_ad::{Evaluation, Scalar};
use nalgebra::{DMatrix, DVector};

/// The gradient in the variables `free`.
pub fn reduced_gradient<T: Scalar>(f: Evaluation<T>, free: &[usize]) -> DVector<T> {
    f.gradient().select_rows(free)
}

/// The Hessian in the variables `free`, which ascend.
pub fn reduced_hessian<T: Scalar>(f: Evaluation<T>, free: &[usize]) -> DMatrix<T> {
    let mut hessian = DMatrix::zeros(free.len(), free.len());
    for ((row, column), entry) in f.hessian_entries() {
        if let (Ok(i), Ok(j)) = (free.binary_search(&row), free.binary_search(&column)) {
            (hessian[(i, j)], hessian[(j, i)]) = (entry, entry);
        }
    }
    hessian
}
