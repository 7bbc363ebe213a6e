//! The range of a germ. Each negative summand is cancelled, where it can be, against part of a
//! positive one that grows at least as fast. The code calls these a debt and the funds that pay it.
//!
//! Scales are positive, so a germ is least with each coefficient at its lower end. If m ≤ K·m′ on the
//! whole box, then a·m′ − b·m ≥ (a − K·b)·m′. Two summands can also pay together, by the inequality
//! of the means: a·m′ + b·m″ ≥ (a·m′/θ)^θ·(b·m″/(1 − θ))^(1−θ).

use super::germ::Germ;
use super::scale::{Gauge, Scale};
use super::tuning::WEIGHTS;
use crate::{Interval, Real};

/// The positive summands, and what is left of their coefficients.
struct PositiveSummands<'a> {
    left: Vec<(f64, &'a Scale)>,
    gauges: &'a [Gauge],
}

impl PositiveSummands<'_> {
    /// The fraction of the positive summand `funds`·`payer` that is at least `debt`·`scale` on the
    /// whole box. `None` if that takes more than all of it.
    fn part(&self, debt: f64, scale: &Scale, funds: Interval, payer: &Scale) -> Option<f64> {
        let price = Interval::between(0.0, scale.over(payer).highest(self.gauges)) * debt;
        (funds.inf() > 0.0).then(|| (price / funds).sup()).filter(|&part| part <= 1.0)
    }

    fn spend(&mut self, place: usize, part: f64) {
        self.left[place].0 = ((Interval::ONE - part) * self.left[place].0).inf();
    }

    fn pay_alone(&mut self, debt: f64, scale: &Scale) -> Option<()> {
        let offer = |(k, &(funds, payer)): (usize, &(f64, &Scale))| {
            Some((k, self.part(debt, scale, funds.into(), payer)?))
        };
        let offers = self.left.iter().enumerate().filter_map(offer);
        let (place, part) = offers.min_by(|a, b| a.1.total_cmp(&b.1))?;
        self.spend(place, part);
        Some(())
    }

    fn pay_in_pairs(&mut self, debt: f64, scale: &Scale) -> Option<()> {
        let offer = |i: usize, j: usize, weight: f64| {
            let [a, b] =
                [(i, weight), (j, 1.0 - weight)].map(|(k, w)| (self.left[k], Interval::from(w)));
            let mean = a.0.1.power(a.1).times(&b.0.1.power(b.1));
            let funds = || (a.0.0 / a.1).pow(a.1) * (b.0.0 / b.1).pow(b.1);
            (mean.rank() >= scale.rank()).then_some(())?;
            Some(([i, j], self.part(debt, scale, funds(), &mean)?))
        };
        let pairs = (0..self.left.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let offers = pairs.flat_map(|(i, j)| WEIGHTS.map(|weight| offer(i, j, weight))).flatten();
        let (places, part) = offers.min_by(|a, b| a.1.total_cmp(&b.1))?;
        places.into_iter().for_each(|place| self.spend(place, part));
        Some(())
    }
}

/// A lower bound of `sign` times a germ.
fn lowest(germ: &Germ, sign: f64, gauges: &[Gauge]) -> f64 {
    let least = || germ.summands().iter().map(|s| ((s.coefficient * sign).inf(), &s.scale));
    let mut credits = PositiveSummands { left: least().filter(|s| s.0 > 0.0).collect(), gauges };
    let mut sum = Interval::ZERO;
    for (debt, scale) in least().filter(|s| s.0 < 0.0).map(|(c, scale)| (-c, scale)) {
        if debt.is_infinite() {
            return f64::NEG_INFINITY;
        }
        if credits.pay_alone(debt, scale).is_none() {
            match scale.highest(gauges) {
                most if most.is_finite() => sum -= Interval::from(most) * debt,
                _ if credits.pay_in_pairs(debt, scale).is_some() => {}
                _ => return f64::NEG_INFINITY,
            }
        }
    }
    let worth = |&(funds, scale): &(f64, &Scale)| Interval::from(scale.lowest(gauges)) * funds;
    (sum + credits.left.iter().map(worth).sum::<Interval>()).inf()
}

impl Germ {
    /// Holds every value.
    pub fn range(&self, gauges: &[Gauge]) -> Interval {
        match self.summands() {
            all if all.iter().any(|summand| summand.coefficient.is_empty()) => Interval::EMPTY,
            _ if self.is_plain() => self.constant(),
            [only] => only.coefficient * only.scale.range(gauges),
            _ => Interval::between(lowest(self, 1.0, gauges), -lowest(self, -1.0, gauges)),
        }
    }

    /// An interval with the signs of its values. It tells a small value from zero, as `range` cannot.
    pub fn signs(&self, gauges: &[Gauge]) -> Interval {
        self.factored().1.range(gauges)
    }
}
