//! One node of a certificate's problem.

use infima_ad::engine::FastInterval as Range;
use infima_ad::{Interval, Real, Regularity};

use crate::curve::{Curve, is_zero, join, real_power};

#[derive(Clone, Copy)]
pub enum Line {
    Variable,
    Constant(Interval),
    Neg(usize),
    Add(usize, usize),
    Sub(usize, usize),
    /// A product whose second operand has this fixed value.
    Scaled(usize, usize, Range),
    Mul(usize, usize),
    Min(usize, usize),
    Max(usize, usize),
    Curve(usize, Curve),
    Pow(usize, usize),
    Atan2(usize, usize),
    Select(usize, usize, usize),
}

/// The derivatives of a node by its operands.
#[derive(Clone, Copy)]
pub enum Partials {
    Unknown,
    None,
    Same(usize),
    Sum(usize, usize),
    Difference(usize, usize),
    One(usize, Range),
    Two([(usize, Range); 2]),
}

impl Partials {
    /// Calls `take` with each operand and its derivative times `weight`.
    #[inline]
    pub fn spread(self, weight: Range, mut take: impl FnMut(usize, Range)) {
        match self {
            Self::Unknown | Self::None => {}
            Self::Same(a) => take(a, weight),
            Self::Sum(a, b) => [a, b].into_iter().for_each(|k| take(k, weight)),
            Self::Difference(a, b) => {
                [(a, weight), (b, -weight)].into_iter().for_each(|(k, w)| take(k, w))
            }
            Self::One(a, slope) => take(a, weight * slope),
            Self::Two(both) => both.into_iter().for_each(|(k, slope)| take(k, weight * slope)),
        }
    }

    pub fn is_known(self) -> bool {
        !matches!(self, Self::Unknown)
    }
}

impl Line {
    pub fn operands(self) -> impl Iterator<Item = usize> {
        match self {
            Self::Variable | Self::Constant(_) => [0; 3].into_iter().take(0),
            Self::Neg(a) | Self::Curve(a, _) => [a; 3].into_iter().take(1),
            Self::Add(a, b) | Self::Sub(a, b) | Self::Scaled(a, b, _) | Self::Mul(a, b) => {
                [a, b, b].into_iter().take(2)
            }
            Self::Min(a, b) | Self::Max(a, b) | Self::Pow(a, b) | Self::Atan2(a, b) => {
                [a, b, b].into_iter().take(2)
            }
            Self::Select(by, low, high) => [by, low, high].into_iter().take(3),
        }
    }

    /// Its range where it is defined. `None`, also from `of`, means nowhere.
    #[inline]
    pub fn image(self, of: impl Fn(usize) -> Option<Range>) -> Option<Range> {
        match self {
            Self::Curve(a, curve) => curve.image(of(a)?),
            Self::Pow(a, b) => real_power(of(a)?, of(b)?),
            Self::Select(by, low, high) => {
                let by = of(by)?;
                join(
                    if by.lo <= 0.0 { of(low) } else { None },
                    if by.hi > 0.0 { of(high) } else { None },
                )
            }
            _ => self.total(of),
        }
    }

    /// Its range if it is surely defined. `None`, also from `of`, means that it may not be.
    #[inline]
    pub fn sure<T>(self, of: impl Fn(usize) -> Option<T>) -> Option<T>
    where
        T: Real + From<Interval> + Into<Range>,
    {
        let ends = |k: usize| of(k).map(Into::<Range>::into);
        let on = |a: usize, curve: Curve| {
            (curve.regularity(ends(a)?) >= Regularity::Defined).then_some(curve.of(of(a)?))
        };
        match self {
            Self::Curve(a, curve) => on(a, curve),
            Self::Pow(a, b) => on(a, Curve::Real(ends(b)?.into())),
            Self::Atan2(y, x) if ends(y)?.has_zero() && ends(x)?.has_zero() => None,
            Self::Select(by, low, _) if ends(by)?.hi <= 0.0 => of(low),
            Self::Select(by, _, high) if ends(by)?.lo > 0.0 => of(high),
            Self::Select(_, low, high) => Some(Interval::from(ends(low)?.hull(ends(high)?)).into()),
            _ => self.total(of),
        }
    }

    /// The range of an operation whose formula needs no care for its domain.
    #[inline]
    fn total<T>(self, of: impl Fn(usize) -> Option<T>) -> Option<T>
    where
        T: Real + From<Interval> + Into<Range>,
    {
        Some(match self {
            Self::Constant(value) => value.into(),
            Self::Neg(a) => -of(a)?,
            Self::Add(a, b) => of(a)? + of(b)?,
            Self::Sub(a, b) => of(a)? - of(b)?,
            Self::Scaled(a, b, _) | Self::Mul(a, b) => of(a)? * of(b)?,
            Self::Min(a, b) => of(a)?.min(of(b)?),
            Self::Max(a, b) => of(a)?.max(of(b)?),
            Self::Atan2(y, x) => {
                let (y, x) = (of(y)?, of(x)?);
                let meets_cut =
                    Into::<Range>::into(y).has_zero() && Into::<Range>::into(x).lo <= 0.0;
                if meets_cut { Interval::pi().hull(-Interval::pi()).into() } else { y.atan2(x) }
            }
            _ => Interval::ENTIRE.into(),
        })
    }

    /// Its partials, if they are constant.
    #[inline]
    pub fn linear(self) -> Option<Partials> {
        match self {
            Self::Neg(a) => Some(Partials::One(a, Range::point(-1.0))),
            Self::Add(a, b) => Some(Partials::Sum(a, b)),
            Self::Sub(a, b) => Some(Partials::Difference(a, b)),
            Self::Scaled(a, _, factor) => Some(Partials::One(a, factor)),
            _ => None,
        }
    }

    /// Its derivatives by its operands, whose ranges `of` gives. `Unknown` unless it is smooth on
    /// those.
    #[inline]
    pub fn partials(self, of: impl Fn(usize) -> Range) -> Partials {
        match self {
            Self::Variable | Self::Constant(_) => Partials::None,
            Self::Mul(a, b) => Partials::Two([(a, of(b)), (b, of(a))]),
            Self::Curve(a, curve)
                if curve.regularity(of(a)) == Regularity::Smooth && is_inside(curve, of(a)) =>
            {
                curve
                    .derivatives(of(a))
                    .map_or(Partials::Unknown, |[first, _]| Partials::One(a, first))
            }
            Self::Min(a, b) | Self::Max(a, b) if of(a).hi < of(b).lo || of(b).hi < of(a).lo => {
                let takes_first = (of(a).hi < of(b).lo) == matches!(self, Self::Min(..));
                Partials::Same(if takes_first { a } else { b })
            }
            Self::Select(by, low, high) if !of(by).has_zero() => {
                Partials::Same(if of(by).hi < 0.0 { low } else { high })
            }
            _ => self.linear().unwrap_or(Partials::Unknown),
        }
    }
}

/// A checker need not see that a named function is smooth on an unbounded range.
fn is_inside(curve: Curve, x: Range) -> bool {
    !matches!(curve, Curve::Named(_)) || x.mag().is_finite()
}

/// The range of each node that is surely defined on a box.
pub fn evaluate<T>(lines: &[Line], variables: impl Iterator<Item = T>) -> Vec<Option<T>>
where
    T: Real + From<Interval> + Into<Range>,
{
    let mut values = Vec::with_capacity(lines.len());
    values.extend(variables.map(Some));
    for line in &lines[values.len()..] {
        values.push(line.sure(|a| values[a]));
    }
    values
}

/// The derivatives of `root` by all nodes, if it is smooth on the ranges.
pub fn adjoints(lines: &[Line], ranges: &[Range], root: usize) -> Option<Vec<Range>> {
    let mut weights = vec![Range::point(0.0); lines.len()];
    weights[root] = Range::point(1.0);
    for k in (0..=root).rev() {
        if !is_zero(weights[k]) {
            let partials = Some(lines[k].partials(|a| ranges[a])).filter(|p| p.is_known())?;
            partials.spread(weights[k], |a, share| weights[a] += share);
        }
    }
    Some(weights)
}
