//! The constants of a function, which need not be doubles.

use std::f64::consts;
use std::ops::{Add, Mul, Neg};

use super::interval::portable;
use super::ratio::Ratio;
use crate::Interval;

pub const PI: Constant = Constant::named(consts::PI, consts::PI);
pub const E: Constant = Constant::named(consts::E, consts::E);
pub const LN_2: Constant = Constant::named(consts::LN_2, consts::LN_2);
pub const LN_10: Constant = Constant::named(consts::LN_10, consts::LN_10.next_down());
pub const FRAC_2_SQRT_PI: Constant =
    Constant::named(consts::FRAC_2_SQRT_PI, consts::FRAC_2_SQRT_PI);

/// A real number that may not be a double.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constant {
    /// Holds the number.
    pub enclosure: Interval,
    /// What stands for it in arithmetic on doubles.
    pub nearest: f64,
    /// What else is known of it.
    pub identity: Identity,
}

/// Two constants with one enclosure may still differ. They are the same number if they also have
/// the same `nearest` and the same identity, other than `Unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    Double,
    /// This fraction, where the enclosure is more than one double.
    Ratio(Ratio),
    ShortDecimal,
    Named,
    Unknown,
}

impl Constant {
    const fn named(nearest: f64, below: f64) -> Self {
        Self {
            enclosure: Interval::raw(below, below.next_up()),
            nearest,
            identity: Identity::Named,
        }
    }

    /// The number in `enclosure` that arithmetic on doubles gave as `estimate`.
    pub(crate) fn computed(enclosure: Interval, estimate: f64) -> Self {
        let nearest = if enclosure.contains(estimate) { estimate } else { enclosure.mid() };
        let identity = if enclosure.is_singleton() { Identity::Double } else { Identity::Unknown };
        Self { enclosure, nearest, identity }
    }

    /// Its exact value, if that is known to be a small fraction.
    pub(crate) fn ratio(self) -> Option<Ratio> {
        match self.identity {
            Identity::Double => Ratio::of_double(self.nearest),
            Identity::Ratio(ratio) => Some(ratio),
            _ => None,
        }
    }

    /// Whether it is exactly `x`.
    pub fn is(self, x: f64) -> bool {
        self.identity == Identity::Double && self.nearest == x
    }
}

impl From<f64> for Constant {
    #[inline]
    fn from(x: f64) -> Self {
        Self { enclosure: Interval::between(x, x), nearest: x, identity: Identity::Double }
    }
}

impl From<Interval> for Constant {
    fn from(x: Interval) -> Self {
        Self::computed(x, f64::NAN)
    }
}

impl Neg for Constant {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        let identity = match self.identity {
            Identity::Ratio(ratio) => Identity::Ratio(ratio.negated()),
            other => other,
        };
        Self { enclosure: -self.enclosure, nearest: -self.nearest, identity }
    }
}

impl Add for Constant {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::computed(portable::add(self.enclosure, other.enclosure), self.nearest + other.nearest)
    }
}

impl Mul for Constant {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let is_sign = |c: Self| c.identity == Identity::Double && c.nearest.abs() == 1.0;
        match (is_sign(self), is_sign(other)) {
            (true, _) if self.nearest > 0.0 => other,
            (true, _) => -other,
            (_, true) if other.nearest > 0.0 => self,
            (_, true) => -self,
            _ => Self::computed(
                portable::mul(self.enclosure, other.enclosure),
                self.nearest * other.nearest,
            ),
        }
    }
}

impl Constant {
    /// The quotient, if it is a whole number of moderate size.
    pub(crate) fn exactly_over(self, divisor: Self) -> Option<Self> {
        let ratio = self.nearest / divisor.nearest;
        let is_exact = || portable::div(self.enclosure, divisor.enclosure) == ratio.into();
        (f64::from(ratio as i16) == ratio && is_exact()).then(|| ratio.into())
    }
}
