//! The numbers inside a dual, and arithmetic on several neighbouring ones at once.

use crate::number::interval::portable;
use crate::number::real::Primitive;
use crate::number::span::{FastInterval, Span};
use crate::ops::{Binary, Unary};
use crate::simd::{Backend, Kernel, Vector};
use crate::{Interval, Real};

/// What duals need of a [`Scalar`](crate::Scalar).
pub trait DualScalar: Primitive {
    /// How a derivative is held. It is never empty.
    #[doc(hidden)]
    type Entry: DualEntry;

    #[doc(hidden)]
    fn entry(self) -> Self::Entry;

    #[doc(hidden)]
    fn from_entry(entry: Self::Entry) -> Self;

    /// The same bits as `unary`, by the fastest route.
    #[doc(hidden)]
    #[inline(always)]
    fn value_of_unary(self, op: Unary) -> Self {
        self.unary(op)
    }

    /// The same bits as `binary`, by the fastest route.
    #[doc(hidden)]
    #[inline]
    fn value_of_binary(self, op: Binary, other: Self) -> Self {
        self.binary(op, other)
    }
}

impl DualScalar for f64 {
    type Entry = Self;

    #[inline(always)]
    fn entry(self) -> Self {
        self
    }

    #[inline(always)]
    fn from_entry(entry: Self) -> Self {
        entry
    }
}

impl DualScalar for Interval {
    type Entry = FastInterval;

    #[inline(always)]
    fn entry(self) -> FastInterval {
        self.into()
    }

    #[inline(always)]
    fn from_entry(entry: FastInterval) -> Self {
        Self::raw(entry.lo, entry.hi)
    }

    #[inline(always)]
    fn value_of_unary(self, op: Unary) -> Self {
        if op == Unary::Sqr { portable::sqr(self) } else { self.unary(op) }
    }

    #[inline]
    fn value_of_binary(self, op: Binary, other: Self) -> Self {
        match op {
            Binary::Add => portable::add(self, other),
            Binary::Sub => portable::add(self, -other),
            Binary::Mul => portable::mul(self, other),
            _ => self.binary(op, other),
        }
    }
}

/// One derivative.
pub trait DualEntry: Real {
    /// What stands for the result of a rule, which may be undefined where its function is not.
    fn or_any(self) -> Self;

    /// Runs the work with the widest blocks there are.
    fn work(work: impl BlockWork<Self>);
}

/// Work that can be done with any kind of block. `run` must be `#[inline(always)]`.
pub trait BlockWork<E> {
    fn run<B: EntryBlock<E>>(self);
}

/// `WIDTH` neighbouring entries. In a product, zero times anything is zero.
pub trait EntryBlock<E>: Copy {
    const WIDTH: usize;

    fn splat(x: E) -> Self;
    /// At most `WIDTH` entries, and zeros after them.
    fn gather(entries: &[E]) -> Self;
    /// Writes at most `WIDTH` entries.
    fn scatter(self, entries: &mut [E]);
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn negated(self) -> Self;
    fn squared(self) -> Self;

    /// The block at `start`, a multiple of `WIDTH`. Both lengths are known when compiling.
    #[inline(always)]
    fn load<const N: usize>(row: &[E; N], start: usize) -> Self {
        if start + Self::WIDTH <= N {
            Self::gather(&row[start..][..Self::WIDTH])
        } else {
            Self::gather(&row[N - N % Self::WIDTH..])
        }
    }

    #[inline(always)]
    fn store<const N: usize>(self, row: &mut [E; N], start: usize) {
        if start + Self::WIDTH <= N {
            self.scatter(&mut row[start..][..Self::WIDTH]);
        } else {
            self.scatter(&mut row[N - N % Self::WIDTH..]);
        }
    }
}

impl DualEntry for f64 {
    #[inline(always)]
    fn or_any(self) -> Self {
        if self.is_nan() { 0.0 } else { self }
    }

    #[inline(always)]
    fn work(work: impl BlockWork<Self>) {
        work.run::<[f64; 4]>();
    }
}

/// a·b, where zero times infinity is zero, as it is for intervals.
#[inline(always)]
pub fn product(a: f64, b: f64) -> f64 {
    if (a == 0.0) | (b == 0.0) { 0.0 } else { a * b }
}

impl EntryBlock<f64> for [f64; 4] {
    const WIDTH: usize = 4;

    #[inline(always)]
    fn splat(x: f64) -> Self {
        [x; 4]
    }

    #[inline(always)]
    fn gather(entries: &[f64]) -> Self {
        std::array::from_fn(|k| entries.get(k).copied().unwrap_or(0.0))
    }

    #[inline(always)]
    fn scatter(self, entries: &mut [f64]) {
        entries.copy_from_slice(&self[..entries.len()]);
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        std::array::from_fn(|k| self[k] + other[k])
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        std::array::from_fn(|k| product(self[k], other[k]))
    }

    #[inline(always)]
    fn negated(self) -> Self {
        std::array::from_fn(|k| -self[k])
    }

    #[inline(always)]
    fn squared(self) -> Self {
        std::array::from_fn(|k| self[k] * self[k])
    }
}

impl DualEntry for FastInterval {
    #[inline(always)]
    fn or_any(self) -> Self {
        self
    }

    #[inline(always)]
    fn work(work: impl BlockWork<Self>) {
        struct OnSpans<W>(W);
        impl<W: BlockWork<FastInterval>> Kernel for OnSpans<W> {
            #[inline(always)]
            fn run<V: Vector>(self) {
                self.0.run::<Span<V>>();
            }
        }
        Backend::chosen().run(OnSpans(work));
    }
}

impl<V: Vector> EntryBlock<FastInterval> for Span<V> {
    const WIDTH: usize = V::WIDTH;

    #[inline(always)]
    fn splat(x: FastInterval) -> Self {
        Self::new(V::splat(x.lo), V::splat(x.hi))
    }

    #[inline(always)]
    fn gather(entries: &[FastInterval]) -> Self {
        let mut block = Self::point(V::splat(0.0));
        for (k, x) in entries.iter().enumerate() {
            (block.lo.lanes()[k], block.hi.lanes()[k]) = (x.lo, x.hi);
        }
        block
    }

    #[inline(always)]
    fn scatter(mut self, entries: &mut [FastInterval]) {
        for (k, x) in entries.iter_mut().enumerate() {
            *x = FastInterval::new(self.lo.lanes()[k], self.hi.lanes()[k]);
        }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Span::plus(self, other)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Span::times(self, other)
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Span::negated(self)
    }

    #[inline(always)]
    fn squared(self) -> Self {
        Span::squared(self)
    }
}
