//! Small fractions, by which two constants are known to be the same real number.

use std::num::NonZeroU32;

use crate::Expr;
use crate::ops::Binary;

/// A fraction in lowest terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ratio {
    numerator: i32,
    denominator: NonZeroU32,
}

impl Ratio {
    pub(crate) const ONE: Self = Self { numerator: 1, denominator: NonZeroU32::MIN };

    /// The exact value of a constant, if it is known to be a small fraction.
    pub fn of(constant: Expr) -> Option<Self> {
        constant.known()?.ratio()
    }

    /// The numerator and the denominator.
    pub fn parts(self) -> [i64; 2] {
        [self.numerator.into(), self.denominator.get().into()]
    }

    /// The fraction that has those, if there is one.
    pub fn from_parts([numerator, denominator]: [i64; 2]) -> Option<Self> {
        Self::new(numerator, denominator)
    }

    /// `None` unless it is a number, and both parts fit in 31 bits.
    pub(crate) fn new(numerator: i64, denominator: i64) -> Option<Self> {
        let (mut common, mut rest) = (denominator.unsigned_abs(), numerator.unsigned_abs());
        while rest != 0 {
            (common, rest) = (rest, common % rest);
        }
        let reduced = |n: i64| i32::try_from(n.unsigned_abs().checked_div(common)?).ok();
        Some(Self {
            numerator: reduced(numerator)? * (numerator.signum() * denominator.signum()) as i32,
            denominator: NonZeroU32::new(reduced(denominator)? as u32)?,
        })
    }

    pub(crate) fn of_double(x: f64) -> Option<Self> {
        const UNIT: i64 = 1 << 30;
        let whole = x * UNIT as f64;
        (whole.abs() < 4e18 && whole as i64 as f64 == whole)
            .then(|| Self::new(whole as i64, UNIT))?
    }

    pub(crate) fn is_positive(self) -> bool {
        self.numerator > 0
    }

    pub(crate) fn exceeds_one(self) -> bool {
        i64::from(self.numerator) > i64::from(self.denominator.get())
    }

    pub(crate) fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    /// The exact result of one of the four operations of arithmetic.
    pub(crate) fn binary(self, op: Binary, other: Self) -> Option<Self> {
        let ([a, b], [c, d]) = (self.parts(), other.parts());
        match op {
            Binary::Add => Self::new(a * d + c * b, b * d),
            Binary::Sub => Self::new(a * d - c * b, b * d),
            Binary::Mul => Self::new(a * c, b * d),
            Binary::Div => Self::new(a * d, b * c),
            _ => None,
        }
    }
}
