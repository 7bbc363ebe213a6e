//! Picks entries out of vectors and matrices.

use std::ops::Range;

use super::limits::StepAllowance;
use super::syntax::{Pick, Subscript};
use super::value::{Computed, Matrix, Shape, Value};

/// The operands are the value and then its indices. A lone index picks entries of a vector, and
/// rows of a matrix.
pub fn index(
    subscript: Subscript,
    operands: &[Value],
    budget: &mut StepAllowance,
) -> Computed<Value> {
    let Subscript { origin, first, second } = subscript;
    let (value, shape) = (&operands[0], operands[0].shape());
    let (of_first, of_second) = operands[1..].split_at(first.operands());
    let picked = || match second {
        Some(second) => Ok((
            places(first, of_first, origin, shape.rows)?,
            places(second, of_second, origin, shape.columns)?,
        )),
        None if shape.rows == 1 => Ok((0..1, places(first, of_first, origin, shape.columns)?)),
        None => Ok((places(first, of_first, origin, shape.rows)?, 0..shape.columns)),
    };
    let (rows, columns) = picked().map_err(|fault| match shape {
        Shape::SCALAR => "a number is indexed; to multiply, write `*`".to_owned(),
        _ => fault,
    })?;
    Matrix::build(Shape { rows: rows.len(), columns: columns.len() }, budget, |i, j| {
        Ok(value.at(rows.start + i, columns.start + j).clone())
    })
}

/// The places, counted from zero, that `pick` selects among `length`.
fn places(pick: Pick, indices: &[Value], origin: u8, length: usize) -> Computed<Range<usize>> {
    let place = |index: &Value| {
        let index = index.whole().ok_or("an index must be a whole constant")?;
        let place = usize::try_from(index).ok().and_then(|index| index.checked_sub(origin.into()));
        place.filter(|&place| place < length).ok_or_else(|| {
            format!("the index {index} is outside {origin} to {}", length - 1 + usize::from(origin))
        })
    };
    match pick {
        Pick::All => Ok(0..length),
        Pick::One => place(&indices[0]).map(|place| place..place + 1),
        Pick::Between => match (place(&indices[0])?, place(&indices[1])?) {
            (first, last) if first <= last => Ok(first..last + 1),
            _ => Err("the range of indices is empty".into()),
        },
    }
}
