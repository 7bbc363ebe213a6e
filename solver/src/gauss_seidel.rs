//! One sweep of the interval Gauss-Seidel method, preconditioned by the inverse midpoint matrix.
//!
//! The search runs it on many boxes, so unlike [`crate::ad::Newton`] it uses the quick arithmetic,
//! keeps its memory, and never splits a box.

use nalgebra::DMatrix;

use crate::Interval;
use crate::ad::engine::Quick;

/// The hull of the x in `side` for which diagonal·(x − centre) + rest may be zero.
pub fn solve(diagonal: Quick, rest: Quick, centre: f64, side: Interval) -> Interval {
    let within = |step: Quick| side.intersection((step + centre).into());
    if !diagonal.has_zero() {
        return within(-rest / diagonal);
    }
    let pieces = Interval::from(diagonal).mul_rev_to_pair((-rest).into());
    pieces
        .into_iter()
        .filter(|piece| !piece.is_empty())
        .fold(Interval::EMPTY, |hull, piece| hull.hull(within(piece.into())))
}

#[derive(Default)]
pub struct GaussSeidel {
    inverse: DMatrix<f64>,
    row: Vec<Quick>,
}

impl GaussSeidel {
    /// Narrows `sides` to the x with `residual` + `matrix`·(x − `centre`) ∋ 0. A side may come out
    /// empty. Returns whether each image fell strictly inside its side, which proves exactly one zero
    /// if the centre is in the box and the matrix encloses the Jacobian there (Neumaier, "Interval
    /// methods for systems of equations").
    pub fn sweep(
        &mut self,
        matrix: &[Interval],
        residual: &[Quick],
        centre: &[f64],
        sides: &mut [Interval],
    ) -> bool {
        let n = sides.len();
        if self.inverse.nrows() != n {
            self.inverse = DMatrix::zeros(n, n);
        }
        self.inverse.iter_mut().zip(matrix).for_each(|(mid, entry)| *mid = entry.mid());
        if !self.inverse.try_inverse_mut() || !self.inverse.iter().all(|y| y.is_finite()) {
            return false;
        }
        let mut inside = true;
        // nalgebra stores by columns, so it holds the transpose, whose columns are the rows wanted.
        for (i, weights) in self.inverse.column_iter().enumerate() {
            self.row.clear();
            self.row.resize(n, 0.0.into());
            let mut rest = Quick::from(0.0);
            for ((&weight, equation), &residual) in
                weights.iter().zip(matrix.chunks(n)).zip(residual)
            {
                if weight != 0.0 {
                    let times =
                        |x: Quick| if weight > 0.0 { x } else { -x }.scaled(weight.abs().into());
                    rest += times(residual);
                    self.row
                        .iter_mut()
                        .zip(equation)
                        .for_each(|(sum, &entry)| *sum += times(entry.into()));
                }
            }
            for j in (0..n).filter(|&j| j != i) {
                rest += self.row[j] * (Quick::from(sides[j]) - centre[j]);
            }
            let image = solve(self.row[i], rest, centre[i], sides[i]);
            inside &= !self.row[i].has_zero()
                && image.inf() > sides[i].inf()
                && image.sup() < sides[i].sup();
            sides[i] = image;
            if image.is_empty() {
                return false;
            }
        }
        inside
    }
}
