//! The Cholesky factorization, kept as L·D·Lᵀ so that only the factor itself takes roots.
//!
//! A symmetric matrix is positive definite exactly if every pivot in D is positive, in any order. A
//! negative pivot is replaced by zero, so that nothing is defined that divides by it, and so that no
//! later pivot can seem to be above its diagonal entry.

use nalgebra::allocator::Allocator;
use nalgebra::constraint::{SameNumberOfRows, ShapeConstraint};
use nalgebra::{DMatrix, DefaultAllocator, Dim, Matrix, OMatrix, RawStorage, Vector};

use super::{right_side, shaped, square, undefined};
use crate::Real;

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
    /// D on the diagonal and L under it, unless the matrix is not square.
    factors: Option<DMatrix<T>>,
    shape: (D, D),
    log_determinant: T,
}

impl<T: Real, D: Dim> Cholesky<T, D> {
    /// Factors a matrix, of which it reads only the lower triangle.
    pub fn new(m: &Matrix<T, D, D, impl RawStorage<T, D, D>>) -> Self {
        Self::factor(m, |pivot| pivot)
    }

    /// The same, with each pivot raised to `floor`. That changes nothing if no eigenvalue is under
    /// `floor`, and otherwise factors the matrix with a larger diagonal.
    ///
    /// It lets intervals know what they cannot find out on a wide box, that the pivots stay clear of
    /// zero. For a covariance matrix plus noise, half the noise's variance is a good floor.
    pub fn with_floor(m: &Matrix<T, D, D, impl RawStorage<T, D, D>>, floor: T) -> Self {
        Self::factor(m, |pivot| pivot.max(floor))
    }

    fn factor(m: &Matrix<T, D, D, impl RawStorage<T, D, D>>, raised: impl Fn(T) -> T) -> Self {
        let mut logarithms = Vec::new();
        let factors = square(m).map(|mut m| {
            for k in 0..m.nrows() {
                let pivot = raised(m[(k, k)]);
                logarithms.push(pivot.ln());
                m[(k, k)] = pivot.max(T::zero());
                // From the last row up, so that the column above is not yet divided.
                for i in (k + 1..m.nrows()).rev() {
                    m[(i, i)] = m[(i, i)] - m[(i, k)].sqr() / m[(k, k)];
                    m[(i, k)] = m[(i, k)] / m[(k, k)];
                    (k + 1..i).for_each(|j| m[(i, j)] = m[(i, j)] - m[(i, k)] * m[(j, k)]);
                }
            }
            m
        });
        let log_determinant = if factors.is_some() { logarithms.iter().sum() } else { undefined() };
        Self { factors, shape: m.shape_generic(), log_determinant }
    }

    /// The logarithm of the determinant.
    pub fn log_determinant(&self) -> T {
        self.log_determinant
    }

    /// The lower triangular factor with a positive diagonal. Times its transpose, it is the matrix.
    pub fn l(&self) -> OMatrix<T, D, D>
    where
        DefaultAllocator: Allocator<D, D>,
    {
        // The first columns read only the first pivots, and get the whole domain from this.
        let one = self.log_determinant.powi(0);
        let factor = |m: &DMatrix<T>| {
            let roots: Vec<T> = (0..m.nrows()).map(|k| m[(k, k)].sqrt() * one).collect();
            m.map_with_location(|i, j, x| match i.cmp(&j) {
                std::cmp::Ordering::Less => one * 0.0,
                std::cmp::Ordering::Equal => roots[j],
                std::cmp::Ordering::Greater => x * roots[j],
            })
        };
        shaped(self.shape, self.factors.as_ref().map(factor))
    }

    /// The factors, and L⁻¹·b.
    fn forward(&self, b: Option<DMatrix<T>>) -> Option<(&DMatrix<T>, DMatrix<T>)> {
        let (m, mut z) = self.factors.as_ref().zip(b)?;
        for j in 0..z.ncols() {
            for i in 0..z.nrows() {
                z[(i, j)] = (0..i).fold(z[(i, j)], |sum, k| sum - m[(i, k)] * z[(k, j)]);
            }
        }
        Some((m, z))
    }

    fn solution(&self, b: Option<DMatrix<T>>) -> Option<DMatrix<T>> {
        let (m, mut x) = self.forward(b)?;
        for j in 0..x.ncols() {
            for i in (0..x.nrows()).rev() {
                let scaled = x[(i, j)] / m[(i, i)];
                x[(i, j)] = (i + 1..x.nrows()).fold(scaled, |sum, k| sum - m[(k, i)] * x[(k, j)]);
            }
        }
        Some(x)
    }

    /// The x with m·x = b, for a vector or a matrix `b`.
    pub fn solve<R: Dim, C: Dim>(&self, b: &Matrix<T, R, C, impl RawStorage<T, R, C>>) -> OMatrix<T, R, C>
    where
        DefaultAllocator: Allocator<R, C>,
        ShapeConstraint: SameNumberOfRows<D, R>,
    {
        shaped(b.shape_generic(), self.solution(right_side(b, self.shape.0.value())))
    }

    /// The inverse.
    pub fn inverse(&self) -> OMatrix<T, D, D>
    where
        DefaultAllocator: Allocator<D, D>,
    {
        let n = self.shape.0.value();
        shaped(self.shape, self.solution(Some(DMatrix::identity(n, n))))
    }

    /// yᵀ·m⁻¹·y, the squared Mahalanobis length. It is a sum of squares over pivots, and so encloses
    /// better than a product with [`solve`](Self::solve).
    pub fn inverse_form<R: Dim>(&self, y: &Vector<T, R, impl RawStorage<T, R>>) -> T
    where
        ShapeConstraint: SameNumberOfRows<D, R>,
    {
        self.forward(right_side(y, self.shape.0.value())).map_or_else(undefined, |(m, z)| {
            z.iter().enumerate().map(|(i, z)| z.sqr() / m[(i, i)]).sum()
        })
    }
}
