//! A regular square part of a matrix, by Gaussian elimination.

use nalgebra::DMatrix;

/// A row is dependent if elimination leaves no more than this part of its largest entry.
const DEPENDENT: f64 = 1e-8;

/// Takes the rows in order, and pairs each that is independent of those before it with the column
/// of its largest entry.
pub fn choose_basis(matrix: &DMatrix<f64>) -> Vec<(usize, usize)> {
    let (mut rows, mut pairs) = (matrix.transpose(), Vec::<(usize, usize)>::new());
    for i in 0..if rows.nrows() == 0 { 0 } else { rows.ncols() } {
        let size = rows.column(i).amax();
        for &(earlier, column) in &pairs {
            let factor = rows[(column, i)] / rows[(column, earlier)];
            if factor != 0.0 {
                let (pivot, mut row) = rows.columns_range_pair_mut(earlier, i);
                row.axpy(-factor, &pivot, 1.0);
                row[column] = 0.0;
            }
        }
        let column = rows.column(i).iamax();
        if rows[(column, i)].abs() > DEPENDENT * size {
            pairs.push((i, column));
        }
    }
    pairs
}
