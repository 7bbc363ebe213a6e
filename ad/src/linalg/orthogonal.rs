//! The modified Gram-Schmidt method, without roots, for matrices in which no pivot is known.
//!
//! It divides only by the squared distance of each column from the span of those before it. One of
//! these vanishes exactly if the matrix is singular, whatever the order of the rows and columns.

use nalgebra::DMatrix;

use crate::Real;

/// Takes from each column its parts along those of the first n before it, for n rows. Returns the
/// squared lengths of those n, and the multiple of column i that was taken from column j.
fn orthogonalize<T: Real>(mut m: DMatrix<T>) -> (Vec<T>, DMatrix<T>) {
    let (n, columns) = m.shape();
    let (mut squares, mut multiples) = (Vec::new(), DMatrix::zeros(n, columns));
    for i in 0..n {
        squares.push(super::norm_squared(&m.column(i)));
        for j in i + 1..columns {
            multiples[(i, j)] = (0..n).map(|k| m[(k, i)] * m[(k, j)]).sum::<T>() / squares[i];
            (0..n).for_each(|k| m[(k, j)] = m[(k, j)] - m[(k, i)] * multiples[(i, j)]);
        }
    }
    (squares, multiples)
}

/// No column grows longer. To say so keeps an enclosure bounded above beside a singular matrix, and the
/// factor of 2 keeps that bound from being a kink.
pub fn log_determinant<T: Real>(m: DMatrix<T>) -> T {
    let bounds: Vec<T> = m.column_iter().map(|column| super::norm_squared(&column) * 2.0).collect();
    let squares = orthogonalize(m).0.into_iter().zip(bounds);
    squares.map(|(square, most)| square.min(most).ln()).sum::<T>() * 0.5
}

/// The right-hand side is treated as more columns, which keeps the method stable.
pub fn solve<T: Real>(m: DMatrix<T>, b: DMatrix<T>) -> DMatrix<T> {
    let n = m.nrows();
    let both =
        DMatrix::from_fn(n, n + b.ncols(), |i, j| if j < n { m[(i, j)] } else { b[(i, j - n)] });
    let (multiples, mut x) = (orthogonalize(both).1, b);
    for j in 0..x.ncols() {
        for i in (0..n).rev() {
            x[(i, j)] = (i + 1..n)
                .fold(multiples[(i, n + j)], |sum, k| sum - multiples[(i, k)] * x[(k, j)]);
        }
    }
    x
}
