//! How regular a function is on a box, and which conditions decide it.

use crate::simd::Doubles;
use crate::{Interval, Real};

/// What is proven about a function on a box. Each level after `Partial` implies those between.
///
/// Every operation of [`Real`] is analytic wherever it is differentiable all around a point, so
/// "once" and "twice differentiable" are one level, `Smooth`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Regularity {
    /// Defined at no point of the box.
    Nowhere,
    /// Perhaps undefined at some or all points. Enclosures hold at the others.
    Partial,
    /// Defined at every point, but it may jump.
    Defined,
    /// Continuous on the box. The gradient's enclosure holds every slope between two of its points.
    Continuous,
    /// Defined and Lipschitz on a neighbourhood of the box. The gradient's enclosure holds the
    /// one-sided derivatives in every direction, also those that leave the box.
    Lipschitz,
    /// Differentiable any number of times on a neighbourhood of the box.
    Smooth,
}

impl Regularity {
    /// The lower end of its *code*, the interval that stands for it in a compiled program.
    /// `Nowhere` is [0, 0], `Partial` is [0, 1], and later levels are the points 1 to 4. With these
    /// numbers the `min` of two codes is the code of a composition, and their hull is the code of a
    /// choice between branches.
    pub(crate) const fn code(self) -> f64 {
        (self as u8).saturating_sub(1) as f64
    }

    /// `x`, or no number if the function is defined nowhere.
    #[inline(always)]
    pub(crate) fn admit<T: Real>(self, x: T) -> T {
        if self == Self::Nowhere { f64::NAN.into() } else { x }
    }

    /// Whether the chain rule's derivatives of this `order` hold by a variable whose side has no width.
    ///
    /// At a kink, a cusp or a jump the derivative rules follow conventions: they take 0·∞ for 0, a
    /// step for flat, and one branch for both. If the side has width, that does no harm, since a
    /// derivative at such a point is a limit of derivatives beside it, which the rules do enclose.
    /// If it has none, the box holds no points beside it, and the result can be trusted only where
    /// the function is proven regular enough.
    #[inline(always)]
    pub(crate) fn holds_without_width(self, order: usize) -> bool {
        self >= [Self::Nowhere, Self::Lipschitz, Self::Smooth][order.min(2)]
    }

    /// Its whole code.
    pub(crate) fn encode(self) -> Interval {
        Interval::raw(self.code(), if self == Self::Partial { 1.0 } else { self.code() })
    }

    /// The level that a code stands for.
    #[inline]
    pub(crate) fn decode(code: Interval) -> Self {
        const PROVEN: [Regularity; 5] = {
            use Regularity::*;
            [Partial, Defined, Continuous, Lipschitz, Smooth]
        };
        if code.sup() > 0.0 { PROVEN[(code.inf() as usize).min(4)] } else { Self::Nowhere }
    }
}

/// A condition on one number under which an operation is smooth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Guard {
    /// Undefined at zero.
    NonZero,
    /// Undefined at and below zero.
    Positive,
    /// Undefined below zero, and continuous at zero.
    NonNegative,
    /// Lipschitz at zero.
    Kink,
    /// Continuous at zero.
    Cusp,
    /// Defined at zero.
    Jump,
    /// Defined at the integers.
    Steps,
}

impl Guard {
    /// The code of the regularity when the number ranges from `lo` to `hi`.
    #[inline(always)]
    pub(crate) fn level<V: Doubles>(self, lo: V, hi: V) -> (V, V) {
        use Regularity::*;
        let (zero, one) = (V::splat(0.0), V::splat(1.0));
        let (positive, negative) = (zero.below(lo), hi.below(zero));
        let clear = positive | negative;
        let (smooth, otherwise) = match self {
            Self::NonZero => (clear, zero),
            Self::Positive => (positive, zero),
            Self::NonNegative => {
                (positive, V::choose(zero.at_most(lo), V::splat(Continuous.code()), zero))
            }
            Self::Kink => (clear, V::splat(Lipschitz.code())),
            Self::Cusp => (clear, V::splat(Continuous.code())),
            Self::Jump => (clear, V::splat(Defined.code())),
            Self::Steps => (hi.round_down().below(lo), V::splat(Defined.code())),
        };
        let proven = V::choose(smooth, V::splat(Smooth.code()), otherwise);
        let somewhere = match self {
            Self::NonZero => lo.below(zero) | zero.below(hi),
            Self::Positive => zero.below(hi),
            Self::NonNegative => zero.at_most(hi),
            _ => return (proven, proven),
        };
        (proven, V::choose(somewhere, proven.greater(one), zero))
    }

    /// The regularity when the number ranges over `x`.
    #[inline]
    pub(crate) fn allows(self, x: Interval) -> Regularity {
        if x.is_empty() {
            return Regularity::Nowhere;
        }
        let (lo, hi) = self.level(x.inf(), x.sup());
        Regularity::decode(Interval::raw(lo, hi))
    }
}
