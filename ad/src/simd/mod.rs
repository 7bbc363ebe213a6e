//! Vectors of doubles, and the choice of instruction set. All of the crate's `unsafe` is here.
//!
//! Code is written once over [`Vector`] and marked `#[inline(always)]`, so that it is compiled
//! inside [`Vector::enabled`] with that instruction set on. The rounding mode is never changed.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use std::cell::Cell;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Sub};
use std::sync::OnceLock;

/// The most doubles in any vector.
pub const MAX_WIDTH: usize = 8;
/// The smallest positive double.
pub const TINY: f64 = f64::from_bits(1);
/// Just over half an ulp of 1. One fused x + STEP·|x| gives the double after a normal x (Rump,
/// Zimmermann, Boldo and Melquiond, "Computing predecessor and successor in rounding to nearest").
const STEP: f64 = (f64::EPSILON / 2.0).next_up();

/// Doubles side by side. Arithmetic rounds to nearest.
///
/// # Safety
/// An implementor must have the layout of `[f64; WIDTH]`, with an alignment of at most 64 bytes.
pub unsafe trait Vector:
    Copy
    + std::fmt::Debug
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// One truth value for each lane.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask>;
    /// The number of lanes.
    const WIDTH: usize;

    /// Calls `f` out of line, with the instruction set on.
    fn enabled<R>(f: impl FnOnce() -> R) -> R;

    fn splat(x: f64) -> Self;
    /// self·b + c, with one rounding or two. Error bounds must hold for both.
    fn times_plus(self, b: Self, c: Self) -> Self;
    fn root(self) -> Self;
    fn magnitude(self) -> Self;
    fn round_down(self) -> Self;
    /// The smaller; `other` if either is NaN.
    fn lesser(self, other: Self) -> Self;
    /// The larger; `other` if either is NaN.
    fn greater(self, other: Self) -> Self;
    /// self < other; false for NaN.
    fn below(self, other: Self) -> Self::Mask;
    /// self ≤ other; false for NaN.
    fn at_most(self, other: Self) -> Self::Mask;
    fn choose(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn any(mask: Self::Mask) -> bool;
    /// 2^self, for whole numbers from −1022 to 1023.
    fn power_of_two(self) -> Self;
    /// The m in [1, 2) and the e with self = m·2^e, for a positive normal number.
    fn mantissa_and_exponent(self) -> (Self, Self);

    /// The next double up from a normal number. Zero stays, and a subnormal number may stay.
    #[inline(always)]
    fn step_up(self) -> Self {
        let x = self.greater(Self::splat(f64::MIN));
        x.magnitude().times_plus(Self::splat(STEP), x)
    }

    /// The mirror image of [`step_up`](Self::step_up).
    #[inline(always)]
    fn step_down(self) -> Self {
        let x = self.lesser(Self::splat(f64::MAX));
        x.magnitude().times_plus(Self::splat(-STEP), x)
    }

    /// An upper bound of the sum. A sum that is zero or subnormal is exact.
    #[inline(always)]
    fn add_up(self, other: Self) -> Self {
        (self + other).step_up()
    }

    /// A lower bound of the sum.
    #[inline(always)]
    fn add_down(self, other: Self) -> Self {
        (self + other).step_down()
    }

    /// Its doubles.
    #[inline(always)]
    fn lanes(&mut self) -> &mut [f64] {
        // SAFETY: the trait's contract gives it the layout of WIDTH doubles.
        unsafe { std::slice::from_raw_parts_mut(std::ptr::from_mut(self).cast(), Self::WIDTH) }
    }
}

/// Work that can be done with any vector type. `run` must be `#[inline(always)]`.
pub trait Kernel {
    fn run<V: Vector>(self);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Set {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// An instruction set that this processor runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backend(Set);

impl Backend {
    /// Every instruction set that this processor runs, slowest first.
    pub fn available() -> Vec<Self> {
        #[cfg_attr(not(target_arch = "x86_64"), allow(unused_mut))]
        let mut sets = vec![Self(Set::Portable)];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            sets.push(Self(Set::Avx2));
            if is_x86_feature_detected!("avx512f") {
                sets.push(Self(Set::Avx512));
            }
        }
        sets
    }

    /// The one in use: the available one that the environment variable `INFIMA_LANES` names, or
    /// else the fastest.
    pub fn chosen() -> Self {
        static CHOSEN: OnceLock<Backend> = OnceLock::new();
        *CHOSEN.get_or_init(|| {
            let (sets, wanted) =
                (Self::available(), std::env::var("INFIMA_LANES").unwrap_or_default());
            let named = sets.iter().find(|set| set.name().eq_ignore_ascii_case(&wanted));
            *named.or(sets.last()).unwrap_or(&Self(Set::Portable))
        })
    }

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Set::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => "avx512",
        }
    }

    pub(crate) fn width(self) -> usize {
        match self.0 {
            Set::Portable => f64::WIDTH,
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => avx2::Avx2::WIDTH,
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => avx512::Avx512::WIDTH,
        }
    }

    /// The only place that names a vector type, so that none is used on a processor without it.
    #[inline]
    pub(crate) fn run(self, kernel: impl Kernel) {
        match self.0 {
            Set::Portable => run::<f64>(kernel),
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => run::<avx2::Avx2>(kernel),
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => run::<avx512::Avx512>(kernel),
        }
    }
}

#[inline(always)]
fn run<V: Vector>(kernel: impl Kernel) {
    V::enabled(
        #[inline(always)]
        || kernel.run::<V>(),
    );
}

#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
struct Line([f64; MAX_WIDTH]);

/// Doubles, aligned so that they can be seen as vectors of any width.
#[derive(Clone, Debug, Default)]
pub struct Memory(Vec<Line>);

impl Memory {
    /// At least `len` zeros.
    pub fn new(len: usize) -> Self {
        Self(vec![Line([0.0; MAX_WIDTH]); len.div_ceil(MAX_WIDTH)])
    }

    #[inline(always)]
    pub fn doubles(&self) -> &[f64] {
        // SAFETY: a line is MAX_WIDTH doubles without padding.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), self.0.len() * MAX_WIDTH) }
    }

    #[inline(always)]
    pub fn doubles_mut(&mut self) -> &mut [f64] {
        // SAFETY: as in `doubles`, and the borrow is exclusive.
        unsafe {
            std::slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), self.0.len() * MAX_WIDTH)
        }
    }

    /// Groups of `N` vectors. They are cells, since an instruction may write the row that it reads.
    #[inline(always)]
    pub fn groups<V: Vector, const N: usize>(&mut self) -> &[Cell<[V; N]>] {
        let len = self.0.len() * MAX_WIDTH / (V::WIDTH * N);
        // SAFETY: a vector is WIDTH doubles and lines are aligned for it; any bits are valid; a cell
        // has the layout of its content; and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts(self.0.as_mut_ptr().cast(), len) }
    }
}

/// Implements the arithmetic operators of a vector type with one intrinsic each.
#[cfg(target_arch = "x86_64")]
macro_rules! operators {
    ($type:ident: $($op:ident $method:ident $intrinsic:ident),*) => {$(
        impl std::ops::$op for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: only `Backend::run` names the vector type, after detecting its instructions.
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    )*};
}
#[cfg(target_arch = "x86_64")]
use operators;

/// 2⁵². Added to a smaller whole number, it leaves that number in the low bits.
#[cfg(target_arch = "x86_64")]
const SHIFTER: f64 = (1u64 << 52) as f64;
const MANTISSA_BITS: u64 = (1 << 52) - 1;
