//! The range of a quadratic on a box, from its stationary point on every face.
//!
//! Some minimizer lies inside a face on which the quadratic is strictly convex, a corner being such
//! a face. So each variable in turn is put at either bound, or eliminated if its pivot is positive.

use nalgebra::DMatrix;

use crate::{Interval, Real};

/// A box has 3ⁿ faces.
pub const MAX_VARIABLES: usize = 10;
/// The part of its size by which a diagonal entry is lowered, so that the pivots of a singular
/// matrix come out clearly negative and are not lost in rounding.
const NUDGE: f64 = 1e-12;

/// value + gradient·d + ½dᵀ·hessian·d for d in `steps`. The Hessian is its lower triangle.
pub struct TaylorQuadratic {
    pub value: Interval,
    pub gradient: Vec<(usize, Interval)>,
    pub hessian: Vec<((usize, usize), Interval)>,
    pub steps: Vec<Interval>,
}

impl TaylorQuadratic {
    /// The sum of the ranges of its terms.
    pub fn by_terms(&self) -> Interval {
        let linear = self.gradient.iter().map(|&(i, g)| g * self.steps[i]);
        let curved = self.hessian.iter().map(|&(place, h)| h * self.monomial(place));
        self.value + linear.chain(curved).sum::<Interval>()
    }

    /// Its range, to within the widths of the coefficients times the sizes of their terms.
    /// `None` on an unbounded box.
    pub fn by_faces(&self) -> Option<Interval> {
        let bounded = self.steps.iter().all(|step| step.is_bounded());
        let change = bounded.then(|| Interval::between(self.lowest(1.0), -self.lowest(-1.0)))?;
        Some((self.value + change).intersection(self.by_terms()))
    }

    /// What multiplies an entry of the triangle.
    fn monomial(&self, (i, j): (usize, usize)) -> Interval {
        if i == j { self.steps[i].sqr() * 0.5 } else { self.steps[i] * self.steps[j] }
    }

    /// A lower bound of the terms times `sign`: the minimum with a double for each coefficient,
    /// plus the least that the rest of the coefficients can add.
    fn lowest(&self, sign: f64) -> f64 {
        let size = self.steps.len() + 1;
        let (mut matrix, mut rest) = (DMatrix::zeros(size, size), Interval::ZERO);
        for &(i, g) in &self.gradient {
            matrix[(i + 1, 0)] = Interval::from((g * sign).mid());
            rest += (g * sign - matrix[(i + 1, 0)]) * self.steps[i];
        }
        for &((i, j), h) in &self.hessian {
            let h = h * sign;
            let chosen = if i == j { h.inf() - NUDGE * h.inf().abs() } else { h.mid() };
            matrix[(i + 1, j + 1)] = Interval::from(chosen.max(f64::MIN));
            rest += (h - matrix[(i + 1, j + 1)]) * self.monomial((i, j));
        }
        let least = self.least_on_faces(&matrix, &mut Vec::new());
        (Interval::between(least, f64::INFINITY) + rest).or_entire().inf()
    }

    /// A lower bound of ½zᵀ·matrix·z for z = (1, d₁, …, dₖ), from the lower triangle. The later
    /// variables are gone: each is a linear form in those before it, kept in `forms`, last first.
    fn least_on_faces(&self, matrix: &DMatrix<Interval>, forms: &mut Vec<Vec<Interval>>) -> f64 {
        let k = matrix.nrows() - 1;
        if k == 0 {
            return if self.may_hold(forms) { (matrix[0] * 0.5).inf() } else { f64::INFINITY };
        }
        let (row, step, mut least) = (matrix.row(k), self.steps[k - 1], f64::INFINITY);
        let mut descend = |reduced: DMatrix<Interval>, form| {
            forms.push(form);
            least = least.min(self.least_on_faces(&reduced, forms));
            forms.pop();
        };
        let before = || matrix.view((0, 0), (k, k)).into_owned();
        for end in [step.inf(), step.sup()] {
            let mut reduced = before();
            (1..k).for_each(|i| reduced[(i, 0)] += row[i] * end);
            reduced[0] += (row[0] * 2.0 + row[k] * end) * end;
            descend(reduced, vec![end.into()]);
        }
        if row[k].sup() > 0.0 {
            let pivot = row[k].intersection(Interval::NON_NEGATIVE);
            let form: Vec<_> = (0..k).map(|j| -row[j] / pivot).collect();
            descend(before().map_with_location(|i, j, x| x + row[i] * form[j]), form);
        }
        least
    }

    /// Whether the point that the forms give may lie in the box.
    fn may_hold(&self, forms: &[Vec<Interval>]) -> bool {
        let mut point = vec![Interval::ONE];
        for (form, &step) in forms.iter().rev().zip(&self.steps) {
            let coordinate: Interval = form.iter().zip(&point).map(|(&a, &z)| a * z).sum();
            point.push(coordinate.intersection(step));
        }
        !point.iter().any(|z| z.is_empty())
    }
}
