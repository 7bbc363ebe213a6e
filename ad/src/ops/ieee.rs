//! `pow` and `atan2` on the wider domains that IEEE 754 gives them, and with it C, NumPy and AMPL.
//!
//! The special cases are branches, which cost time. So each function takes an enclosure of each
//! operand, and leaves out the cases that those cannot reach. [`Interval::ENTIRE`] always serves.

use crate::{Interval, Real};

/// xʸ, which beyond the domain of [`Real::pow`] is 1 for 0⁰, and is defined for a negative x where y
/// is whole. It is right wherever x lies in `bases` and y in `exponents`.
pub fn power<T: Real>(x: T, y: T, [bases, exponents]: [Interval; 2]) -> T {
    if exponents.is_singleton() && exponents.mag() <= i32::MAX.into() {
        let p = exponents.inf();
        return if p == 0.5 { x.sqrt() } else { x.powf(p) } + domain_of(y);
    }
    if bases == Interval::ZERO {
        return y.select(domain_of(y.sqrt()) + 1.0, T::zero()) + domain_of(x);
    }
    let mut power = x.pow(y);
    if bases.contains(0.0) && exponents.contains(0.0) {
        power = x.select(y.abs().select(T::one(), power), power);
    }
    if bases.inf() < 0.0 && exponents.inf().ceil() <= exponents.sup() {
        let (sign, undefined) = ((T::pi() * y.floor()).cos(), T::from(-1.0).sqrt());
        power = (-x).select(power, (y - y.floor()).select((-x).pow(y) * sign, undefined));
    }
    power
}

/// [`Real::atan2`], and 0 at the origin. It is right wherever y and x lie in `ranges`.
pub fn atan2<T: Real>(y: T, x: T, ranges: [Interval; 2]) -> T {
    let reaches_origin = ranges.iter().all(|range| range.contains(0.0));
    if reaches_origin { y.hypot(x).select(T::zero(), y.atan2(x)) } else { y.atan2(x) }
}

/// Zero wherever `x` is defined.
fn domain_of<T: Real>(x: T) -> T {
    x * 0.0
}
