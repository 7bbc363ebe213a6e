//! The bits of the control register that turn floating-point exceptions into signals.
//!
//! The assembly is not marked free of effects on memory, so that loads, stores and calls stay on their
//! side of it.
#![allow(unsafe_code)]

pub use register::{enable_only, enabled};

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod register {
    use std::arch::asm;

    /// In MXCSR, a set bit masks its exception.
    const MASKS: u32 = 0x1f80;

    #[inline(always)]
    fn read() -> u32 {
        let mut word = 0u32;
        // SAFETY: it writes four bytes, to `word`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        word
    }

    /// A bit for each trap that is on.
    #[inline(always)]
    pub fn enabled() -> u64 {
        (!read() & MASKS).into()
    }

    #[cold]
    pub fn enable_only(traps: u64) {
        let word = (read() | MASKS) & !(traps as u32 & MASKS);
        // SAFETY: only the masks change, to the default or back to what the caller had.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    /// In FPCR, a set bit enables its trap. On most processors these always read as zero.
    const ENABLES: u64 = 0x9f00;

    #[inline(always)]
    fn read() -> u64 {
        let word;
        // SAFETY: it only reads the register.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags)) };
        word
    }

    /// A bit for each trap that is on.
    #[inline(always)]
    pub fn enabled() -> u64 {
        read() & ENABLES
    }

    #[cold]
    pub fn enable_only(traps: u64) {
        let word = (read() & !ENABLES) | (traps & ENABLES);
        // SAFETY: only the traps change, to the default or back to what the caller had.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack)) };
    }
}

/// Other processors are taken to have no traps.
#[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub fn enabled() -> u64 {
        0
    }

    pub fn enable_only(_: u64) {}
}
