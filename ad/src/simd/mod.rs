//! Vectors of doubles, and the choice of instruction set.
//!
//! Code is written once over [`Vector`] and marked `#[inline(always)]`, so that it is compiled
//! inside [`Vector::enabled`] with that instruction set on. It never changes the rounding mode.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod doubles;
mod portable;

use std::cell::Cell;

use crate::budget::Charge;
use std::sync::OnceLock;

pub use doubles::Doubles;

/// The most doubles in any vector.
pub const MAX_WIDTH: usize = 8;
/// The smallest positive double.
pub const TINY: f64 = f64::from_bits(1);

/// Doubles side by side, in a register.
///
/// # Safety
/// An implementor must have the layout of `[f64; WIDTH]`, with an alignment of at most 64 bytes.
pub unsafe trait Vector: Doubles + std::fmt::Debug + Send + Sync + 'static {
    /// The number of lanes.
    const WIDTH: usize;

    /// Calls `f` out of line, with the instruction set on.
    fn enabled<R>(f: impl FnOnce() -> R) -> R;

    fn any(mask: Self::Mask) -> bool;
    /// 2^self, for whole numbers from −1022 to 1023.
    fn power_of_two(self) -> Self;
    /// The m in [1, 2) and the e with self = m·2^e, for a positive normal number.
    fn mantissa_and_exponent(self) -> (Self, Self);

    #[inline(always)]
    fn all(mask: Self::Mask) -> bool {
        let zero = Self::splat(0.0);
        !Self::any(zero.below(Self::choose(mask, zero, Self::splat(1.0))))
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
enum InstructionSet {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// An instruction set that this processor runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backend(InstructionSet);

impl Backend {
    /// Every instruction set that this processor runs, slowest first.
    pub fn available() -> Vec<Self> {
        #[cfg_attr(not(target_arch = "x86_64"), allow(unused_mut))]
        let mut sets = vec![Self(InstructionSet::Portable)];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            sets.push(Self(InstructionSet::Avx2));
            if is_x86_feature_detected!("avx512f") {
                sets.push(Self(InstructionSet::Avx512));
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
            *named.or(sets.last()).unwrap_or(&Self(InstructionSet::Portable))
        })
    }

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self.0 {
            InstructionSet::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => "avx512",
        }
    }

    pub(crate) fn width(self) -> usize {
        match self.0 {
            InstructionSet::Portable => f64::WIDTH,
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => avx2::Avx2::WIDTH,
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => avx512::Avx512::WIDTH,
        }
    }

    /// The only place that names a vector type, so that none is used on a processor without it.
    #[inline]
    pub(crate) fn run(self, kernel: impl Kernel) {
        match self.0 {
            InstructionSet::Portable => run::<f64>(kernel),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => run::<avx2::Avx2>(kernel),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => run::<avx512::Avx512>(kernel),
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
struct CacheLine([f64; MAX_WIDTH]);

/// Doubles, aligned so that they can be seen as vectors of any width.
#[derive(Clone, Debug, Default)]
pub struct Memory(Vec<CacheLine>, #[expect(dead_code, reason = "it is only held")] Charge);

impl Memory {
    /// At least `len` zeros.
    pub fn new(len: usize) -> Self {
        let lines = len.div_ceil(MAX_WIDTH);
        Self(vec![CacheLine([0.0; MAX_WIDTH]); lines], Charge::new(lines * size_of::<CacheLine>()))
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
/// The table with which AVX-512's fix-up instruction turns NaN into zero and leaves all else.
#[cfg(target_arch = "x86_64")]
pub(crate) const NAN_TO_ZERO: u64 = 0x1111_1188;
