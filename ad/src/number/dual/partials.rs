//! A gradient and a Hessian that know their structural zeros, and the chain rule on them.

use super::block::{BlockWork, DualEntry, EntryBlock};

/// A set of variables. Variable i has bit i mod 64, so beyond 64 it may hold too many.
#[derive(Clone, Copy, Default)]
struct Support(u64);

impl Support {
    #[inline(always)]
    fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The start of each block of `width` variables that begins before `end` and holds a member.
    #[inline(always)]
    fn blocks(self, width: usize, end: usize) -> impl Iterator<Item = usize> {
        let starts = (0..end.div_ceil(width)).map(move |block| block * width);
        starts.filter(move |start| (self.0 >> (start % 64)) & ((1 << width) - 1) != 0)
    }

    /// The members before `end`.
    #[inline(always)]
    fn members(self, end: usize) -> impl Iterator<Item = usize> {
        self.blocks(1, end)
    }

    /// Itself, or nothing if it has only one member among `count` variables.
    #[inline(always)]
    fn if_several(self, count: usize) -> Self {
        if count <= 64 && self.0 & self.0.wrapping_sub(1) == 0 { Self(0) } else { self }
    }

    #[inline(always)]
    fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The derivatives by `N` variables. `R` is `N` with a Hessian, and 0 without.
#[derive(Clone, Copy)]
pub struct DualPartials<E, const N: usize, const R: usize> {
    gradient: [E; N],
    /// Kept apart, because its terms are squares, which intervals bound better than products.
    diagonal: [E; R],
    /// Row i counts before column i. Blocks spill past that, and what they leave is never read.
    lower: [[E; N]; R],
    /// Outside these sets, entries of the gradient, the diagonal and the triangle are zero.
    sloped: Support,
    curved: Support,
    coupled: Support,
}

/// A first derivative of an operation. Those of a sum need no product.
#[derive(Clone, Copy)]
pub enum ChainFactor<E> {
    One,
    MinusOne,
    Any(E),
}

impl<E: DualEntry> ChainFactor<E> {
    #[inline(always)]
    fn times<B: EntryBlock<E>>(self, x: B) -> B {
        match self {
            Self::One => x,
            Self::MinusOne => x.negated(),
            Self::Any(factor) => B::splat(factor).times(x),
        }
    }
}

/// Replaces each block of `$row` that holds a member of `$support` before `$end`.
macro_rules! update {
    ($row:expr, $support:expr, $end:expr, |$x:ident, $start:ident| $new:expr) => {
        for $start in $support.blocks(B::WIDTH, $end) {
            let $x = B::load(&$row, $start);
            $new.store(&mut $row, $start);
        }
    };
}

impl<E: DualEntry, const N: usize, const R: usize> DualPartials<E, N, R> {
    #[inline(always)]
    pub fn zero() -> Self {
        let (zero, none) = (E::zero(), Support::default());
        Self {
            gradient: [zero; N],
            diagonal: [zero; R],
            lower: [[zero; N]; R],
            sloped: none,
            curved: none,
            coupled: none,
        }
    }

    /// Makes zero derivatives those of a variable.
    #[inline(always)]
    pub fn seed(&mut self, variable: usize) {
        self.gradient[variable] = E::one();
        self.sloped = Support(1 << (variable % 64));
    }

    /// Whether all are zero by structure.
    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.sloped.is_empty()
    }

    #[inline(always)]
    pub fn first(&self, i: usize) -> E {
        self.gradient[i]
    }

    #[inline(always)]
    pub fn second(&self, i: usize, j: usize) -> E {
        if i == j { self.diagonal[i] } else { self.lower[i.max(j)][i.min(j)] }
    }

    /// Keeps its own entries or takes those of `high`, as the sign of `by` says.
    pub fn blend(&mut self, by: E, high: &Self) {
        let blend = |low: &mut [E], high: &[E]| {
            low.iter_mut().zip(high).for_each(|(low, &high)| *low = by.branch(true, *low, high));
        };
        blend(&mut self.gradient, &high.gradient);
        blend(&mut self.diagonal, &high.diagonal);
        (0..R).for_each(|i| blend(&mut self.lower[i][..i], &high.lower[i]));
        self.include(high);
    }

    #[inline(always)]
    fn include(&mut self, other: &Self) {
        self.sloped = self.sloped.with(other.sloped);
        self.curved = self.curved.with(other.curved);
        self.coupled = self.coupled.with(other.coupled);
    }

    #[inline(always)]
    fn scale_hessian<B: EntryBlock<E>>(&mut self, factor: ChainFactor<E>) {
        update!(self.diagonal, self.curved, R, |x, start| factor.times(x));
        for i in self.coupled.members(R) {
            update!(self.lower[i], self.coupled, i, |x, start| factor.times(x));
        }
    }

    #[inline(always)]
    fn add_multiple<B: EntryBlock<E>>(&mut self, factor: ChainFactor<E>, of: &Self) {
        update!(self.gradient, of.sloped, N, |x, start| {
            x.plus(factor.times(B::load(&of.gradient, start)))
        });
        update!(self.diagonal, of.curved, R, |x, start| {
            x.plus(factor.times(B::load(&of.diagonal, start)))
        });
        for i in of.coupled.members(R) {
            update!(self.lower[i], of.coupled, i, |x, start| {
                x.plus(factor.times(B::load(&of.lower[i], start)))
            });
        }
        self.include(of);
    }

    /// Adds factor·g·hᵀ to the triangle.
    #[inline(always)]
    fn add_outer<B: EntryBlock<E>>(
        &mut self,
        factor: ChainFactor<E>,
        g: SparseGradient<E, N>,
        h: SparseGradient<E, N>,
    ) {
        let coupled = g.support.with(h.support).if_several(N);
        if coupled.is_empty() {
            return;
        }
        let mut scaled = *g.entries;
        update!(scaled, g.support, N, |x, start| factor.times(x));
        for i in g.support.members(R) {
            update!(self.lower[i], h.support, i, |x, start| {
                x.plus(B::splat(scaled[i]).times(B::load(h.entries, start)))
            });
        }
        self.coupled = self.coupled.with(coupled);
    }

    /// Adds factor·g·gᵀ to the Hessian.
    #[inline(always)]
    fn add_square<B: EntryBlock<E>>(&mut self, factor: ChainFactor<E>, g: SparseGradient<E, N>) {
        update!(self.diagonal, g.support, R, |x, start| {
            x.plus(factor.times(B::load(g.entries, start).squared()))
        });
        self.curved = self.curved.with(g.support);
        self.add_outer::<B>(factor, g, g);
    }

    /// Adds factor·(g·hᵀ + h·gᵀ) to the Hessian.
    #[inline(always)]
    fn add_cross<B: EntryBlock<E>>(
        &mut self,
        factor: ChainFactor<E>,
        g: SparseGradient<E, N>,
        h: SparseGradient<E, N>,
    ) {
        let shared = Support(g.support.0 & h.support.0);
        update!(self.diagonal, shared, R, |x, start| {
            let half = factor.times(B::load(g.entries, start).times(B::load(h.entries, start)));
            x.plus(half.plus(half))
        });
        self.curved = self.curved.with(shared);
        self.add_outer::<B>(factor, g, h);
        self.add_outer::<B>(factor, h, g);
    }
}

/// A gradient.
#[derive(Clone, Copy)]
struct SparseGradient<'a, E, const N: usize> {
    entries: &'a [E; N],
    support: Support,
}

/// The chain rule for op(a), which turns the derivatives of a into those of the result.
pub struct ChainOne<'a, E, const N: usize, const R: usize> {
    pub a: &'a mut DualPartials<E, N, R>,
    pub first: ChainFactor<E>,
    /// `None` is a structural zero.
    pub second: Option<ChainFactor<E>>,
}

impl<E: DualEntry, const N: usize, const R: usize> BlockWork<E> for ChainOne<'_, E, N, R> {
    #[inline(always)]
    fn run<B: EntryBlock<E>>(self) {
        let Self { a, first, second } = self;
        let (entries, support) = (&{ a.gradient }, a.sloped);
        if !matches!(first, ChainFactor::One) {
            a.scale_hessian::<B>(first);
            update!(a.gradient, support, N, |x, start| first.times(x));
        }
        if let Some(second) = second {
            a.add_square::<B>(second, SparseGradient { entries, support });
        }
    }
}

/// The chain rule for op(a, b): that for a alone, and the terms in b.
pub struct ChainTwo<'a, E, const N: usize, const R: usize> {
    pub by_a: ChainOne<'a, E, N, R>,
    pub b: &'a DualPartials<E, N, R>,
    pub first: ChainFactor<E>,
    pub mixed: Option<ChainFactor<E>>,
    pub second: Option<ChainFactor<E>>,
}

impl<E: DualEntry, const N: usize, const R: usize> BlockWork<E> for ChainTwo<'_, E, N, R> {
    #[inline(always)]
    fn run<B: EntryBlock<E>>(self) {
        let Self { by_a, b, first, mixed, second } = self;
        let a = by_a.a;
        let g = SparseGradient { entries: &{ a.gradient }, support: a.sloped };
        let h = SparseGradient { entries: &b.gradient, support: b.sloped };
        ChainOne { a, ..by_a }.run::<B>();
        a.add_multiple::<B>(first, b);
        if let Some(mixed) = mixed {
            a.add_cross::<B>(mixed, g, h);
        }
        if let Some(second) = second {
            a.add_square::<B>(second, h);
        }
    }
}

/// Adds or subtracts the derivatives of the second.
pub struct ChainSum<'a, E, const N: usize, const R: usize, const MINUS: bool>(
    pub &'a mut DualPartials<E, N, R>,
    pub &'a DualPartials<E, N, R>,
);

impl<E: DualEntry, const N: usize, const R: usize, const MINUS: bool> BlockWork<E>
    for ChainSum<'_, E, N, R, MINUS>
{
    #[inline(always)]
    fn run<B: EntryBlock<E>>(self) {
        self.0.add_multiple::<B>(
            if MINUS { ChainFactor::MinusOne } else { ChainFactor::One },
            self.1,
        );
    }
}
