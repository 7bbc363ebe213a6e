//! Four doubles with AVX2 and FMA.
//!
//! Every `unsafe` block below calls intrinsics of that instruction set and touches no memory. It
//! is sound because only `Backend::run` names this type, after it has detected the set.
#![allow(clippy::undocumented_unsafe_blocks)]

use std::arch::x86_64::*;

use super::{Doubles, MANTISSA_BITS, SHIFTER, Vector, operators};

#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Avx2(__m256d);

operators!(Avx2: Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd);

#[derive(Clone, Copy)]
pub struct Avx2Mask(__m256d);

operators!(Avx2Mask: BitAnd bitand _mm256_and_pd, BitOr bitor _mm256_or_pd);

impl std::ops::Neg for Avx2 {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(unsafe { _mm256_xor_pd(self.0, _mm256_set1_pd(-0.0)) })
    }
}

#[inline(never)]
#[target_feature(enable = "avx2,fma")]
fn enabled<R>(f: impl FnOnce() -> R) -> R {
    f()
}

impl Doubles for Avx2 {
    type Mask = Avx2Mask;

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self(unsafe { _mm256_set1_pd(x) })
    }

    #[inline(always)]
    fn times_plus(self, b: Self, c: Self) -> Self {
        Self(unsafe { _mm256_fmadd_pd(self.0, b.0, c.0) })
    }

    #[inline(always)]
    fn root(self) -> Self {
        Self(unsafe { _mm256_sqrt_pd(self.0) })
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self(unsafe { _mm256_min_pd(self.0, other.0) })
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self(unsafe { _mm256_max_pd(self.0, other.0) })
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        Self(unsafe { _mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0) })
    }

    #[inline(always)]
    fn round_down(self) -> Self {
        Self(unsafe { _mm256_floor_pd(self.0) })
    }

    #[inline(always)]
    fn below(self, other: Self) -> Avx2Mask {
        Avx2Mask(unsafe { _mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0) })
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> Avx2Mask {
        Avx2Mask(unsafe { _mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0) })
    }

    #[inline(always)]
    fn choose(mask: Avx2Mask, yes: Self, no: Self) -> Self {
        Self(unsafe { _mm256_blendv_pd(no.0, yes.0, mask.0) })
    }
}

// SAFETY: the register type has the layout of 4 doubles.
unsafe impl Vector for Avx2 {
    const WIDTH: usize = 4;

    #[inline(always)]
    fn enabled<R>(f: impl FnOnce() -> R) -> R {
        unsafe { enabled(f) }
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        let biased = self + Self::splat(SHIFTER + 1023.0);
        Self(unsafe { _mm256_castsi256_pd(_mm256_slli_epi64::<52>(_mm256_castpd_si256(biased.0))) })
    }

    #[inline(always)]
    fn mantissa_and_exponent(self) -> (Self, Self) {
        unsafe {
            let bits = _mm256_castpd_si256(self.0);
            let fraction = _mm256_and_si256(
                bits,
                _mm256_castpd_si256(Self::splat(f64::from_bits(MANTISSA_BITS)).0),
            );
            let mantissa = _mm256_or_si256(fraction, _mm256_castpd_si256(Self::splat(1.0).0));
            let biased = _mm256_or_si256(
                _mm256_srli_epi64::<52>(bits),
                _mm256_castpd_si256(Self::splat(SHIFTER).0),
            );
            (
                Self(_mm256_castsi256_pd(mantissa)),
                Self(_mm256_castsi256_pd(biased)) - Self::splat(SHIFTER + 1023.0),
            )
        }
    }

    #[inline(always)]
    fn any(mask: Avx2Mask) -> bool {
        unsafe { _mm256_movemask_pd(mask.0) != 0 }
    }
}
