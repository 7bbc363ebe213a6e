//! Eight doubles with AVX-512F. Bounds use its embedded rounding.
//!
//! Every `unsafe` block below calls intrinsics of that instruction set and touches no memory. It
//! is sound because only `Backend::run` names this type, after it has detected the set.
#![allow(clippy::undocumented_unsafe_blocks)]

use std::arch::x86_64::*;

use super::{Doubles, MANTISSA_BITS, NAN_TO_ZERO, SHIFTER, Vector, operators};

#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Avx512(__m512d);

operators!(Avx512: Add add _mm512_add_pd, Sub sub _mm512_sub_pd, Mul mul _mm512_mul_pd, Div div _mm512_div_pd);

const UP: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
const DOWN: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;

/// Implements the two bounds of each operation with one intrinsic.
macro_rules! directed {
    ($($up:ident, $down:ident: $intrinsic:ident($($other:ident)?);)*) => {$(
        #[inline(always)]
        fn $up(self $(, $other: Self)?) -> Self {
            Self(unsafe { $intrinsic::<UP>(self.0 $(, $other.0)?) })
        }

        #[inline(always)]
        fn $down(self $(, $other: Self)?) -> Self {
            Self(unsafe { $intrinsic::<DOWN>(self.0 $(, $other.0)?) })
        }
    )*};
}

impl std::ops::Neg for Avx512 {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::splat(-0.0) - self
    }
}

#[inline(never)]
#[target_feature(enable = "avx512f,avx2,fma")]
fn enabled<R>(f: impl FnOnce() -> R) -> R {
    f()
}

impl Doubles for Avx512 {
    type Mask = __mmask8;
    const DIRECTED: bool = true;

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self(unsafe { _mm512_set1_pd(x) })
    }

    #[inline(always)]
    fn times_plus(self, b: Self, c: Self) -> Self {
        Self(unsafe { _mm512_fmadd_pd(self.0, b.0, c.0) })
    }

    #[inline(always)]
    fn root(self) -> Self {
        Self(unsafe { _mm512_sqrt_pd(self.0) })
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self(unsafe { _mm512_min_pd(self.0, other.0) })
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self(unsafe { _mm512_max_pd(self.0, other.0) })
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        Self(unsafe { _mm512_abs_pd(self.0) })
    }

    #[inline(always)]
    fn round_down(self) -> Self {
        Self(unsafe { _mm512_roundscale_pd::<DOWN>(self.0) })
    }

    #[inline(always)]
    fn below(self, other: Self) -> __mmask8 {
        unsafe { _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0) }
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> __mmask8 {
        unsafe { _mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0) }
    }

    #[inline(always)]
    fn choose(mask: __mmask8, yes: Self, no: Self) -> Self {
        Self(unsafe { _mm512_mask_blend_pd(mask, no.0, yes.0) })
    }

    #[inline(always)]
    fn or_zero(self) -> Self {
        let table = unsafe { _mm512_set1_epi64(NAN_TO_ZERO as i64) };
        Self(unsafe { _mm512_fixupimm_pd::<0>(self.0, self.0, table) })
    }

    directed! {
        add_up, add_down: _mm512_add_round_pd(other);
        mul_up, mul_down: _mm512_mul_round_pd(other);
        div_up, div_down: _mm512_div_round_pd(other);
        root_up, root_down: _mm512_sqrt_round_pd();
    }
}

// SAFETY: the register type has the layout of 8 doubles.
unsafe impl Vector for Avx512 {
    const WIDTH: usize = 8;

    #[inline(always)]
    fn enabled<R>(f: impl FnOnce() -> R) -> R {
        unsafe { enabled(f) }
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        let biased = self + Self::splat(SHIFTER + 1023.0);
        Self(unsafe { _mm512_castsi512_pd(_mm512_slli_epi64::<52>(_mm512_castpd_si512(biased.0))) })
    }

    #[inline(always)]
    fn mantissa_and_exponent(self) -> (Self, Self) {
        unsafe {
            let bits = _mm512_castpd_si512(self.0);
            let fraction = _mm512_and_si512(
                bits,
                _mm512_castpd_si512(Self::splat(f64::from_bits(MANTISSA_BITS)).0),
            );
            let mantissa = _mm512_or_si512(fraction, _mm512_castpd_si512(Self::splat(1.0).0));
            let biased = _mm512_or_si512(
                _mm512_srli_epi64::<52>(bits),
                _mm512_castpd_si512(Self::splat(SHIFTER).0),
            );
            (
                Self(_mm512_castsi512_pd(mantissa)),
                Self(_mm512_castsi512_pd(biased)) - Self::splat(SHIFTER + 1023.0),
            )
        }
    }

    #[inline(always)]
    fn any(mask: __mmask8) -> bool {
        mask != 0
    }
}
