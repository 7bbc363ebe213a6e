//! Determinants by sums and products alone, which are smooth at singular matrices too.

use nalgebra::DMatrix;

use crate::Real;

/// Up to this order the n·2ⁿ⁻¹ products of the minors are hardly more than Berkowitz's n⁴/4, and
/// they cancel less.
pub const MOST_FOR_MINORS: usize = 8;

pub fn determinant<T: Real>(m: &DMatrix<T>) -> T {
    if m.nrows() <= MOST_FOR_MINORS { by_minors(m) } else { berkowitz(m) }
}

/// Laplace's expansion, with each minor computed once: that of a set of k rows and the first k columns.
fn by_minors<T: Real>(m: &DMatrix<T>) -> T {
    let mut minors = vec![T::one(); 1 << m.nrows()];
    for set in 1..minors.len() {
        let column = set.count_ones() as usize - 1;
        let rows = (0..m.nrows()).rev().filter(|i| set >> i & 1 == 1);
        let term =
            |i: usize| if column == 0 { m[(i, 0)] } else { m[(i, column)] * minors[set ^ 1 << i] };
        minors[set] =
            rows.enumerate().map(|(k, i)| if k % 2 == 0 { term(i) } else { -term(i) }).sum();
    }
    minors[minors.len() - 1]
}

/// Berkowitz's recurrence for the characteristic polynomials of the leading blocks. If a block A
/// gains a row r, a column c and a corner a, its coefficients are convolved with 1, −a, −rc, −rAc, ….
fn berkowitz<T: Real>(m: &DMatrix<T>) -> T {
    let (n, mut coefficients) = (m.nrows(), vec![T::one()]);
    for k in 0..n {
        let times =
            |i: usize, v: &[T]| v.iter().enumerate().map(|(j, &x)| m[(i, j)] * x).sum::<T>();
        let mut power: Vec<T> = (0..k).map(|i| m[(i, k)]).collect();
        let mut factors = vec![T::one(), -m[(k, k)]];
        for step in 0..k {
            if step > 0 {
                power = (0..k).map(|i| times(i, &power)).collect();
            }
            factors.push(-times(k, &power));
        }
        let convolved = |i: usize| (0..=i.min(k)).map(|j| factors[i - j] * coefficients[j]).sum();
        coefficients = (0..k + 2).map(convolved).collect();
    }
    if n % 2 == 0 { coefficients[n] } else { -coefficients[n] }
}

/// Cramer's rule.
pub fn solve<T: Real>(m: &DMatrix<T>, b: &DMatrix<T>) -> DMatrix<T> {
    let (n, whole) = (m.nrows(), determinant(m));
    let cofactors = DMatrix::from_fn(n, n, |i, j| {
        let minor = determinant(&m.clone().remove_row(i).remove_column(j));
        if (i + j) % 2 == 0 { minor } else { -minor }
    });
    let entry = |j, k| (0..n).map(|i| cofactors[(i, j)] * b[(i, k)]).sum::<T>() / whole;
    DMatrix::from_fn(n, b.ncols(), entry)
}
