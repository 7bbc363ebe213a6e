//! The operations of a problem: their values and slopes, given a range for each node.

use rug::Float;

use crate::curve::{Curve, pow};
use crate::interval::{ENTIRE, Interval, ONE, PI, ZERO, either};
use crate::mpfr;

/// An operation on earlier nodes.
#[derive(Clone, Copy)]
pub enum Node {
    Variable,
    Constant(Interval),
    Neg(usize),
    Add(usize, usize),
    Sub(usize, usize),
    Mul(usize, usize),
    Min(usize, usize),
    Max(usize, usize),
    /// With the node of its exponent, if it has one.
    Curve(usize, Curve, Option<usize>),
    Pow(usize, usize),
    Atan2(usize, usize),
    /// The second operand where the first is at most zero, and the third elsewhere.
    Select(usize, usize, usize),
}

/// Two operands with a factor each. An operation of one operand has a second factor of zero.
pub type Slopes = [(usize, Interval); 2];

fn only(a: usize, slope: Interval) -> Option<Slopes> {
    Some([(a, slope), (a, ZERO)])
}

impl Node {
    /// The operands that are defined wherever it is.
    pub fn strict_operands(self) -> impl Iterator<Item = usize> {
        let (operands, count) = match self {
            Self::Variable | Self::Constant(_) => ([0, 0], 0),
            Self::Neg(a) | Self::Curve(a, ..) | Self::Select(a, ..) => ([a, a], 1),
            Self::Add(a, b) | Self::Sub(a, b) | Self::Mul(a, b) | Self::Pow(a, b) => ([a, b], 2),
            Self::Min(a, b) | Self::Max(a, b) | Self::Atan2(a, b) => ([a, b], 2),
        };
        operands.into_iter().take(count)
    }

    pub fn operands(self) -> impl Iterator<Item = usize> {
        let branches = if let Self::Select(_, low, high) = self { Some([low, high]) } else { None };
        self.strict_operands().chain(branches.into_iter().flatten())
    }

    /// Holds its value wherever it is defined. `None`, here as of an operand, proves that it never is.
    #[inline]
    pub fn image(self, range: impl Fn(usize) -> Option<Interval>) -> Option<Interval> {
        Some(match self {
            Self::Variable => ENTIRE,
            Self::Constant(value) => value,
            Self::Neg(a) => -range(a)?,
            Self::Add(a, b) => range(a)? + range(b)?,
            Self::Sub(a, b) => range(a)? - range(b)?,
            Self::Mul(a, b) => range(a)? * range(b)?,
            Self::Min(a, b) => range(a)?.min(range(b)?),
            Self::Max(a, b) => range(a)?.max(range(b)?),
            Self::Curve(a, curve, _) => curve.image(range(a)?)?,
            Self::Pow(a, b) => pow(range(a)?, range(b)?)?,
            // Off its cut, the angle of a rectangle is extreme at corners.
            Self::Atan2(y, x) => match (range(y)?, range(x)?) {
                (y, x) if y.contains(0.0) && x.lo <= 0.0 => PI.hull(-PI),
                (y, x) => mpfr::at_corners("atan2", Float::atan2_round, y, x),
            },
            Self::Select(by, low, high) => {
                let by = range(by)?;
                either(range(low).filter(|_| by.lo <= 0.0), range(high).filter(|_| by.hi > 0.0))?
            }
        })
    }

    /// Whether it is proven to be defined, where operands that have a range are defined and in it.
    pub fn is_defined(self, range: impl Fn(usize) -> Option<Interval>) -> bool {
        let is_defined = || match self {
            Self::Curve(a, curve, _) => Some(curve.is_defined(range(a)?)),
            Self::Pow(a, b) => Some(Curve::Pow(range(b)?).is_defined(range(a)?)),
            Self::Atan2(y, x) => Some(!(range(y)?.contains(0.0) & range(x)?.contains(0.0))),
            Self::Select(by, low, high) => Some(
                (range(by)?.lo > 0.0 || range(low).is_some())
                    && (range(by)?.hi <= 0.0 || range(high).is_some()),
            ),
            _ => Some(self.operands().all(|a| range(a).is_some())),
        };
        is_defined() == Some(true)
    }

    /// Its factors, if it is a sum of constant multiples of its operands.
    #[inline]
    pub fn linear(self, nodes: &[Self]) -> Option<Slopes> {
        match self {
            Self::Neg(a) => only(a, -ONE),
            Self::Add(a, b) => Some([(a, ONE), (b, ONE)]),
            Self::Sub(a, b) => Some([(a, ONE), (b, -ONE)]),
            Self::Mul(a, b) => only(a, nodes[b].fixed(nodes)?),
            _ => None,
        }
    }

    /// Its value, if it is a constant or the reciprocal of one.
    fn fixed(self, nodes: &[Self]) -> Option<Interval> {
        match self {
            Self::Constant(value) => Some(value),
            Self::Curve(a, Curve::Power(-1), _) => match nodes[a] {
                Self::Constant(value) => Some(value.recip()),
                _ => None,
            },
            _ => None,
        }
    }

    /// The operand that it equals throughout the ranges, if it chooses one.
    pub fn choice(self, range: impl Fn(usize) -> Interval) -> Option<Slopes> {
        let chosen = match self {
            Self::Min(a, b) if range(a).hi < range(b).lo => a,
            Self::Min(a, b) if range(a).lo > range(b).hi => b,
            Self::Max(a, b) if range(a).lo > range(b).hi => a,
            Self::Max(a, b) if range(a).hi < range(b).lo => b,
            Self::Select(by, low, _) if range(by).hi < 0.0 => low,
            Self::Select(by, _, high) if range(by).lo > 0.0 => high,
            _ => return None,
        };
        only(chosen, ONE)
    }

    /// Its partial derivatives, if it is proven to be smooth around all operands in the ranges.
    pub fn partials(self, nodes: &[Self], ranges: &[Interval]) -> Option<Slopes> {
        self.linear(nodes).or_else(|| match self {
            Self::Mul(a, b) => Some([(a, ranges[b]), (b, ranges[a])]),
            Self::Curve(a, curve, _) if curve.is_smooth(ranges[a]) => {
                only(a, curve.derivatives(ranges[a])?[0])
            }
            _ => self.choice(|a| ranges[a]),
        })
    }

    pub fn is_leaf(self) -> bool {
        matches!(self, Self::Variable | Self::Constant(_))
    }
}

/// Adds `weight` times each factor to the weight of its operand.
#[inline]
pub fn pass_on(weights: &mut [Interval], weight: Interval, slopes: Slopes) {
    for (a, slope) in slopes.into_iter().filter(|&(_, slope)| slope != ZERO) {
        weights[a] += if slope == ONE { weight } else { weight * slope };
    }
}

/// The range of each node on a box of variables, if the node is proven to be defined on all of it.
pub fn evaluate(nodes: &[Node], variables: &[Interval]) -> Vec<Option<Interval>> {
    let mut values = Vec::with_capacity(nodes.len());
    values.extend(variables.iter().copied().map(Some));
    for node in &nodes[variables.len()..] {
        let value = node.image(|a| values[a]).filter(|_| node.is_defined(|a| values[a]));
        values.push(value);
    }
    values
}

/// The derivatives of node `root` by all nodes, and so by the variables, given the `partials` of each.
pub fn gradient(
    nodes: &[Node],
    root: usize,
    partials: impl Fn(usize) -> Option<Slopes>,
) -> Option<Vec<Interval>> {
    let mut weights = vec![ZERO; nodes.len()];
    weights[root] = ONE;
    for k in (0..=root).rev().filter(|&k| !nodes[k].is_leaf()) {
        let weight = weights[k];
        if weight != ZERO {
            pass_on(&mut weights, weight, partials(k)?);
        }
    }
    Some(weights)
}
