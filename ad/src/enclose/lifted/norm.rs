//! Tangent planes of a Euclidean norm, which is convex although its square root is not.
//!
//! With all c ≥ 0, the Cauchy-Schwarz inequality gives, for any w,
//! √(c₀ + Σ cᵢ·qᵢ²) ≥ (c₀ + Σ cᵢ·wᵢ·qᵢ) / √(c₀ + Σ cᵢ·wᵢ²).

use super::curve::LiftedCurve;
use super::lifting::{Lifting, TermKind};
use super::tuning::MOST_SQUARES;
use crate::graph::linear_form::LinearForm;
use crate::ops::Unary;
use crate::{Interval, Real};

impl Lifting {
    /// The argument of a column that is this function of one.
    fn argument_of(&self, wanted: Unary, column: usize) -> Option<&LinearForm> {
        let term = &self.terms[column.checked_sub(self.variables)?];
        matches!(term.definition, TermKind::Curve(LiftedCurve::Unary(op)) if op == wanted)
            .then(|| &term.arguments[0])
    }

    /// If the column is a norm, its tangent plane at `point` less the column.
    pub fn under_norm(&self, column: usize, point: &[f64]) -> Option<LinearForm> {
        let is_norm = |sum: &&LinearForm| {
            let is_square = |&(j, c): &(usize, Interval)| {
                c.inf() >= 0.0 && self.argument_of(Unary::Sqr, j).is_some()
            };
            sum.terms.len() <= MOST_SQUARES
                && sum.constant.inf() >= 0.0
                && sum.terms.iter().all(is_square)
        };
        let sum = self.argument_of(Unary::Sqrt, column).filter(is_norm)?;
        let squares = sum.terms.iter().filter_map(|&(j, c)| {
            let q = self.argument_of(Unary::Sqr, j)?;
            Some((c, q, Interval::from(q.at(point))))
        });
        let length = squares.clone().fold(sum.constant, |sum, (c, _, w)| sum + c * w.sqr()).sqrt();
        let mut cut =
            LinearForm { constant: sum.constant / length, terms: vec![(column, -Interval::ONE)] };
        squares.for_each(|(c, q, w)| cut.add_multiple(c * w / length, q));
        (length.is_bounded() && length.inf() > 0.0 && cut.is_bounded()).then_some(cut)
    }
}
