//! Intervals of real numbers, with doubles as their ends.
//!
//! Each bound is computed to nearest, and moves one step outward if an exact test shows that it fell
//! on the wrong side. So exact results stay exact.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

pub const INFINITY: f64 = f64::INFINITY;
/// Above this, the rounding error of a product is itself a double.
const TINY: f64 = 1e-290;

/// The real numbers from `lo` to `hi`. It is never empty: `lo` ≤ `hi`, `lo` < ∞ and `hi` > −∞.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lo: f64,
    pub hi: f64,
}

pub const ZERO: Interval = point(0.0);
pub const ONE: Interval = point(1.0);
pub const ENTIRE: Interval = between(-INFINITY, INFINITY);
pub const NON_NEGATIVE: Interval = between(0.0, INFINITY);
/// The double nearest π is below it.
pub const PI: Interval = between(std::f64::consts::PI, std::f64::consts::PI.next_up());

pub const fn between(lo: f64, hi: f64) -> Interval {
    Interval { lo, hi }
}

/// A finite number.
pub const fn point(x: f64) -> Interval {
    between(x, x)
}

/// The numbers up to `hi`, or more if that is −∞.
pub fn at_most(hi: f64) -> Interval {
    between(-INFINITY, hi.max(f64::MIN))
}

/// The numbers from `lo` on, or more if that is ∞.
pub fn at_least(lo: f64) -> Interval {
    -at_most(-lo)
}

/// a + b, rounded down. Taking the larger operand from the sum is exact.
pub fn add_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if (sum - a > b) | (sum - b > a) { sum.next_down() } else { sum }
}

/// a·b, rounded down. An infinite end stands for finite numbers, so zero times it is zero.
fn mul_down(a: f64, b: f64) -> f64 {
    let product = a * b;
    if product.abs() >= TINY {
        if a.mul_add(b, -product) >= 0.0 { product } else { product.next_down() }
    } else if a == 0.0 || b == 0.0 {
        0.0
    } else if (a > 0.0) == (b > 0.0) {
        product.next_down().max(0.0)
    } else {
        product.next_down()
    }
}

fn mul_up(a: f64, b: f64) -> f64 {
    -mul_down(-a, b)
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        between(-self.hi, -self.lo)
    }
}

impl Add for Interval {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        between(add_down(self.lo, other.lo), -add_down(-self.hi, -other.hi))
    }
}

impl AddAssign for Interval {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Interval {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let (a, b) = if self.straddles_zero() { (other, self) } else { (self, other) };
        if a.straddles_zero() {
            let lo = mul_down(a.lo, b.hi).min(mul_down(a.hi, b.lo));
            return between(lo, mul_up(a.lo, b.lo).max(mul_up(a.hi, b.hi)));
        }
        let (a, b) = if a.lo < 0.0 { (-a, -b) } else { (a, b) };
        let lo = mul_down(if b.lo < 0.0 { a.hi } else { a.lo }, b.lo);
        between(lo, mul_up(if b.hi < 0.0 { a.lo } else { a.hi }, b.hi))
    }
}

impl Mul<f64> for Interval {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        point(factor) * self
    }
}

impl Interval {
    pub fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi
    }

    pub fn straddles_zero(self) -> bool {
        self.lo < 0.0 && 0.0 < self.hi
    }

    pub fn is_bounded(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    pub fn is_in(self, other: Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    /// The intersection, unless it is empty.
    pub fn meet(self, other: Self) -> Option<Self> {
        Some(between(self.lo.max(other.lo), self.hi.min(other.hi))).filter(|x| x.lo <= x.hi)
    }

    pub fn hull(self, other: Self) -> Self {
        between(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    /// Each end as an interval. For an infinite one, that is all beyond the doubles.
    pub fn ends(self) -> [Self; 2] {
        [self.lo, self.hi].map(|end| between(end.min(f64::MAX), end.max(f64::MIN)))
    }

    pub fn max(self, other: Self) -> Self {
        between(self.lo.max(other.lo), self.hi.max(other.hi))
    }

    pub fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }

    pub fn abs(self) -> Self {
        self.max(-self).max(ZERO)
    }

    /// Holds 1/x for every member but zero.
    pub fn recip(self) -> Self {
        if self.straddles_zero() || self == ZERO {
            return ENTIRE;
        }
        let size = self.abs();
        let (lo, hi) = (1.0 / size.hi, 1.0 / size.lo.abs());
        let lo = if lo.mul_add(size.hi, -1.0) > 0.0 { lo.next_down() } else { lo };
        let hi = if hi.mul_add(size.lo, -1.0) < 0.0 { hi.next_up() } else { hi };
        if self.hi > 0.0 { between(lo, hi) } else { -between(lo, hi) }
    }

    /// Holds the square root of every member that is not negative.
    pub fn sqrt(self) -> Self {
        let x = self.max(ZERO);
        let (lo, hi) = (x.lo.sqrt(), x.hi.sqrt());
        let lo = if mul_up(lo, lo) > x.lo { lo.next_down() } else { lo };
        between(lo, if mul_down(hi, hi) < x.hi { hi.next_up() } else { hi })
    }

    pub fn sqr(self) -> Self {
        self.abs() * self.abs()
    }

    /// Holds xⁿ wherever that is defined, with x⁰ = 1.
    pub fn power(self, n: i64) -> Self {
        match n {
            ..0 => self.power(-n).recip(),
            0 => ONE,
            1 => self,
            _ if n % 2 == 0 => self.power(n / 2).sqr(),
            _ if !self.straddles_zero() => self * self.power(n - 1),
            _ => between(self.lo, 0.0).power(n).hull(between(0.0, self.hi).power(n)),
        }
    }

    /// Holds the n-th root of every member that is not negative. The library only gives a guess.
    pub fn root(self, n: i64) -> Self {
        let x = self.max(ZERO);
        if n <= 2 {
            return if n == 2 { x.sqrt() } else { x };
        }
        let guess = |x: f64, nudge: f64| x.min(f64::MAX).powf(1.0 / n as f64) * nudge;
        let (lo, hi) = (guess(x.lo, 1.0 - 1e-13), guess(x.hi, 1.0 + 1e-13));
        let lo = if point(lo).power(n).hi <= x.lo { lo } else { 0.0 };
        between(lo, if point(hi).power(n).lo >= x.hi { hi } else { x.hi.max(1.0) })
    }

    /// Holds the members x for which x·b is in `product` for some b in `factor`, if there are any.
    pub fn solving(self, factor: Self, product: Self) -> Option<Self> {
        if factor.contains(0.0) && product.contains(0.0) {
            return Some(self);
        }
        let part = |b: Self| self.meet(product * b.recip());
        let below = (factor.lo < 0.0).then(|| part(factor.min(ZERO))).flatten();
        either(below, (factor.hi > 0.0).then(|| part(factor.max(ZERO))).flatten())
    }
}

/// The hull of two intervals that may be empty.
pub fn either(a: Option<Interval>, b: Option<Interval>) -> Option<Interval> {
    a.zip(b).map(|(a, b)| a.hull(b)).or(a).or(b)
}

/// A lower bound of g·d + c·d² for g and d in their intervals. If it is concave or monotone in d,
/// it is least at an end. Otherwise it is no less than at its vertex, nor than g·d.
pub fn parabola(g: Interval, c: f64, d: Interval) -> f64 {
    if !c.is_finite() {
        -INFINITY
    } else if c > 0.0 && (g + d * c * 2.0).contains(0.0) {
        (-(g.sqr() * (point(c) * 4.0).recip())).lo.max((g * d).lo)
    } else {
        let [left, right] = d.ends().map(|end| (end * (g + end * c)).lo);
        left.min(right)
    }
}
