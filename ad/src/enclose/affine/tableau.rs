//! Gauss-Jordan elimination on the joint forms of equations, and narrowing by the rows that result.
//!
//! An equation's form says that row·z = 0 for some z in a cube, where the radius is one more column
//! and the centre a column whose z is 1. Every combination of rows says the same of the same z, so the
//! pivots need no justification. Each row carries its *noise*, a bound on the 1-norm of what rounding
//! has added to it. As no |z| exceeds 1, the row as it is stored is within its noise of zero.
//!
//! It is the preconditioned Gauss-Seidel step, with slopes for derivatives and a point matrix.

use super::joint::JointForm;
use super::tuning::LEAST_PIVOT;
use crate::Interval;
use crate::number::span::FastInterval;

/// Rows are padded to a multiple of this, and summed in as many parts, so that they vectorize.
const WIDTH: usize = 4;
/// Covers every underflow of one operation on a row.
const UNDERFLOW: f64 = 1e-290;

/// The memory for eliminations.
#[derive(Clone, Debug, Default)]
pub struct Tableau {
    cells: Vec<f64>,
    width: usize,
    noises: Vec<f64>,
    /// The forms' column behind each of the first columns here, and the reverse.
    columns: Vec<usize>,
    places: Vec<Option<usize>>,
    /// The range of each z.
    mids: Vec<f64>,
    rads: Vec<f64>,
    /// The work done, in the units of a program's cost.
    pub work: usize,
}

/// Σ f(a, b) over two rows.
#[inline(always)]
fn total(a: &[f64], b: &[f64], f: impl Fn(f64, f64) -> f64) -> f64 {
    let mut sums = [0.0; WIDTH];
    for (a, b) in a.as_chunks::<WIDTH>().0.iter().zip(b.as_chunks::<WIDTH>().0) {
        sums = std::array::from_fn(|k| sums[k] + f(a[k], b[k]));
    }
    sums.iter().sum()
}

#[inline(always)]
fn norm(row: &[f64]) -> f64 {
    total(row, row, |a, _| a.abs())
}

impl Tableau {
    /// Solves the equations `forms` = 0 for the columns `axes`, and narrows `cube`, which has a range
    /// within [−1, 1] for each column. Returns false if they have no solution in it.
    pub fn narrow(&mut self, forms: &[JointForm], axes: &[usize], cube: &mut [Interval]) -> bool {
        self.load(forms, axes, cube);
        self.eliminate(axes.len());
        (0..self.noises.len()).all(|i| self.narrow_by(i, cube))
    }

    /// More than the relative error of a sum of products over one row.
    fn rounding(&self) -> f64 {
        (self.width + 8) as f64 * f64::EPSILON
    }

    fn load(&mut self, forms: &[JointForm], axes: &[usize], cube: &[Interval]) {
        self.columns.drain(..).for_each(|column| self.places[column] = None);
        self.places.resize(cube.len(), None);
        let usable = || forms.iter().filter(|form| form.radius.is_finite());
        for &column in axes.iter().chain(usable().flat_map(|form| form.columns)) {
            self.places[column].get_or_insert_with(|| {
                self.columns.push(column);
                self.columns.len() - 1
            });
        }
        let (rows, centre) = (usable().count(), self.columns.len());
        self.width = (centre + 1 + rows).next_multiple_of(WIDTH);
        self.cells.clear();
        self.cells.resize(rows * self.width, 0.0);
        for (i, (form, row)) in usable().zip(self.cells.chunks_exact_mut(self.width)).enumerate() {
            let places = form.columns.iter().filter_map(|&column| self.places[column]);
            places.zip(form.coefficients).for_each(|(place, &a)| row[place] = a);
            (row[centre], row[centre + 1 + i]) = (form.centre, form.radius);
        }
        self.noises.clear();
        self.noises.resize(rows, 0.0);
        self.mids.clear();
        self.mids.extend(self.columns.iter().map(|&column| cube[column].mid()).chain([1.0]));
        self.mids.resize(self.width, 0.0);
        self.rads.clear();
        self.rads.extend(self.columns.iter().map(|&column| cube[column].rad()).chain([0.0]));
        self.rads.resize(self.width, 1.0);
        self.work += 100 + 6 * self.cells.len();
    }

    /// Pivots each row on its largest entry among the first `axes` columns.
    fn eliminate(&mut self, axes: usize) {
        let (width, margin) = (self.width, 1.0 + self.rounding());
        for i in 0..self.noises.len() {
            let (above, rest) = self.cells.split_at_mut(i * width);
            let (pivot_row, below) = rest.split_at_mut(width);
            let larger = |best: (usize, f64), (j, &a): (usize, &f64)| {
                if a.abs() > best.1.abs() { (j, a) } else { best }
            };
            let (column, pivot) = pivot_row[..axes].iter().enumerate().fold((0, 0.0), larger);
            if pivot.abs() <= LEAST_PIVOT * total(pivot_row, &self.rads, |a, rad| a.abs() * rad) {
                continue;
            }
            // An entry errs by at most u of the product and u of the difference.
            let (carried, inverse) =
                (self.noises[i] + f64::EPSILON * norm(pivot_row), pivot.recip());
            let others = above.chunks_exact_mut(width).chain(below.chunks_exact_mut(width));
            for (row, k) in others.zip((0..i).chain(i + 1..)) {
                if row[column] != 0.0 {
                    let factor = row[column] * inverse;
                    row.iter_mut().zip(&*pivot_row).for_each(|(a, b)| *a -= factor * b);
                    let fresh = factor.abs() * carried + f64::EPSILON * norm(row) + UNDERFLOW;
                    self.noises[k] = (self.noises[k] + fresh) * margin;
                    self.work += 10 + width / 2;
                }
            }
        }
    }

    /// Each term of a row can stray from its middle only as far as the others can make up for.
    fn narrow_by(&mut self, i: usize, cube: &mut [Interval]) -> bool {
        let row = &self.cells[i * self.width..][..self.width];
        let middle = total(row, &self.mids, |a, mid| a * mid);
        // Twice the rounding of the two sums, which also covers taking a term out of the second.
        let doubt = (self.noises[i] + UNDERFLOW) * 2.0 + 2.0 * self.rounding() * norm(row);
        let reach = total(row, &self.rads, |a, rad| a.abs() * rad) + doubt;
        if !(reach + middle).is_finite() {
            return true;
        }
        if middle.abs() > reach {
            return false;
        }
        for (j, (&a, &column)) in row.iter().zip(&self.columns).enumerate() {
            let own = a.abs() * self.rads[j];
            if 2.0 * own > reach - middle.abs() {
                let others = FastInterval::new(own - reach, reach - own);
                let range = (others - middle) / a + self.mids[j];
                cube[column] = cube[column].intersection(range.into());
                if cube[column].is_empty() {
                    return false;
                }
                (self.mids[j], self.rads[j]) = (cube[column].mid(), cube[column].rad());
            }
        }
        true
    }
}
