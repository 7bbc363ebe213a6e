//! Sums of scales with interval coefficients, and their arithmetic.
//!
//! A germ holds a value if, at each point where that value is defined, some choice of a number from
//! each coefficient and each exponent gives it. No two choices need agree, so like terms merge only
//! if their exponents are exact. An empty coefficient means that there is no such point.

use std::ops::{Add, Mul, Neg, Sub};

use super::scale::{Gauge, Scale};
use super::tuning::MOST_SUMMANDS;
use crate::{Interval, Real};

#[derive(Clone, Debug)]
pub struct Summand {
    pub coefficient: Interval,
    pub scale: Scale,
}

/// Its summands, by falling rank.
#[derive(Clone, Debug, Default)]
pub struct Germ(Vec<Summand>);

impl FromIterator<Summand> for Germ {
    fn from_iter<I: IntoIterator<Item = Summand>>(summands: I) -> Self {
        let mut all: Vec<Summand> = Vec::new();
        for summand in summands {
            match all.iter_mut().find(|kept| kept.scale.is_same(&summand.scale)) {
                Some(kept) => kept.coefficient += summand.coefficient,
                None => all.push(summand),
            }
        }
        all.retain(|summand| summand.coefficient != Interval::ZERO);
        all.sort_by(|a, b| b.scale.rank().total_cmp(&a.scale.rank()));
        Self(all)
    }
}

impl From<Interval> for Germ {
    fn from(range: Interval) -> Self {
        Self::of(range, Scale::ONE)
    }
}

impl From<f64> for Germ {
    fn from(x: f64) -> Self {
        Interval::from(x).into()
    }
}

impl Germ {
    pub fn of(coefficient: Interval, scale: Scale) -> Self {
        [Summand { coefficient, scale }].into_iter().collect()
    }

    pub fn summands(&self) -> &[Summand] {
        &self.0
    }

    /// Whether it is no more than an interval.
    pub fn is_plain(&self) -> bool {
        self.0.iter().all(|summand| summand.scale.is_one())
    }

    /// The coefficient of the scale 1.
    pub fn constant(&self) -> Interval {
        self.0.iter().find(|s| s.scale.is_one()).map_or(Interval::ZERO, |s| s.coefficient)
    }

    /// The other summands.
    pub fn varying(&self) -> Self {
        Self(self.0.iter().filter(|summand| !summand.scale.is_one()).cloned().collect())
    }

    pub fn scaled(&self, by: &Scale) -> Self {
        self.0.iter().map(|s| Summand { scale: s.scale.times(by), ..*s }).collect()
    }

    /// Itself as the scale of the summand at `place`, times another germ.
    pub fn factored_at(&self, place: usize) -> (Scale, Self) {
        let Some(Summand { scale: leader, .. }) = self.0.get(place) else {
            return (Scale::ONE, self.clone());
        };
        let divided = |(k, s): (usize, &Summand)| Summand {
            scale: if k == place { Scale::ONE } else { s.scale.over(leader) },
            ..*s
        };
        (leader.clone(), self.0.iter().enumerate().map(divided).collect())
    }

    /// The same for the first summand that cannot vanish.
    pub fn factored(&self) -> (Scale, Self) {
        self.factored_at(self.0.iter().position(|s| !s.coefficient.contains(0.0)).unwrap_or(0))
    }

    /// With its lowest summands moved into the coefficients of the next that outgrow them, or else
    /// into the constant, until it is short enough.
    pub fn shortened(mut self, gauges: &[Gauge]) -> Self {
        let mut constant = Interval::ZERO;
        while self.0.len() > MOST_SUMMANDS
            && let Some(last) = self.0.pop()
        {
            let ratio = |host: &Summand| last.scale.over(&host.scale).range(gauges);
            let mut hosts =
                self.0.iter_mut().rev().take(2 * MOST_SUMMANDS).map(|host| (ratio(host), host));
            match hosts.find(|(ratio, _)| ratio.is_bounded()) {
                Some((ratio, host)) => host.coefficient += last.coefficient * ratio,
                None => constant += last.coefficient * last.scale.range(gauges),
            }
        }
        if constant == Interval::ZERO { self } else { self + constant.into() }
    }

    pub fn times(&self, other: &Self, gauges: &[Gauge]) -> Self {
        let products = self.0.iter().flat_map(|a| other.0.iter().map(|b| a.times(b)));
        products.collect::<Self>().shortened(gauges)
    }

    pub fn squared(&self, gauges: &[Gauge]) -> Self {
        let row = |(k, a): (usize, &Summand)| {
            let twice = Summand { coefficient: a.coefficient * 2.0, scale: a.scale.clone() };
            let square =
                Summand { coefficient: a.coefficient.sqr(), scale: a.scale.times(&a.scale) };
            self.0[..k].iter().map(move |b| twice.times(b)).chain([square])
        };
        self.0.iter().enumerate().flat_map(row).collect::<Self>().shortened(gauges)
    }
}

impl Summand {
    fn times(&self, other: &Self) -> Self {
        Self {
            coefficient: self.coefficient * other.coefficient,
            scale: self.scale.times(&other.scale),
        }
    }
}

impl Add for Germ {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.0.into_iter().chain(other.0).collect()
    }
}

impl Sub for Germ {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Germ {
    type Output = Self;
    fn neg(mut self) -> Self {
        self.0.iter_mut().for_each(|summand| summand.coefficient = -summand.coefficient);
        self
    }
}

impl Mul<Interval> for Germ {
    type Output = Self;
    fn mul(self, factor: Interval) -> Self {
        self.0.into_iter().map(|s| Summand { coefficient: s.coefficient * factor, ..s }).collect()
    }
}
