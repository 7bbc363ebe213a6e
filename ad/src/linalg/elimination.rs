//! Gaussian elimination, for as long as some entry is known not to vanish.
//!
//! A pivot is taken only if its bounds exclude zero, so no division narrows the domain. No result
//! depends on which pivots are taken, so the choice is no branch of the function. Doubles and narrow
//! intervals are eliminated to the end. Of a traced matrix only constants can serve, and what is left
//! goes to methods that need no pivots.

use nalgebra::DMatrix;

use super::polynomial::MOST_FOR_MINORS;
use crate::Real;

/// A pivot is at least this part of every other entry in its column, which bounds the multipliers.
const THRESHOLD: f64 = 0.01;
/// A smaller part of its column's first size may be a zero that was rounded. To divide by it would
/// leave a determinant's value right, and spoil its derivatives.
const DOUBTFUL: f64 = 1e-6;

pub struct PartialElimination<T> {
    matrix: DMatrix<T>,
    right: DMatrix<T>,
    /// The row and the column of each pivot, and whether it changes the determinant's sign.
    pivots: Vec<(usize, usize, bool)>,
    /// Those that have had no pivot, ascending.
    rows: Vec<usize>,
    columns: Vec<usize>,
}

impl<T: Real> PartialElimination<T> {
    fn unstarted(matrix: DMatrix<T>, right: DMatrix<T>) -> Self {
        let all: Vec<usize> = (0..matrix.nrows()).collect();
        Self { matrix, right, pivots: Vec::new(), rows: all.clone(), columns: all }
    }

    /// Eliminates as far as may be, in a square matrix and a right-hand side.
    pub fn new(matrix: DMatrix<T>, right: DMatrix<T>) -> Self {
        let mut elimination = Self::unstarted(matrix, right);
        while elimination.step(|_| 0.0) {}
        elimination
    }

    /// Leaves a small block, and doubtful pivots where minors can do without them.
    pub fn for_determinant(matrix: DMatrix<T>) -> Self {
        let n = matrix.nrows();
        let mut elimination = Self::unstarted(matrix, DMatrix::zeros(n, 0));
        let sizes: Vec<f64> = (0..n).map(|j| elimination.size(j)).collect();
        for left in (super::SMALL + 1..=n).rev() {
            let part = if left <= MOST_FOR_MINORS { DOUBTFUL } else { 0.0 };
            if !elimination.step(|j| part * sizes[j]) {
                break;
            }
        }
        elimination
    }

    /// The largest magnitude left in a column.
    fn size(&self, column: usize) -> f64 {
        self.rows.iter().map(|&i| self.matrix[(i, column)].bounds().mag()).fold(0.0, f64::max)
    }

    /// The places among `rows` and `columns` of the largest fit pivot.
    fn pivot(&self, least: impl Fn(usize) -> f64) -> Option<(usize, usize)> {
        let mut best = (0.0, None);
        for (across, &j) in self.columns.iter().enumerate() {
            let least = least(j).max(THRESHOLD * self.size(j));
            for (down, &i) in self.rows.iter().enumerate() {
                let size = self.matrix[(i, j)].bounds().mig();
                if size > best.0 && size >= least {
                    best = (size, Some((down, across)));
                }
            }
        }
        best.1
    }

    /// Eliminates one column, if one has a pivot of at least `least`.
    fn step(&mut self, least: impl Fn(usize) -> f64) -> bool {
        let Some((down, across)) = self.pivot(least) else { return false };
        let (row, column) = (self.rows.remove(down), self.columns.remove(across));
        self.pivots.push((row, column, (down + across) % 2 == 1));
        let Self { matrix, right, .. } = self;
        for &i in &self.rows {
            let factor = matrix[(i, column)] / matrix[(row, column)];
            for &j in &self.columns {
                matrix[(i, j)] = matrix[(i, j)] - factor * matrix[(row, j)];
            }
            for j in 0..right.ncols() {
                right[(i, j)] = right[(i, j)] - factor * right[(row, j)];
            }
        }
        true
    }

    /// Their product with the determinant of the rest is that of the matrix.
    pub fn signed_pivots(&self) -> impl Iterator<Item = T> {
        let signed = |&(i, j, is_odd): &(usize, usize, bool)| {
            if is_odd { -self.matrix[(i, j)] } else { self.matrix[(i, j)] }
        };
        self.pivots.iter().map(signed)
    }

    /// The system that is left, which is singular exactly where the whole is.
    pub fn rest(&self) -> (DMatrix<T>, DMatrix<T>) {
        let n = self.rows.len();
        (
            DMatrix::from_fn(n, n, |i, j| self.matrix[(self.rows[i], self.columns[j])]),
            DMatrix::from_fn(n, self.right.ncols(), |i, j| self.right[(self.rows[i], j)]),
        )
    }

    /// The whole solution, from that of the rest. Each unknown reads all later ones, even with a
    /// factor of zero, and so is undefined where they are.
    pub fn substitute(&self, rest: DMatrix<T>) -> DMatrix<T> {
        let (mut x, mut known) = (self.right.clone(), self.columns.clone());
        known.iter().enumerate().for_each(|(place, &i)| x.set_row(i, &rest.row(place)));
        for &(row, column, _) in self.pivots.iter().rev() {
            for j in 0..x.ncols() {
                let minus = |sum: T, &k: &usize| sum - self.matrix[(row, k)] * x[(k, j)];
                x[(column, j)] =
                    known.iter().fold(self.right[(row, j)], minus) / self.matrix[(row, column)];
            }
            known.push(column);
        }
        x
    }
}
