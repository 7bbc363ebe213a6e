//! Products of e^(ct), tᵖ and (ln t)^q over some gauges t, and their ranges.
//!
//! A gauge is at least `LEAST_GAUGE`, so t, ln t and ln ln t are positive, and a scale grows with
//! each exponent. An exponent is an interval: at each point of the box it is some number in there.

use crate::{Interval, Real};

/// A power of two above e.
pub const LEAST_GAUGE: f64 = 4.0;
/// A tangent touches this factor beyond the peak, so that rounding cannot leave it rising.
const PAST_PEAK: f64 = 1.000001;

/// The three things that a scale raises to a power, the fastest first.
#[derive(Clone, Copy, PartialEq)]
pub enum Growth {
    Exponential,
    Power,
    Logarithmic,
}

/// A quantity that may grow without bound: the ranges of t, ln t and ln ln t.
#[derive(Clone, Copy, Debug)]
pub struct Gauge(pub [Interval; 3]);

impl Gauge {
    /// A gauge from exp(10³⁰⁰) on, where even a logarithm has outgrown any constant.
    pub const ULTIMATE: Self = Self([
        Interval::raw(f64::MAX, f64::INFINITY),
        Interval::raw(1e300, f64::INFINITY),
        Interval::raw(690.0, f64::INFINITY),
    ]);

    pub fn new(t: Interval) -> Self {
        Self([t, t.ln(), t.ln().ln()])
    }

    /// An upper bound of c·t + p·ln t + q·ln ln t. Where a slower term rises and a faster one falls,
    /// the slower is bounded by a tangent: ln v ≤ ln a − 1 + v/a for any a > 0.
    fn highest(&self, mut exponents: [f64; 3]) -> f64 {
        let mut sum = Interval::ZERO;
        for slower in [2, 1] {
            let (rise, faster) = (exponents[slower], exponents[slower - 1]);
            if rise > 0.0 && rise.is_finite() && faster.min(exponents[0]) < 0.0 {
                let peak = if faster < 0.0 { PAST_PEAK * rise / -faster } else { 0.0 };
                let touch = Interval::from(peak.max(self.0[slower - 1].inf()).min(f64::MAX));
                sum += (touch.ln() - 1.0) * rise;
                (exponents[slower - 1], exponents[slower]) =
                    ((rise / touch + up_to(faster)).sup(), 0.0);
            }
        }
        self.0
            .iter()
            .zip(exponents)
            .fold(sum, |sum, (&log, exponent)| sum + log * up_to(exponent))
            .sup()
    }
}

fn up_to(most: f64) -> Interval {
    Interval::between(f64::NEG_INFINITY, most)
}

/// A positive function of the gauges: each gauge that it reads, ascending, with its three exponents.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scale(Vec<(usize, [Interval; 3])>);

impl Scale {
    pub const ONE: Self = Self(Vec::new());

    pub fn of(gauge: usize, growth: Growth, exponent: Interval) -> Self {
        let mut exponents = [Interval::ZERO; 3];
        exponents[growth as usize] = exponent;
        Self(vec![(gauge, exponents)])
    }

    pub fn factors(&self) -> &[(usize, [Interval; 3])] {
        &self.0
    }

    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the two are surely one function.
    pub fn is_same(&self, other: &Self) -> bool {
        self == other && self.0.iter().flat_map(|factor| factor.1).all(Interval::is_singleton)
    }

    /// Whether it surely tends to infinity when its only gauge does.
    pub fn is_divergent(&self) -> bool {
        let leading =
            |exponents: &[Interval; 3]| exponents.iter().map(|x| x.inf()).find(|&x| x != 0.0);
        matches!(&self.0[..], [(_, exponents)] if leading(exponents).is_some_and(|x| x > 0.0))
    }

    /// A rough measure of growth, by which scales are sorted. Nothing is proven by it.
    pub fn rank(&self) -> f64 {
        let rank = |exponents: [Interval; 3]| {
            let [rate, power, log] = exponents.map(|x| x.mid().clamp(-1e3, 1e3));
            1e6 * (rate.sign() + rate) + power + 1e-3 * log
        };
        self.0.iter().fold(0.0, |sum, factor| sum + rank(factor.1))
    }

    fn combined(&self, other: &Self, signed: fn(Interval) -> Interval) -> Self {
        let mut factors = self.0.clone();
        for &(gauge, exponents) in &other.0 {
            match factors.binary_search_by_key(&gauge, |factor| factor.0) {
                Ok(k) => (0..3).for_each(|i| factors[k].1[i] += signed(exponents[i])),
                Err(k) => factors.insert(k, (gauge, exponents.map(signed))),
            }
        }
        factors.retain(|factor| factor.1 != [Interval::ZERO; 3]);
        Self(factors)
    }

    pub fn times(&self, other: &Self) -> Self {
        self.combined(other, |x| x)
    }

    pub fn over(&self, other: &Self) -> Self {
        self.combined(other, |x| -x)
    }

    pub fn power(&self, p: Interval) -> Self {
        Self(self.0.iter().map(|&(gauge, exponents)| (gauge, exponents.map(|x| x * p))).collect())
    }

    /// An upper bound of the logarithm, with the exponents taken by `end`.
    fn highest_log(&self, gauges: &[Gauge], end: fn(Interval) -> f64) -> Interval {
        self.0
            .iter()
            .map(|&(gauge, exponents)| up_to(gauges[gauge].highest(exponents.map(end))))
            .sum()
    }

    pub fn highest(&self, gauges: &[Gauge]) -> f64 {
        self.highest_log(gauges, Interval::sup).exp().sup()
    }

    pub fn lowest(&self, gauges: &[Gauge]) -> f64 {
        (-self.highest_log(gauges, |x| -x.inf())).exp().inf()
    }

    pub fn range(&self, gauges: &[Gauge]) -> Interval {
        Interval::between(self.lowest(gauges), self.highest(gauges))
    }
}
