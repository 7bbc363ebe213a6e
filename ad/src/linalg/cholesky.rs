//! The Cholesky factorization, kept as L·D·Lᵀ so that only the factor itself takes roots.
//!
//! A symmetric matrix is positive definite exactly if every pivot in D is positive, in any order. A
//! negative pivot is replaced by zero, so that nothing is defined that divides by it, and so that no
//! later pivot can seem to be above its diagonal entry.
//!
//! The order is free, and the one taken goes from coarse to fine. Neighbouring rows tend to be alike,
//! as those of samples in time are. Taken in turn, each is extrapolated from the last with large
//! multipliers, which widen an enclosure at every step. Between rows already taken, it is interpolated.
//! A small matrix keeps its order, which usually has the simplest entries first.
//!
//! Entries are squared, so in plain doubles they must lie within about 1e±150.

use std::cmp::Ordering;

use nalgebra::allocator::Allocator;
use nalgebra::constraint::{SameNumberOfRows, ShapeConstraint};
use nalgebra::{DMatrix, DefaultAllocator, Dim, Matrix, OMatrix, RawStorage, Vector};

use super::{SMALL, right_side, shaped, square, undefined};
use crate::Real;

#[derive(Clone, Debug)]
struct Factors<T> {
    /// The row of the matrix that each of these stands for.
    order: Vec<usize>,
    /// D on the diagonal, and L under it.
    entries: DMatrix<T>,
    log_determinant: T,
}

impl<T: Real> Factors<T> {
    fn new(matrix: &DMatrix<T>, order: Vec<usize>, floor: Option<T>) -> Self {
        let (n, mut logarithms) = (order.len(), Vec::new());
        let lower = |i: usize, j: usize| matrix[(i.max(j), i.min(j))];
        let mut m = DMatrix::from_fn(n, n, |i, j| lower(order[i], order[j]));
        for k in 0..n {
            let pivot = floor.map_or(m[(k, k)], |floor| m[(k, k)].max(floor));
            logarithms.push(pivot.ln());
            m[(k, k)] = pivot.max(T::zero());
            // From the last row up, so that the column above is not yet divided.
            for i in (k + 1..n).rev() {
                m[(i, i)] = m[(i, i)] - m[(i, k)].sqr() / m[(k, k)];
                m[(i, k)] = m[(i, k)] / m[(k, k)];
                (k + 1..i).for_each(|j| m[(i, j)] = m[(i, j)] - m[(i, k)] * m[(j, k)]);
            }
        }
        Self { order, entries: m, log_determinant: logarithms.into_iter().sum() }
    }

    /// L⁻¹ times a column of `b`, in the order of the factors.
    fn forward(&self, b: &DMatrix<T>, column: usize) -> Vec<T> {
        let mut z = Vec::with_capacity(self.order.len());
        for (i, &row) in self.order.iter().enumerate() {
            z.push((0..i).fold(b[(row, column)], |sum, k| sum - self.entries[(i, k)] * z[k]));
        }
        z
    }

    fn solve(&self, mut b: DMatrix<T>) -> DMatrix<T> {
        let m = &self.entries;
        for column in 0..b.ncols() {
            let mut x = self.forward(&b, column);
            for (i, &row) in self.order.iter().enumerate().rev() {
                x[i] = (i + 1..x.len()).fold(x[i] / m[(i, i)], |sum, k| sum - m[(k, i)] * x[k]);
                b[(row, column)] = x[i];
            }
        }
        b
    }

    /// L·√D.
    fn root(&self) -> DMatrix<T> {
        // The first columns read only the first pivots, and get the whole domain from this.
        let one = (self.log_determinant * 0.0 + 1.0).powi(0);
        let roots = self.entries.map_diagonal(|pivot| pivot.sqrt() * one);
        self.entries.map_with_location(|i, j, multiplier| match i.cmp(&j) {
            Ordering::Less => one * 0.0,
            Ordering::Equal => roots[j],
            Ordering::Greater => multiplier * roots[j],
        })
    }
}

/// The factorization of a symmetric matrix. Everything that it gives is defined exactly where the
/// matrix is positive definite.
///
/// ```
/// use infima_ad::linalg::Cholesky;
/// use infima_ad::nalgebra::{Matrix2, Vector2};
///
/// let factors = Cholesky::new(&Matrix2::new(4.0, 2.0, 2.0, 10.0));
/// assert_eq!(factors.l(), Matrix2::new(2.0, 0.0, 1.0, 3.0));
/// assert_eq!(factors.inverse_form(&Vector2::new(2.0, 4.0)), 2.0);
/// ```
#[derive(Clone, Debug)]
pub struct Cholesky<T, D> {
    /// Neither is there unless the matrix is square.
    matrix: Option<DMatrix<T>>,
    factors: Option<Factors<T>>,
    floor: Option<T>,
    shape: (D, D),
}

impl<T: Real, D: Dim> Cholesky<T, D> {
    /// Factors a matrix, of which it reads only the lower triangle.
    pub fn new(m: &Matrix<T, D, D, impl RawStorage<T, D, D>>) -> Self {
        Self::factor(m, None)
    }

    /// The same, with each pivot raised to `floor`. That changes nothing if no eigenvalue is under
    /// `floor`. Otherwise each result is that of the matrix with some larger diagonal.
    ///
    /// It tells intervals what they cannot find out on a wide box, that the pivots stay clear of
    /// zero. For a covariance matrix plus noise, half the noise's variance is a good floor.
    pub fn with_floor(m: &Matrix<T, D, D, impl RawStorage<T, D, D>>, floor: T) -> Self {
        Self::factor(m, Some(floor))
    }

    fn factor(m: &Matrix<T, D, D, impl RawStorage<T, D, D>>, floor: Option<T>) -> Self {
        let (matrix, mut order) = (square(m), Vec::from_iter(0..m.nrows()));
        if order.len() > SMALL {
            order.sort_by_key(|row| row.reverse_bits());
        }
        let factors = matrix.as_ref().map(|matrix| Factors::new(matrix, order, floor));
        Self { matrix, factors, floor, shape: m.shape_generic() }
    }

    /// The logarithm of the determinant.
    pub fn log_determinant(&self) -> T {
        self.factors.as_ref().map_or_else(undefined, |factors| factors.log_determinant)
    }

    /// The lower triangular factor with a positive diagonal. Times its transpose, it is the matrix.
    /// Unlike the other results it depends on the order of the rows, and costs a second factorization.
    pub fn l(&self) -> OMatrix<T, D, D>
    where
        DefaultAllocator: Allocator<D, D>,
    {
        let in_turn = |m: &DMatrix<T>| Factors::new(m, (0..m.nrows()).collect(), self.floor).root();
        shaped(self.shape, self.matrix.as_ref().map(in_turn))
    }

    /// The x with m·x = b, for a vector or a matrix `b`.
    pub fn solve<R: Dim, C: Dim>(
        &self,
        b: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
    ) -> OMatrix<T, R, C>
    where
        DefaultAllocator: Allocator<R, C>,
        ShapeConstraint: SameNumberOfRows<D, R>,
    {
        let both = self.factors.as_ref().zip(right_side(b, self.shape.0.value()));
        shaped(b.shape_generic(), both.map(|(factors, b)| factors.solve(b)))
    }

    /// The inverse.
    pub fn inverse(&self) -> OMatrix<T, D, D>
    where
        DefaultAllocator: Allocator<D, D>,
    {
        let n = self.shape.0.value();
        shaped(
            self.shape,
            self.factors.as_ref().map(|factors| factors.solve(DMatrix::identity(n, n))),
        )
    }

    /// yᵀ·m⁻¹·y, the squared Mahalanobis length. It is a sum of squares over pivots, and so encloses
    /// better than a product with [`solve`](Self::solve).
    pub fn inverse_form<R: Dim>(&self, y: &Vector<T, R, impl RawStorage<T, R>>) -> T
    where
        ShapeConstraint: SameNumberOfRows<D, R>,
    {
        let both = self.factors.as_ref().zip(right_side(y, self.shape.0.value()));
        both.map_or_else(undefined, |(factors, y)| {
            let z = factors.forward(&y, 0).into_iter().enumerate();
            z.map(|(i, z)| z.sqr() / factors.entries[(i, i)]).sum()
        })
    }
}
