//! One double as a vector of one lane.

use super::doubles::STEP;
use super::{Doubles, MANTISSA_BITS, Vector};

const FUSED: bool = cfg!(any(target_feature = "fma", target_arch = "aarch64"));

impl Doubles for f64 {
    type Mask = bool;

    #[inline(always)]
    fn splat(x: f64) -> Self {
        x
    }

    #[inline(always)]
    fn times_plus(self, b: Self, c: Self) -> Self {
        if FUSED { self.mul_add(b, c) } else { self * b + c }
    }

    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn round_down(self) -> Self {
        self.floor()
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn below(self, other: Self) -> bool {
        self < other
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> bool {
        self <= other
    }

    #[inline(always)]
    fn choose(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }

    #[inline(always)]
    fn step_up(self) -> Self {
        let x = self.greater(f64::MIN);
        match () {
            () if FUSED => x.abs().mul_add(STEP, x),
            () if x == 0.0 => x,
            () => x.next_up(),
        }
    }

    #[inline(always)]
    fn step_down(self) -> Self {
        -(-self).step_up()
    }
}

// SAFETY: a double has the layout of an array of one.
unsafe impl Vector for f64 {
    const WIDTH: usize = 1;

    #[inline(never)]
    fn enabled<R>(f: impl FnOnce() -> R) -> R {
        f()
    }

    #[inline(always)]
    fn any(mask: bool) -> bool {
        mask
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        f64::from_bits(((self + 1023.0) as u64) << 52)
    }

    #[inline(always)]
    fn mantissa_and_exponent(self) -> (Self, Self) {
        let bits = self.to_bits();
        (f64::from_bits(bits & MANTISSA_BITS | 1f64.to_bits()), (bits >> 52) as f64 - 1023.0)
    }
}
