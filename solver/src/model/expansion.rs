//! The second-order Taylor form of a function on a box.

use infima_ad::engine::{FastInterval, Quadratic};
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
    /// On the box: the entries of the lower triangle that are not zero by structure. After `add`,
    /// those in one place are to be summed.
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

    /// Adds a multiple of another function.
    pub fn add(
        &mut self,
        factor: Interval,
        at_centre: Evaluation<Interval>,
        on_box: Evaluation<Interval>,
    ) {
        let times = |x: Interval| FastInterval::from(x) * FastInterval::from(factor);
        let plus = |sum: Interval, x: Interval| Interval::from(FastInterval::from(sum) + times(x));
        self.value = plus(self.value, at_centre.value());
        at_centre
            .gradient_entries()
            .for_each(|(axis, slope)| self.gradient[axis] = plus(self.gradient[axis], slope));
        self.hessian
            .extend(on_box.hessian_entries().map(|((i, j), entry)| (i, j, times(entry).into())));
    }

    /// The entries in one row of the Hessian, each with its column.
    pub fn row(&self, axis: usize) -> impl Iterator<Item = (usize, Interval)> {
        let entries = self.hessian.iter().filter(move |&&(i, j, _)| i == axis || j == axis);
        entries.map(move |&(i, j, entry)| (i + j - axis, entry))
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
                let earlier = matrix[(i, j)];
                let sum = if earlier == Interval::ZERO {
                    entry
                } else {
                    (FastInterval::from(earlier) + FastInterval::from(entry)).into()
                };
                (matrix[(i, j)], matrix[(j, i)]) = (sum, sum);
            }
        }
    }
}

/// Whether every symmetric matrix in an enclosure is proven positive definite.
pub fn is_strictly_convex(hessian: &DMatrix<Interval>) -> bool {
    // Any scaling of the variables will do, and a unit diagonal spreads the doubt evenly.
    let scales: Vec<f64> = (0..hessian.nrows())
        .map(|i| hessian[(i, i)].mag().sqrt().recip().clamp(1e-100, 1e100))
        .collect();
    let mut quadratic = Quadratic::default();
    quadratic.under_taylor(Interval::ZERO, &scales, |_| Interval::ZERO, |i, j| hessian[(i, j)]);
    quadratic.is_strictly_convex()
}
