//! The operations on germs.
//!
//! Three identities carry them all. A power or a logarithm of m·g, for a scale m, splits over the two
//! factors. An exponential turns multiples of t and of ln t into exponents. And a smooth function of
//! c + r, for a small r, is its Taylor polynomial at c with Lagrange's remainder, in which a common
//! zero cancels. Where none applies, the result is the plain interval.

use rustc_hash::FxHashMap;

use super::germ::{Germ, Summand};
use super::scale::{Gauge, Growth, Scale};
use super::tuning::{MOST_EXPANDED, ORDER, REACH};
use crate::number::real::Primitive;
use crate::number::series::expansion::SeriesExpansion;
use crate::number::series::seed;
use crate::ops::{Binary, Unary};
use crate::{Function, Interval, Real, Regularity};

#[derive(Clone, Debug, Default)]
pub struct GermAlgebra {
    pub gauges: Vec<Gauge>,
    series: FxHashMap<Unary, Option<SeriesExpansion>>,
}

impl GermAlgebra {
    pub fn range(&self, f: &Germ) -> Interval {
        f.range(&self.gauges)
    }

    fn times(&self, f: &Germ, g: &Germ) -> Germ {
        f.times(g, &self.gauges)
    }

    /// op(f), where `range` holds f.
    pub fn unary(&mut self, op: Unary, f: &Germ, range: Interval) -> Germ {
        let (one, half) = (|| Germ::from(1.0), Interval::from(0.5));
        let is_large = range.mag() > 1.0 / REACH;
        match op {
            Unary::Neg => -f.clone(),
            Unary::Sqr => f.squared(&self.gauges),
            Unary::Powi(n @ 1..=MOST_EXPANDED) => self.multiplied_out(f, n),
            Unary::Powi(n) if n != 0 => self.homogeneous(op, f, f64::from(n).into()),
            Unary::Recip => self.recip(f),
            Unary::Sqrt => self.homogeneous(op, f, half),
            Unary::Cbrt => self.homogeneous(op, f, Interval::ONE / 3.0),
            Unary::Abs => self.homogeneous(op, f, Interval::ONE),
            Unary::Exp => self.exp(f),
            Unary::Exp2 => self.exp(&(f.clone() * Interval::from(2.0).ln())),
            Unary::Ln => self.ln(f),
            Unary::Log2 => self.ln(f) * Interval::from(2.0).ln().recip(),
            Unary::Log10 => self.ln(f) * Interval::from(10.0).ln().recip(),
            Unary::Ln1p => self.ln(&(f.clone() + one())),
            Unary::Expm1 => self.exp(f) - one(),
            Unary::Sinh if is_large => (self.exp(f) - self.exp(&-f.clone())) * half,
            Unary::Cosh if is_large => (self.exp(f) + self.exp(&-f.clone())) * half,
            Unary::Logistic if is_large => self.logistic(f),
            Unary::Tanh if is_large => {
                self.logistic(&(f.clone() * 2.0.into())) * 2.0.into() - one()
            }
            Unary::Atan if range.mig() > 1.0 => {
                let small = self.recip(f);
                Germ::from(Interval::PI * half * range.sign()) - self.smooth(op, &small)
            }
            Unary::Gamma | Unary::Lgamma | Unary::Digamma if range.inf() >= 0.0 => {
                if range.sup() <= 1.0 { self.beside_pole(op, f) } else { self.stirling(op, f) }
            }
            _ => self.taylor(op, f).unwrap_or_else(|| range.unary(op).into()),
        }
    }

    /// op(f, g), or nothing if the plain interval is all that is known.
    pub fn binary(&mut self, op: Binary, f: &Germ, g: &Germ) -> Option<Germ> {
        Some(match op {
            Binary::Add => (f.clone() + g.clone()).shortened(&self.gauges),
            Binary::Sub => (f.clone() - g.clone()).shortened(&self.gauges),
            Binary::Mul => self.times(f, g),
            Binary::Div => self.quotient(f, g),
            Binary::Pow if f.signs(&self.gauges).inf() > 0.0 => {
                let log = self.ln(f);
                self.exp(&self.times(g, &log))
            }
            Binary::Pow => {
                let ((scale, rest), p) = (f.factored(), self.range(g));
                (!p.is_empty()).then(|| Germ::of(self.range(&rest).pow(p), scale.power(p)))?
            }
            Binary::Min | Binary::Max => {
                let excess = (f.clone() - g.clone()).signs(&self.gauges);
                let is_below = (!excess.contains(0.0)).then_some(excess.sup() < 0.0)?;
                if is_below == (op == Binary::Min) { f.clone() } else { g.clone() }
            }
            Binary::Atan2 | Binary::Hypot => return None,
        })
    }

    fn multiplied_out(&self, f: &Germ, n: i32) -> Germ {
        match n {
            1 => f.clone(),
            _ if n % 2 == 0 => self.multiplied_out(f, n / 2).squared(&self.gauges),
            _ => self.times(&self.multiplied_out(f, n - 1), f),
        }
    }

    /// The Taylor form about the constant, unless that is too wide for anything to cancel.
    fn taylor(&mut self, op: Unary, f: &Germ) -> Option<Germ> {
        let (centre, rest) = (f.constant(), f.varying());
        let reach = self.range(&rest).hull(Interval::ZERO);
        let between = centre + reach;
        let is_smooth =
            op.guard(between).is_none_or(|(guard, x)| guard.allows(x) == Regularity::Smooth);
        (is_smooth && centre.wid() < reach.mag() && reach.mag() <= REACH).then_some(())?;
        let expand =
            || SeriesExpansion::new(&Function::trace(1, |x| x[0].unary(op)).ok()?, ORDER).ok();
        let series = self.series.entry(op).or_insert_with(expand).as_ref()?;
        let [at_centre, on_the_way] =
            [centre, between].map(|x| series.run(|_, k| seed(x, true, k)));
        let horner =
            |sum: Germ, &coefficient: &Interval| self.times(&sum, &rest) + coefficient.into();
        Some(at_centre[..ORDER].iter().rev().fold(on_the_way[ORDER].into(), horner))
    }

    fn smooth(&mut self, op: Unary, f: &Germ) -> Germ {
        self.taylor(op, f).unwrap_or_else(|| self.range(f).unary(op).into())
    }

    /// For an operation with op(m·g) = m^degree·op(g) whenever m > 0.
    fn homogeneous(&mut self, op: Unary, f: &Germ, degree: Interval) -> Germ {
        let (scale, rest) = f.factored();
        self.smooth(op, &rest).scaled(&scale.power(degree))
    }

    fn recip(&mut self, f: &Germ) -> Germ {
        self.homogeneous(Unary::Recip, f, -Interval::ONE)
    }

    /// If no summand of the divisor outgrows the others, as in x² + y², each summand of the dividend
    /// is set against the one that leaves it least.
    fn quotient(&mut self, f: &Germ, g: &Germ) -> Germ {
        if g.summands().len() < 2 || g.signs(&self.gauges).is_bounded() {
            let inverse = self.recip(g);
            return self.times(f, &inverse);
        }
        let most = self.range(g).mag();
        let divisors: Vec<_> = (0..g.summands().len()).map(|k| self.divisor(g, k, most)).collect();
        let least = |summand: &Summand| {
            let divided = |(scale, rest): &(Scale, Interval)| Summand {
                coefficient: summand.coefficient / *rest,
                scale: summand.scale.over(scale),
            };
            let size = |s: &Summand| s.coefficient.mag() * s.scale.highest(&self.gauges);
            divisors.iter().map(divided).min_by(|a, b| size(a).total_cmp(&size(b)))
        };
        // A dividend of zero has no summands, and neither has the quotient.
        f.summands().iter().filter_map(least).collect()
    }

    /// A germ g, at most `most` in size, as one of its scales m times an interval. If |g| ≥ c·m with no
    /// such bound above, then |g| is c·m^θ for some θ in [0, 1], or else between c and `most`.
    fn divisor(&self, g: &Germ, place: usize, most: f64) -> (Scale, Interval) {
        let (scale, rest) = g.factored_at(place);
        let rest = self.range(&rest);
        if rest.is_bounded() || !(rest.mig() > 0.0 && most.is_finite()) {
            return (scale, rest);
        }
        let size = Interval::between(rest.mig(), most.max(rest.mig()));
        (scale.power(Interval::between(0.0, 1.0)), size * rest.sign())
    }

    fn ln(&mut self, f: &Germ) -> Germ {
        let (scale, rest) = f.factored();
        let mut sum = self.smooth(Unary::Ln, &rest);
        for &(gauge, [rate, power, log]) in scale.factors() {
            sum = sum
                + Germ::of(rate, Scale::of(gauge, Growth::Power, Interval::ONE))
                + Germ::of(power, Scale::of(gauge, Growth::Logarithmic, Interval::ONE))
                + (log * self.gauges[gauge].0[2]).into();
            sum = sum.shortened(&self.gauges);
        }
        sum
    }

    /// e^summand as a scale, if the summand grows at least as fast as some t or ln t.
    fn exponent(&self, Summand { coefficient, scale }: &Summand) -> Option<Scale> {
        let pairs = [(Growth::Power, Growth::Exponential), (Growth::Logarithmic, Growth::Power)];
        pairs.into_iter().find_map(|(unit, growth)| {
            scale.factors().iter().find_map(|&(gauge, _)| {
                let ratio = scale.over(&Scale::of(gauge, unit, Interval::ONE));
                let range = ratio.range(&self.gauges);
                let grows = range.inf() > 0.0 && ratio.rank() >= 0.0 && !coefficient.is_empty();
                grows.then(|| Scale::of(gauge, growth, *coefficient * range))
            })
        })
    }

    fn exp(&mut self, f: &Germ) -> Germ {
        let (mut scale, mut rest) = (Scale::ONE, Vec::new());
        for summand in f.summands() {
            match self.exponent(summand) {
                Some(factor) => scale = scale.times(&factor),
                None => rest.push(summand.clone()),
            }
        }
        self.smooth(Unary::Exp, &rest.into_iter().collect()).scaled(&scale)
    }

    fn logistic(&mut self, f: &Germ) -> Germ {
        let divisor = self.exp(&-f.clone()) + 1.0.into();
        self.recip(&divisor)
    }

    /// For f > 0, by Γ(f) = Γ(1 + f)/f.
    fn beside_pole(&mut self, op: Unary, f: &Germ) -> Germ {
        let shifted = self.smooth(op, &(f.clone() + 1.0.into()));
        match op {
            Unary::Gamma => self.quotient(&shifted, f),
            Unary::Lgamma => shifted - self.ln(f),
            _ => shifted - self.recip(f),
        }
    }

    /// For f > 0, ln Γ(f) = (f − ½)·ln f − f + ½·ln 2π + [0, 1/12]/f, and ψ(f) = ln f − [½, 1]/f.
    fn stirling(&mut self, op: Unary, f: &Germ) -> Germ {
        let (log, inverse) = (self.ln(f), self.recip(f));
        if op == Unary::Digamma {
            return log - inverse * Interval::between(0.5, 1.0);
        }
        let lgamma = self.times(&(f.clone() - 0.5.into()), &log) - f.clone()
            + ((Interval::PI * 2.0).ln() * 0.5).into()
            + inverse * (Interval::between(0.0, 1.0) / 12.0);
        if op == Unary::Gamma { self.exp(&lgamma) } else { lgamma }
    }
}
