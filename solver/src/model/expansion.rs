//! The second-order Taylor form of a function on a box.

use infima_ad::{Evaluation, Interval};
use nalgebra::DMatrix;

/// The second-order expansion of the objective on one box, about a centre.
#[derive(Default)]
pub struct Expansion {
    /// The box as it was when expanded.
    pub sides: Vec<Interval>,
    /// At the centre.
    pub value: Interval,
    pub gradient: Vec<Interval>,
    /// On the box: the entries of the lower triangle that are not zero by structure.
    pub hessian: Vec<(usize, usize, Interval)>,
}

impl Expansion {
    /// Takes the results of first order at the centre, and of second order on the box.
    pub fn set(
        &mut self,
        sides: &[Interval],
        at_centre: Evaluation<Interval>,
        on_box: Evaluation<Interval>,
    ) {
        self.sides.clear();
        self.sides.extend(sides);
        self.value = at_centre.value();
        self.gradient.clear();
        self.gradient.resize(sides.len(), Interval::ZERO);
        at_centre.gradient_entries().for_each(|(axis, slope)| self.gradient[axis] = slope);
        self.hessian.clear();
        self.hessian.extend(on_box.hessian_entries().map(|((i, j), entry)| (i, j, entry)));
    }

    /// The Hessian in the rows and columns `axes`, which ascend.
    pub fn reduced_hessian(&self, axes: &[usize], matrix: &mut DMatrix<Interval>) {
        let n = axes.len();
        if matrix.nrows() == n {
            matrix.fill(Interval::ZERO)
        } else {
            *matrix = DMatrix::zeros(n, n)
        }
        let place =
            |axis| if n == self.sides.len() { Some(axis) } else { axes.binary_search(&axis).ok() };
        for &(i, j, entry) in &self.hessian {
            if let (Some(i), Some(j)) = (place(i), place(j)) {
                (matrix[(i, j)], matrix[(j, i)]) = (entry, entry);
            }
        }
    }
}
