//! A constant plus multiples of columns.

use crate::Interval;
use crate::number::interval::portable;

/// A linear function whose constant and coefficients are known to lie in intervals.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LinearForm {
    /// Holds the constant.
    pub constant: Interval,
    /// Each column with its coefficient. A column may come more than once.
    pub terms: Vec<(usize, Interval)>,
}

impl LinearForm {
    pub(crate) fn of_constant(constant: Interval) -> Self {
        Self { constant, terms: Vec::new() }
    }

    pub(crate) fn of_column(column: usize) -> Self {
        Self { constant: Interval::ZERO, terms: vec![(column, Interval::ONE)] }
    }

    /// About its value at a point.
    #[inline]
    pub fn at(&self, point: &[f64]) -> f64 {
        self.terms
            .iter()
            .fold(self.constant.mid(), |sum, &(column, a)| sum + a.mid() * point[column])
    }

    pub(crate) fn is_bounded(&self) -> bool {
        self.constant.is_bounded() && self.terms.iter().all(|term| term.1.is_bounded())
    }

    /// Adds `factor` times another form.
    pub fn add_multiple(&mut self, factor: Interval, other: &Self) {
        let times =
            |x: Interval| if x == Interval::ONE { factor } else { portable::mul(x, factor) };
        if factor != Interval::ZERO {
            self.constant = portable::add(self.constant, times(other.constant));
            self.terms.extend(other.terms.iter().map(|&(column, a)| (column, times(a))));
        }
    }

    /// Itself times a constant.
    pub(crate) fn scaled(&self, factor: Interval) -> Self {
        let mut scaled = Self::default();
        scaled.add_multiple(factor, self);
        scaled
    }

    /// The same with each column once, in ascending order, and without zero coefficients.
    pub fn collected(mut self) -> Self {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|term, kept| {
            kept.1 += if term.0 == kept.0 { term.1 } else { Interval::ZERO };
            term.0 == kept.0
        });
        self.terms.retain(|term| term.1 != Interval::ZERO);
        self
    }
}
