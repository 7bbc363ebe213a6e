//! What an expression stands for, and arithmetic on it.

use std::fmt;
use std::rc::Rc;

use infima::ad::engine;
use infima::{Bounds, Expr, Interval, Real};

use super::limits::StepAllowance;
use super::syntax::Operator;
use crate::constant;
use crate::model::hull;

/// Why an operation is impossible. The caller knows where.
pub type Impossible = String;
pub type Computed<T> = Result<T, Impossible>;

/// Enclosures of the exact lower and upper ends of an interval. `None` is infinite.
pub type Ends = [Option<Interval>; 2];

#[derive(Clone)]
pub enum Value {
    Number(Expr),
    /// A number that is one of the variables, untouched by arithmetic.
    Variable {
        value: Expr,
        axis: u32,
    },
    Infinity {
        negative: bool,
    },
    Interval(Rc<WrittenInterval>),
    Matrix(Rc<Matrix>),
}

/// An interval as the model wrote it. Its ends are proven to be in order.
#[derive(Clone, Copy)]
pub struct WrittenInterval {
    ends: Ends,
    /// The ends with all that is known of them.
    constants: [Option<Expr>; 2],
    /// What it is as the bounds of a variable.
    bounds: Bounds,
    /// What it is in arithmetic: one unknown number between its ends.
    number: Expr,
}

const REVERSED: &str = "the bounds are reversed";

/// Two or more entries, row by row. None of them is a matrix.
pub struct Matrix {
    shape: Shape,
    entries: Vec<Value>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub rows: usize,
    pub columns: usize,
}

impl Shape {
    pub const SCALAR: Self = Self { rows: 1, columns: 1 };

    pub fn count(self) -> usize {
        self.rows.saturating_mul(self.columns)
    }

    pub fn is_vector(self) -> bool {
        self.rows == 1 || self.columns == 1
    }

    pub fn transposed(self) -> Self {
        Self { rows: self.columns, columns: self.rows }
    }

    /// The row and column of each entry.
    pub fn places(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.count()).map(move |k| (k / self.columns, k % self.columns))
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.rows, self.columns) {
            (1, 1) => f.write_str("a number"),
            (rows, 1) => write!(f, "a column of {rows}"),
            (1, columns) => write!(f, "a row of {columns}"),
            (rows, columns) => write!(f, "a {rows} by {columns} matrix"),
        }
    }
}

impl Matrix {
    /// A matrix, or its only entry.
    pub fn of(shape: Shape, mut entries: Vec<Value>) -> Value {
        if entries.len() == 1 {
            entries.swap_remove(0)
        } else {
            Value::Matrix(Rc::new(Self { shape, entries }))
        }
    }

    /// Makes each entry from its row and column.
    pub fn build(
        shape: Shape,
        budget: &mut StepAllowance,
        mut entry: impl FnMut(usize, usize) -> Computed<Value>,
    ) -> Computed<Value> {
        if shape == Shape::SCALAR {
            return entry(0, 0);
        }
        budget.spend(shape.count())?;
        Ok(Self::of(shape, shape.places().map(|(i, j)| entry(i, j)).collect::<Result<_, _>>()?))
    }
}

impl From<Expr> for Value {
    fn from(number: Expr) -> Self {
        Self::Number(number)
    }
}

impl Value {
    /// The interval from the lower end of one value to the upper end of another. Where rounding hides
    /// the order of those ends, `is_ordered` is asked whether it is known some other way.
    pub fn interval(
        lower: &Self,
        upper: &Self,
        is_ordered: impl FnOnce() -> bool,
    ) -> Computed<Self> {
        let written = [lower, upper];
        let lower = match lower {
            Self::Infinity { negative: true } => None,
            Self::Infinity { .. } => return Err("the lower bound is +oo".into()),
            _ => lower.ends()?[0],
        };
        let upper = match upper {
            Self::Infinity { negative: false } => None,
            Self::Infinity { .. } => return Err("the upper bound is -oo".into()),
            _ => upper.ends()?[1],
        };
        let ends = [lower, upper];
        let constants = [0, 1].map(|side| match written[side] {
            Self::Interval(range) => range.constants[side],
            other => other.number().ok(),
        });
        let order = constants[0]
            .zip(constants[1])
            .map_or(Some(true), |(a, b)| engine::building::is_at_most(a, b));
        let bounds = match order {
            Some(true) => Bounds::constants(constants[0], constants[1]),
            Some(false) => return Err(REVERSED.into()),
            None if is_ordered() => Bounds::enclosed(lower, upper),
            None => {
                return Err("the bounds are too close to prove that they are in order; if they \
                            are one number, write it the same way twice"
                    .into());
            }
        };
        let number = Expr::within(hull(ends));
        Ok(Self::Interval(Rc::new(WrittenInterval { ends, constants, bounds, number })))
    }

    /// The interval `<centre, radius>`, whose ends are in order if the radius is not negative.
    pub fn ball(centre: &Self, radius: &Self) -> Computed<Self> {
        let ends = [centre.number()? - radius.number()?, centre.number()? + radius.number()?];
        radius.constant()?;
        match engine::building::is_at_most(0.0.into(), radius.number()?) {
            Some(true) => Self::interval(&ends[0].into(), &ends[1].into(), || true),
            Some(false) => Err(format!("{REVERSED}, since the radius is negative")),
            None => Err("the radius is too close to 0 to prove that it is not negative".into()),
        }
    }

    pub fn shape(&self) -> Shape {
        match self {
            Self::Matrix(matrix) => matrix.shape,
            _ => Shape::SCALAR,
        }
    }

    pub fn entries(&self) -> &[Self] {
        match self {
            Self::Matrix(matrix) => &matrix.entries,
            _ => std::slice::from_ref(self),
        }
    }

    /// An entry. A scalar stands for itself in every place.
    pub fn at(&self, row: usize, column: usize) -> &Self {
        match self {
            Self::Matrix(matrix) => &matrix.entries[row * matrix.shape.columns + column],
            _ => self,
        }
    }

    #[inline]
    pub fn number(&self) -> Computed<Expr> {
        match self {
            Self::Number(value) | Self::Variable { value, .. } => Ok(*value),
            Self::Interval(range) if range.ends.iter().all(Option::is_some) => Ok(range.number),
            Self::Matrix(matrix) => Err(format!("expected a number, found {}", matrix.shape)),
            _ => Err("infinity can only be a bound, as in `x in [0, oo]`".into()),
        }
    }

    pub fn numbers(&self) -> Computed<Vec<Expr>> {
        self.entries().iter().map(Self::number).collect()
    }

    pub fn constant(&self) -> Computed<Interval> {
        let known = self.number()?.as_constant();
        known.ok_or_else(|| "expected a constant that is proven to be a real number".into())
    }

    /// A number is an interval whose ends meet.
    pub fn ends(&self) -> Computed<Ends> {
        match self {
            Self::Interval(range) => Ok(range.ends),
            _ => Ok([Some(self.constant()?); 2]),
        }
    }

    /// The ends of the set that follows `in`.
    pub fn bounds(&self) -> Computed<Ends> {
        /// A number of greater relative width than this comes from an interval, and not from rounding.
        const WIDE: f64 = 1e-12;
        // Arithmetic on intervals leaves an enclosure, whose own ends may lie outside the set.
        match (self, self.ends()?) {
            (Self::Number(_), [Some(x), _]) if x.wid() > WIDE * x.mag() => {
                Err("bounds cannot be computed from intervals: write them as `[a, b]`".into())
            }
            (_, ends) => Ok(ends),
        }
    }

    /// The same, and those ends as the solver takes them.
    pub fn exact_bounds(&self) -> Computed<(Ends, Bounds)> {
        self.bounds().map(|ends| match self {
            Self::Interval(range) => (ends, range.bounds),
            _ => (ends, Bounds::enclosed(ends[0], ends[1])),
        })
    }

    /// Its value, if that is proven to be a whole number.
    pub fn whole(&self) -> Option<i64> {
        constant::whole(self.number().ok()?).map(|whole| whole as i64)
    }

    /// The same constant as a node of the current trace, so that all its uses are known to be one
    /// number.
    pub fn traced(&self) -> Self {
        match self {
            Self::Number(number) => Self::Number(*number * 1.0),
            Self::Variable { .. } | Self::Infinity { .. } => self.clone(),
            Self::Interval(range) => {
                Self::Interval(Rc::new(WrittenInterval { number: range.number * 1.0, ..**range }))
            }
            Self::Matrix(matrix) => {
                Matrix::of(matrix.shape, matrix.entries.iter().map(Self::traced).collect())
            }
        }
    }

    pub fn negated(&self, budget: &mut StepAllowance) -> Computed<Self> {
        Matrix::build(self.shape(), budget, |i, j| match self.at(i, j) {
            Self::Infinity { negative } => Ok(Self::Infinity { negative: !negative }),
            entry => Ok((-entry.number()?).into()),
        })
    }

    pub fn transposed(&self, budget: &mut StepAllowance) -> Computed<Self> {
        Matrix::build(self.shape().transposed(), budget, |i, j| Ok(self.at(j, i).clone()))
    }

    /// Joins values one above the other.
    pub fn column(parts: &[Self], budget: &mut StepAllowance) -> Computed<Self> {
        let columns = parts[0].shape().columns;
        if parts.iter().any(|part| part.shape().columns != columns) {
            return Err("the parts of this matrix differ in length".into());
        }
        let mut entries = Vec::with_capacity(parts.len());
        for part in parts {
            budget.spend(part.entries().len())?;
            entries.extend_from_slice(part.entries());
        }
        Ok(Matrix::of(Shape { rows: entries.len() / columns, columns }, entries))
    }

    /// Joins values side by side.
    pub fn row(parts: &[Self], budget: &mut StepAllowance) -> Computed<Self> {
        let parts: Result<Vec<_>, _> = parts.iter().map(|part| part.transposed(budget)).collect();
        Self::column(&parts?, budget)?.transposed(budget)
    }

    /// A whole constant exponent allows a negative base, and no other does. A constant that may or may
    /// not be whole gets both cases.
    pub fn power(&self, exponent: &Self) -> Computed<Self> {
        let base = self.number()?;
        match exponent.whole().map(i32::try_from) {
            Some(Ok(whole)) => Ok(base.powi(whole).into()),
            Some(Err(_)) => Err(format!("a whole exponent can be at most {} in size", i32::MAX)),
            None => {
                let exponent = exponent.number()?;
                let bases = base.as_constant().unwrap_or(Interval::ENTIRE);
                Ok(Self::Number(match exponent.as_constant() {
                    Some(p) if !p.is_singleton() => {
                        engine::building::power(base, exponent, [bases, p])
                    }
                    // It has no enclosure if rounding hides whether it is defined.
                    None if !exponent.reads_variable() => {
                        engine::building::power(base, exponent, [bases, Interval::ENTIRE])
                    }
                    _ => base.pow(exponent),
                }))
            }
        }
    }

    #[inline]
    pub fn combine(
        &self,
        op: Operator,
        other: &Self,
        budget: &mut StepAllowance,
    ) -> Computed<Self> {
        if matches!(self, Self::Matrix(_)) || matches!(other, Self::Matrix(_)) {
            return self.combine_matrices(op, other, budget);
        }
        Ok(Self::Number(match op {
            Operator::Add => self.number()? + other.number()?,
            Operator::Subtract => self.number()? - other.number()?,
            Operator::Multiply => self.number()? * other.number()?,
            Operator::Divide => self.number()? / other.number()?,
            Operator::Power => return self.power(other),
        }))
    }

    fn combine_matrices(
        &self,
        op: Operator,
        other: &Self,
        budget: &mut StepAllowance,
    ) -> Computed<Self> {
        let (left, right) = (self.shape(), other.shape());
        let shape = match op {
            Operator::Add | Operator::Subtract if left == right => left,
            Operator::Multiply | Operator::Divide if right == Shape::SCALAR => left,
            Operator::Multiply if left == Shape::SCALAR => right,
            Operator::Multiply => return self.product(other, budget),
            Operator::Add => return Err(format!("cannot add {left} and {right}")),
            Operator::Subtract => return Err(format!("cannot subtract {right} from {left}")),
            Operator::Divide => return Err(format!("cannot divide {left} by {right}")),
            Operator::Power => return Err(format!("cannot raise {left} to {right}")),
        };
        Matrix::build(shape, budget, |i, j| {
            self.at(i, j).combine(op, other.at(i, j), &mut StepAllowance::default())
        })
    }

    /// The matrix product, or the dot product of two vectors of one shape.
    fn product(&self, other: &Self, budget: &mut StepAllowance) -> Computed<Self> {
        let (left, right) = (self.shape(), other.shape());
        let (shape, terms) = if left.columns == right.rows {
            (Shape { rows: left.rows, columns: right.columns }, left.columns)
        } else if left == right && left.is_vector() {
            (Shape::SCALAR, left.count())
        } else {
            return Err(format!("cannot multiply {left} by {right}"));
        };
        // A term counts as it would written out: two operands, a product and a sum.
        budget.spend(shape.count().saturating_mul(4 * terms))?;
        let (a, b) = (self.numbers()?, other.numbers()?);
        Matrix::build(shape, budget, |i, j| {
            let products = (0..terms).map(|k| a[i * terms + k] * b[k * shape.columns + j]);
            Ok(products.sum::<Expr>().into())
        })
    }
}
