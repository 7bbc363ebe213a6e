//! Linear algebra on nalgebra's matrices of any [`Real`], static or dynamic.
//!
//! nalgebra's own methods need an order, to choose pivots. These need none, and each is defined
//! exactly where its mathematical namesake is, and smooth there but for the kinks of the norms.
//!
//! ```
//! use infima_ad::nalgebra::{Matrix2, Vector2};
//! use infima_ad::{Real, Regularity, derivative, linalg};
//!
//! fn first_unknown<T: Real>(t: T) -> T {
//!     let matrix = Matrix2::new(t, T::one(), T::one(), t);
//!     linalg::solve(&matrix, &Vector2::new(T::one(), T::from(2.0)))[0]
//! }
//!
//! // A zero in the corner does no harm, and a singular matrix has no inverse.
//! assert_eq!(derivative(first_unknown, 0.0).value(), 2.0);
//! assert_eq!(derivative(first_unknown, 1.0).regularity(), Regularity::Nowhere);
//! ```
//!
//! If the shapes of dynamic matrices do not fit, the result is undefined, and a trace fails with
//! [`Error::Length`].

mod cholesky;
mod elimination;
mod orthogonal;
mod polynomial;

use std::any::TypeId;

use nalgebra::allocator::Allocator;
use nalgebra::constraint::{SameNumberOfRows, ShapeConstraint};
use nalgebra::{DMatrix, DefaultAllocator, Dim, Matrix, OMatrix, RawStorage};

pub use self::cholesky::Cholesky;
use self::elimination::PartialElimination;
use crate::graph::expr;
use crate::{Error, Expr, Real};

/// Up to this order, cofactors cost little more than a factorization, and enclose better.
const SMALL: usize = 4;

/// Whether a count is as expected. If not, the trace that `T` belongs to fails.
fn fits<T: Real>(what: &'static str, expected: usize, found: usize) -> bool {
    if expected != found && TypeId::of::<T>() == TypeId::of::<Expr>() {
        expr::fail(Error::Length { what, expected, found });
    }
    expected == found
}

fn undefined<T: Real>() -> T {
    f64::NAN.into()
}

fn dynamic<T: Real, R: Dim, C: Dim>(m: &Matrix<T, R, C, impl RawStorage<T, R, C>>) -> DMatrix<T> {
    DMatrix::from_fn(m.nrows(), m.ncols(), |i, j| m[(i, j)])
}

/// A copy of a matrix, if it is square.
fn square<T: Real, D: Dim>(m: &Matrix<T, D, D, impl RawStorage<T, D, D>>) -> Option<DMatrix<T>> {
    fits::<T>("columns in a square matrix", m.nrows(), m.ncols()).then(|| dynamic(m))
}

/// A copy of a right-hand side, if it has so many `rows`.
fn right_side<T: Real, R: Dim, C: Dim>(
    b: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
    rows: usize,
) -> Option<DMatrix<T>> {
    fits::<T>("rows on the right-hand side", rows, b.nrows()).then(|| dynamic(b))
}

/// A result in the shape asked for. Without one, every entry is undefined.
fn shaped<T: Real, R: Dim, C: Dim>(
    (rows, columns): (R, C),
    m: Option<DMatrix<T>>,
) -> OMatrix<T, R, C>
where
    DefaultAllocator: Allocator<R, C>,
{
    OMatrix::from_fn_generic(rows, columns, |i, j| m.as_ref().map_or_else(undefined, |m| m[(i, j)]))
}

/// The determinant. It is smooth everywhere, also at singular matrices.
///
/// A traced matrix costs O(n⁴), as no entry can be trusted as a divisor, and loses digits fast beyond
/// an order of about 12. [`log_determinant`] costs O(n³).
pub fn determinant<T: Real, D: Dim>(m: &Matrix<T, D, D, impl RawStorage<T, D, D>>) -> T {
    square(m).map_or_else(undefined, |m| {
        let elimination = PartialElimination::for_determinant(m);
        elimination.signed_pivots().product::<T>() * polynomial::determinant(&elimination.rest().0)
    })
}

/// ln |det m|, which is undefined where `m` is singular. It does not overflow as the determinant
/// would. For a positive definite matrix, [`Cholesky`] is cheaper and tighter.
pub fn log_determinant<T: Real, D: Dim>(m: &Matrix<T, D, D, impl RawStorage<T, D, D>>) -> T {
    square(m).map_or_else(undefined, |m| {
        let n = m.nrows();
        let elimination = PartialElimination::new(m, DMatrix::zeros(n, 0));
        let rest = match elimination.rest().0 {
            rest if rest.nrows() <= SMALL => polynomial::determinant(&rest).abs().ln(),
            rest => orthogonal::log_determinant(rest),
        };
        elimination.signed_pivots().map(|pivot| pivot.abs().ln()).sum::<T>() + rest
    })
}

fn solution<T: Real>(m: DMatrix<T>, b: DMatrix<T>) -> DMatrix<T> {
    let elimination = PartialElimination::new(m, b);
    elimination.substitute(match elimination.rest() {
        (m, b) if m.nrows() <= SMALL => polynomial::solve(&m, &b),
        (m, b) => orthogonal::solve(m, b),
    })
}

/// The x with m·x = b, for a vector or a matrix `b`. Every entry is undefined where `m` is singular.
pub fn solve<T: Real, D: Dim, R: Dim, C: Dim>(
    m: &Matrix<T, D, D, impl RawStorage<T, D, D>>,
    b: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
) -> OMatrix<T, R, C>
where
    DefaultAllocator: Allocator<R, C>,
    ShapeConstraint: SameNumberOfRows<D, R>,
{
    let both = square(m).zip(right_side(b, m.nrows()));
    shaped(b.shape_generic(), both.map(|(m, b)| solution(m, b)))
}

/// The inverse. Every entry is undefined where `m` is singular.
pub fn inverse<T: Real, D: Dim>(m: &Matrix<T, D, D, impl RawStorage<T, D, D>>) -> OMatrix<T, D, D>
where
    DefaultAllocator: Allocator<D, D>,
{
    let identity = DMatrix::identity(m.nrows(), m.nrows());
    shaped(m.shape_generic(), square(m).map(|m| solution(m, identity)))
}

/// The Euclidean length of a vector, or the Frobenius norm of a matrix.
pub fn norm<T: Real, R: Dim, C: Dim>(m: &Matrix<T, R, C, impl RawStorage<T, R, C>>) -> T {
    T::norm(dynamic(m).as_slice())
}

/// The sum of the squares of the entries. Unlike [`norm`], it is smooth at zero.
pub fn norm_squared<T: Real, R: Dim, C: Dim>(m: &Matrix<T, R, C, impl RawStorage<T, R, C>>) -> T {
    m.iter().map(|x| x.sqr()).sum()
}

/// The largest sum of magnitudes in a column. Of a column vector, that is the sum of them all.
pub fn norm_1<T: Real, R: Dim, C: Dim>(m: &Matrix<T, R, C, impl RawStorage<T, R, C>>) -> T {
    largest_sum(m.ncols(), m.nrows(), |j, i| m[(i, j)])
}

/// The largest sum of magnitudes in a row. Of a column vector, that is its largest magnitude.
pub fn norm_inf<T: Real, R: Dim, C: Dim>(m: &Matrix<T, R, C, impl RawStorage<T, R, C>>) -> T {
    largest_sum(m.nrows(), m.ncols(), |i, j| m[(i, j)])
}

fn largest_sum<T: Real>(sums: usize, length: usize, entry: impl Fn(usize, usize) -> T) -> T {
    let sum = |k| (0..length).map(|place| entry(k, place).abs()).sum();
    (0..sums).map(sum).reduce(T::max).unwrap_or_else(T::zero)
}
