//! The range of one variable, whose ends need not be doubles.

use std::ops::RangeInclusive;

use infima_ad::engine::{self, Ratio};
use infima_ad::{Expr, Interval};

use super::error::Error;

/// The bounds of one variable. Either may be infinite, and equal bounds fix the variable.
///
/// Made from `(lower, upper)`, `[lower, upper]`, `lower..=upper` or an [`Interval`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// Each end lies between these two doubles.
    pub(crate) lower: [f64; 2],
    pub(crate) upper: [f64; 2],
    /// Each end itself, if it is known to be a small fraction.
    pub(crate) exact: [Option<Ratio>; 2],
    pub(crate) kind: VariableKind,
}

/// Which numbers between its bounds a variable may take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum VariableKind {
    Continuous,
    Integer,
    /// Perhaps none, as the ends may be reversed. No problem takes such bounds.
    Unordered,
}

impl Bounds {
    /// Bounds that no double may equal, such as 0.1 or π, each given by an enclosure. `None` is an
    /// infinite bound. Enclosures that overlap cannot show the order of their ends, so the caller
    /// vouches that the lower end is at most the upper.
    pub fn enclosed(lower: Option<Interval>, upper: Option<Interval>) -> Self {
        let ends = |end: Option<Interval>, infinite| match end {
            Some(x) if x.is_empty() => [f64::NAN; 2],
            Some(x) => [x.inf(), x.sup()],
            None => [infinite; 2],
        };
        Self {
            lower: ends(lower, f64::NEG_INFINITY),
            upper: ends(upper, f64::INFINITY),
            exact: [None; 2],
            kind: VariableKind::Continuous,
        }
    }

    /// The same from constants, such as [`Real::decimal`](crate::Real::decimal) gives. A short decimal
    /// or fraction is then known to be the very number that the functions use.
    ///
    /// Ends that are too close to prove their order are refused, with [`Error::Unordered`]. The exception
    /// is two ends of which exactly the same is known, such as `Expr::pi() / 2.0` twice: they are taken
    /// for one number, which fixes the variable.
    pub fn constants(lower: Option<Expr>, upper: Option<Expr>) -> Self {
        let enclosure = |end: Option<Expr>| end.map(|x| x.as_constant().unwrap_or(Interval::EMPTY));
        let exact = [lower, upper].map(|end| Ratio::of(end?));
        let is_ordered = lower.zip(upper).is_none_or(|(a, b)| {
            let are_alike = exact[0] == exact[1] && a.as_constant() == b.as_constant();
            engine::building::is_at_most(a, b).unwrap_or(are_alike)
        });
        let kind = if is_ordered { VariableKind::Continuous } else { VariableKind::Unordered };
        Self { exact, kind, ..Self::enclosed(enclosure(lower), enclosure(upper)) }
    }

    /// The part of the range in `side`, which must meet it, or a little more where an end is no double.
    /// It may hold no whole number.
    pub(crate) fn restricted(self, side: Interval) -> Self {
        if self.inner().is_empty() {
            return self;
        }
        let mut part = Self { exact: [None; 2], ..self };
        if side.inf() >= self.lower[1] {
            part.lower = [side.inf().min(self.upper[0]); 2];
        }
        if side.sup() <= self.upper[0] {
            part.upper = [side.sup().max(self.lower[1]); 2];
        }
        if self.is_integer() { part.integer() } else { part }
    }

    /// Whether a real number, given by an enclosure and perhaps exactly, is surely a value of the variable.
    pub(crate) fn holds(self, x: Interval, exact: Option<Ratio>) -> bool {
        let is_end = exact.is_some() && self.exact.contains(&exact) && !self.inner().is_empty();
        !self.is_integer() && (x.subset(self.inner()) || is_end)
    }

    pub(crate) fn checked(self, variable: usize) -> Result<Self, Error> {
        let check = |outer: Result<Interval, infima_ad::Error>| {
            outer.map_err(|cause| Error::Bounds { variable, cause })
        };
        check(Interval::new(self.lower[0], self.upper[1]))?;
        if self.kind == VariableKind::Unordered {
            Err(Error::Unordered { variable })
        } else {
            Ok(self)
        }
    }

    /// The whole numbers in the range. There may be none.
    pub(crate) fn integer(self) -> Self {
        Self {
            lower: self.lower.map(f64::ceil),
            upper: self.upper.map(f64::floor),
            exact: [None; 2],
            kind: VariableKind::Integer,
        }
    }

    pub(crate) fn is_integer(self) -> bool {
        self.kind == VariableKind::Integer
    }

    /// Whether the variable surely has one value, which is a double.
    pub(crate) fn is_fixed(self) -> bool {
        self.outer().is_singleton() && self.inner().is_singleton()
    }

    /// Enclosures of the two ends. That of an infinite one is empty.
    pub(crate) fn ends(self) -> [Interval; 2] {
        [self.lower, self.upper].map(|[lo, hi]| Interval::between(lo, hi))
    }

    /// The side without the ends that hold no value of the variable's kind.
    pub(crate) fn rounded(self, side: Interval) -> Interval {
        if self.is_integer() {
            Interval::between(side.inf().ceil(), side.sup().floor())
        } else {
            side
        }
    }

    /// The doubles around the range.
    pub(crate) fn outer(self) -> Interval {
        Interval::between(self.lower[0], self.upper[1])
    }

    /// The doubles surely in the range. There are none for a variable fixed at 0.1.
    pub(crate) fn inner(self) -> Interval {
        Interval::between(self.lower[1], self.upper[0])
    }

    /// The part of `side` that may lie on the lower face of the domain. An integer variable cannot
    /// move a little, so each end of its side counts as a face.
    pub(crate) fn lower_face(self, side: Interval) -> Interval {
        let last = if self.is_integer() { self.lower[1].max(side.inf()) } else { self.lower[1] };
        side.intersection(Interval::between(self.lower[0], last))
    }

    /// Likewise on the upper face.
    pub(crate) fn upper_face(self, side: Interval) -> Interval {
        let first = if self.is_integer() { self.upper[0].min(side.sup()) } else { self.upper[0] };
        side.intersection(Interval::between(first, self.upper[1]))
    }

    /// Both of those, the lower first.
    pub(crate) fn faces(self, side: Interval) -> [Interval; 2] {
        [self.lower_face(side), self.upper_face(side)]
    }

    /// Whether `side` touches neither face.
    pub(crate) fn is_interior(self, side: Interval) -> bool {
        !self.is_integer() && side.inf() > self.lower[1] && side.sup() < self.upper[0]
    }

    /// Whether `side` lies within a face, so that the variable is no longer free.
    pub(crate) fn is_pinned(self, side: Interval) -> bool {
        side.sup() <= self.lower[1]
            || side.inf() >= self.upper[0]
            || (self.is_integer() && side.is_singleton())
    }

    /// An interval as near `x` as may be that surely holds a point of the range, if there surely is one.
    pub(crate) fn admit(self, x: f64) -> Interval {
        let inner = self.inner();
        if inner.is_empty() {
            return self.outer();
        }
        let x = if x.is_nan() { inner.mid() } else { x };
        let x = if self.is_integer() { x.round() } else { x };
        x.clamp(inner.inf().max(f64::MIN), inner.sup().min(f64::MAX)).into()
    }
}

impl From<(f64, f64)> for Bounds {
    fn from((lower, upper): (f64, f64)) -> Self {
        Self {
            lower: [lower; 2],
            upper: [upper; 2],
            exact: [None; 2],
            kind: VariableKind::Continuous,
        }
    }
}

impl From<[f64; 2]> for Bounds {
    fn from([lower, upper]: [f64; 2]) -> Self {
        (lower, upper).into()
    }
}

impl From<RangeInclusive<f64>> for Bounds {
    fn from(range: RangeInclusive<f64>) -> Self {
        range.into_inner().into()
    }
}

impl From<Interval> for Bounds {
    fn from(x: Interval) -> Self {
        (x.inf(), x.sup()).into()
    }
}

impl<B: Copy + Into<Bounds>> From<&B> for Bounds {
    fn from(bounds: &B) -> Self {
        (*bounds).into()
    }
}
