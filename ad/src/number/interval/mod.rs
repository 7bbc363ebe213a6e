//! Closed intervals of real numbers, as in the set-based flavour of IEEE 1788.

mod elementary;
mod gamma;
#[cfg_attr(inari, allow(dead_code))]
pub(crate) mod portable;
pub(crate) mod text;
#[cfg(inari)]
mod with_inari;

#[cfg(not(inari))]
use portable as basic;
#[cfg(inari)]
use with_inari as basic;

use crate::Error;
use crate::number::constant::Constant;
use crate::number::real::{Primitive, impl_real};
use crate::ops::{Binary, Call, Unary};

/// A closed set of real numbers between two doubles. It may be unbounded or empty.
///
/// Every operation returns an interval that holds the exact result for each choice of arguments
/// at which the operation is defined. The functions are those of [`Real`](crate::Real).
///
/// ```
/// use infima_ad::{Interval, Real};
///
/// let x = Interval::new(-1.0, 4.0)?;
/// assert_eq!(x.sqrt() + 1.0, Interval::new(1.0, 3.0)?);
/// # Ok::<(), infima_ad::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq)]
#[repr(C)]
pub struct Interval {
    // Never NaN. The empty set is [+∞, −∞]; otherwise lo ≤ hi, lo < +∞ and hi > −∞.
    lo: f64,
    hi: f64,
}

impl Interval {
    /// The empty set.
    pub const EMPTY: Self = Self { lo: f64::INFINITY, hi: f64::NEG_INFINITY };
    /// The whole real line.
    pub const ENTIRE: Self = Self { lo: f64::NEG_INFINITY, hi: f64::INFINITY };
    /// Zero alone.
    pub const ZERO: Self = Self::raw(0.0, 0.0);
    /// One alone.
    pub const ONE: Self = Self::raw(1.0, 1.0);

    pub(crate) const NON_NEGATIVE: Self = Self::raw(0.0, f64::INFINITY);
    pub(crate) const UNIT: Self = Self::raw(-1.0, 1.0);
    pub(crate) const PI: Self = Self::raw(std::f64::consts::PI, std::f64::consts::PI.next_up());

    /// The numbers from `lower` to `upper`. Fails if a bound is NaN or no number lies between.
    #[inline]
    pub fn new(lower: f64, upper: f64) -> Result<Self, Error> {
        let x = Self::between(lower, upper);
        if x.is_empty() { Err(Error::Bounds { lower, upper }) } else { Ok(x) }
    }

    /// Like [`new`](Self::new), with the empty set in place of an error.
    #[inline]
    pub const fn between(lower: f64, upper: f64) -> Self {
        if lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY {
            Self::raw(lower, upper)
        } else {
            Self::EMPTY
        }
    }

    /// The bounds must meet the invariant.
    #[inline]
    pub(crate) const fn raw(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    /// The bounds as they are stored, where a zero may have either sign.
    #[inline]
    pub(crate) const fn ends(self) -> [f64; 2] {
        [self.lo, self.hi]
    }

    /// The lower bound; +∞ for the empty set. A zero is always positive.
    #[inline]
    pub const fn inf(self) -> f64 {
        self.lo + 0.0
    }

    /// The upper bound; −∞ for the empty set. A zero is always positive.
    #[inline]
    pub const fn sup(self) -> f64 {
        self.hi + 0.0
    }

    /// A finite member nearest the middle: 0 for the whole line, NaN for the empty set.
    #[inline]
    pub fn mid(self) -> f64 {
        let sum = self.lo + self.hi;
        if sum.is_finite() {
            0.5 * sum
        } else if self == Self::ENTIRE {
            0.0
        } else {
            (0.5 * self.lo + 0.5 * self.hi).clamp(f64::MIN, f64::MAX)
        }
    }

    /// The width, rounded up; NaN for the empty set.
    #[inline]
    pub fn wid(self) -> f64 {
        if self.is_empty() { f64::NAN } else { portable::add_up(self.hi, -self.lo) }
    }

    /// The distance from [`mid`](Self::mid) to the farther bound, rounded up; NaN for the empty set.
    pub fn rad(self) -> f64 {
        let mid = self.mid();
        portable::add_up(self.hi, -mid).max(portable::add_up(mid, -self.lo))
    }

    /// The largest magnitude of a member; NaN for the empty set.
    #[inline]
    pub fn mag(self) -> f64 {
        if self.is_empty() { f64::NAN } else { self.lo.abs().max(self.hi.abs()) }
    }

    /// The smallest magnitude of a member; NaN for the empty set.
    #[inline]
    pub fn mig(self) -> f64 {
        if self.is_empty() { f64::NAN } else { self.lo.max(-self.hi).max(0.0).abs() }
    }

    /// Whether it has no member.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    /// Whether it has exactly one member.
    #[inline]
    pub const fn is_singleton(self) -> bool {
        self.lo == self.hi
    }

    /// Whether it is not empty and both bounds are finite.
    #[inline]
    pub const fn is_bounded(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    /// Whether `x` is a member. An infinity never is.
    #[inline]
    pub const fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi && x.is_finite()
    }

    /// Whether every member is a member of `other`.
    #[inline]
    pub const fn subset(self, other: Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    /// The members of both.
    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        Self::between(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    /// The smallest interval that holds both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self::raw(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    /// All x with b·x = c for some b in `self` and c in `product`, as two pieces in ascending
    /// order. The second is empty unless there is a gap.
    pub fn mul_rev_to_pair(self, product: Self) -> [Self; 2] {
        if self.contains(0.0) && product.contains(0.0) {
            return [Self::ENTIRE, Self::EMPTY];
        }
        if !(self.lo < 0.0 && self.hi > 0.0) {
            return [product / self, Self::EMPTY];
        }
        let (left, right) = (product / Self::raw(self.lo, 0.0), product / Self::raw(0.0, self.hi));
        if product.lo > 0.0 { [left, right] } else { [right, left] }
    }

    /// The magnitudes of its members. It must not be empty.
    fn magnitudes(self) -> Self {
        Self::raw(self.mig(), self.mag())
    }

    /// Itself, or the whole line in place of the empty set.
    #[inline]
    pub(crate) fn or_entire(self) -> Self {
        if self.is_empty() { Self::ENTIRE } else { self }
    }
}

impl Default for Interval {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Primitive for Interval {
    #[inline]
    fn constant(constant: Constant) -> Self {
        constant.enclosure
    }

    #[inline]
    fn bounds(self) -> Interval {
        self
    }

    #[inline]
    fn unary(self, op: Unary) -> Self {
        match op {
            Unary::Neg => Self::raw(-self.hi, -self.lo),
            Unary::Sqr => basic::sqr(self),
            Unary::Sqrt => basic::sqrt(self),
            Unary::Recip => basic::div(Self::ONE, self),
            _ if self.is_empty() => self,
            _ => elementary::unary(op, self),
        }
    }

    #[inline]
    fn binary(self, op: Binary, other: Self) -> Self {
        match op {
            Binary::Add => basic::add(self, other),
            Binary::Sub => basic::add(self, -other),
            Binary::Mul => basic::mul(self, other),
            Binary::Div => basic::div(self, other),
            _ if self.is_empty() || other.is_empty() => Self::EMPTY,
            Binary::Min => Self::raw(self.lo.min(other.lo), self.hi.min(other.hi)),
            Binary::Max => Self::raw(self.lo.max(other.lo), self.hi.max(other.hi)),
            Binary::Pow => elementary::pow(self, other),
            Binary::Atan2 => elementary::atan2(self, other),
            Binary::Hypot => elementary::hypot(self, other),
        }
    }

    #[inline]
    fn branch(self, blend: bool, low: Self, high: Self) -> Self {
        let side = |taken: bool, x: Self| if taken { x } else { Self::EMPTY };
        side(self.lo <= 0.0, low).hull(side(self.hi > 0.0 || (blend && self.hi == 0.0), high))
    }

    fn results_of(call: &Call, arguments: &[Self]) -> Vec<Self> {
        call.on_box(arguments)
    }
}

impl_real!([] Interval);
