//! The basic operations, from inari.

use super::Interval;

impl From<inari::Interval> for Interval {
    #[inline]
    fn from(x: inari::Interval) -> Self {
        Self::raw(x.inf(), x.sup())
    }
}

impl From<Interval> for inari::Interval {
    #[inline]
    fn from(x: Interval) -> Self {
        Self::try_from((x.lo, x.hi)).unwrap_or(Self::EMPTY)
    }
}

#[inline]
fn lift(x: Interval) -> inari::Interval {
    x.into()
}

#[inline]
pub fn add(a: Interval, b: Interval) -> Interval {
    (lift(a) + lift(b)).into()
}

#[inline]
pub fn mul(a: Interval, b: Interval) -> Interval {
    (lift(a) * lift(b)).into()
}

#[inline]
pub fn div(a: Interval, b: Interval) -> Interval {
    (lift(a) / lift(b)).into()
}

#[inline]
pub fn sqr(x: Interval) -> Interval {
    lift(x).sqr().into()
}

#[inline]
pub fn sqrt(x: Interval) -> Interval {
    lift(x).sqrt().into()
}

#[cfg(test)]
mod tests {
    use super::super::portable;
    use super::*;

    /// Exponents crowd at both ends of the range and in the middle, so that results overflow,
    /// underflow and cancel. Short mantissas make some of them exact.
    fn any_interval(rng: &mut fastrand::Rng) -> Interval {
        let mut end = || {
            let exponents = [0..3, 0..130, 480..560, 1020..1026, 1500..1540, 2044..2048, 0..2048];
            let exponent = exponents[rng.usize(..exponents.len())].clone();
            let mantissa = rng.u64(..1 << 52) & (u64::MAX << [0, 0, 48, 52][rng.usize(..4)]);
            let size = f64::from_bits(rng.u64(exponent) << 52 | mantissa).min(f64::INFINITY);
            if rng.bool() { size } else { -size }
        };
        let (a, b) = (end(), end());
        Interval::between(a.min(b), a.max(b))
    }

    #[test]
    fn the_stand_in_gives_the_same_bits() {
        let mut rng = fastrand::Rng::with_seed(1788);
        let bits = |x: Interval| [x.inf().to_bits(), x.sup().to_bits()];
        for _ in 0..500_000 {
            let (a, b) = (any_interval(&mut rng), any_interval(&mut rng));
            assert_eq!(bits(portable::add(a, b)), bits(add(a, b)), "{a:?} + {b:?}");
            assert_eq!(bits(portable::mul(a, b)), bits(mul(a, b)), "{a:?} * {b:?}");
            assert_eq!(bits(portable::div(a, b)), bits(div(a, b)), "{a:?} / {b:?}");
            assert_eq!(bits(portable::sqr(a)), bits(sqr(a)), "sqr {a:?}");
            assert_eq!(bits(portable::sqrt(a)), bits(sqrt(a)), "sqrt {a:?}");
        }
    }
}
