//! Truth values, as the tracer can record them.

use std::ops::Not;

use infima::{Expr, Real};

/// Holds exactly where `test` ≤ 0, or exactly where `test` > 0. Between them the two give every
/// comparison, strict or not, with no margin.
#[derive(Clone, Copy)]
pub struct Condition {
    test: Expr,
    holds_above_zero: bool,
}

impl Condition {
    pub fn at_most(a: Expr, b: Expr) -> Self {
        Self { test: a - b, holds_above_zero: false }
    }

    pub fn equal(a: Expr, b: Expr) -> Self {
        Self { test: (a - b).abs(), holds_above_zero: false }
    }

    /// Only the branch that is taken has to be defined.
    pub fn choose(self, then: Expr, otherwise: Expr) -> Expr {
        if self.holds_above_zero {
            self.test.select(otherwise, then)
        } else {
            self.test.select(then, otherwise)
        }
    }

    /// As in AMPL, `other` has to be defined only where `self` holds.
    pub fn and(self, other: Self) -> Self {
        let failing = if other.holds_above_zero { -1.0 } else { 1.0 };
        Self { test: self.choose(other.test, failing.into()), ..other }
    }

    pub fn or(self, other: Self) -> Self {
        !(!self).and(!other)
    }
}

impl Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        Self { holds_above_zero: !self.holds_above_zero, ..self }
    }
}
