//! The derivative rules and the guards of the operations, on the lanes.
//!
//! The table has hundreds of products and quotients. To inline each of them for each instruction set
//! would give the compiler more code than all the rest of the crate. So here every operation is a
//! function call, which costs little beside the elementary functions around it.

use super::{Span, binary_out_of_line, unary_out_of_line};
use crate::number::constant::Constant;
use crate::number::real::{Primitive, impl_real};
use crate::ops::regularity::Guard;
use crate::ops::{Binary, Call, Unary};
use crate::simd::Vector;
use crate::{Interval, Regularity};

/// A span whose operations are not inlined.
#[derive(Clone, Copy, Debug)]
struct Outlined<V>(Span<V>);

impl<V: Vector> PartialEq for Outlined<V> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<V: Vector> Primitive for Outlined<V> {
    #[inline(always)]
    fn constant(constant: Constant) -> Self {
        Self(Span::constant(constant))
    }

    fn bounds(self) -> Interval {
        self.0.bounds()
    }

    #[inline(always)]
    fn unary(self, op: Unary) -> Self {
        Self(unary_out_of_line(op, self.0))
    }

    #[inline(always)]
    fn binary(self, op: Binary, other: Self) -> Self {
        Self(binary_out_of_line(op, self.0, other.0))
    }

    #[inline(always)]
    fn branch(self, blend: bool, low: Self, high: Self) -> Self {
        Self(self.0.either(blend, low.0, high.0))
    }

    fn results_of(call: &Call, arguments: &[Self]) -> Vec<Self> {
        let spans: Vec<_> = arguments.iter().map(|x| x.0).collect();
        Span::results_of(call, &spans).into_iter().map(Self).collect()
    }
}

impl_real!([V: Vector] Outlined<V>);

/// The code of the regularity that a guard proves.
#[inline(always)]
fn allowed<V: Vector>(guard: Option<(Guard, Outlined<V>)>) -> V {
    match guard {
        Some((guard, Outlined(x))) => guard.level(x.lo, x.hi).0,
        None => V::splat(Regularity::Smooth.code()),
    }
}

impl<V: Vector> Span<V> {
    /// The code of the regularity of `op` on it.
    #[inline(always)]
    pub(crate) fn regularity_of(self, op: Unary) -> V {
        V::enabled(
            #[inline(always)]
            move || allowed(op.guard(Outlined(self))),
        )
    }

    /// The value of `op` on it and the first two derivatives. `None` is a structural zero.
    #[inline(always)]
    pub(crate) fn derivatives_of(self, op: Unary) -> (Self, Self, Option<Self>) {
        V::enabled(
            #[inline(always)]
            move || {
                let (x, y) = (Outlined(self), Outlined(self).unary(op));
                let first = op.first(x, y);
                (y.0, first.0, op.second(x, y, first).map(|second| second.0))
            },
        )
    }

    /// The value of op(self, other), its derivative by each, and the code of its regularity.
    #[inline(always)]
    pub(crate) fn partials_of(self, op: Binary, other: Self) -> (Self, [Self; 2], V) {
        V::enabled(
            #[inline(always)]
            move || {
                let (a, b) = (Outlined(self), Outlined(other));
                let (y, [one, another]) = (a.binary(op, b), op.guards(a, b));
                let mut slopes = [y.0; 2];
                for (side, slope) in slopes.iter_mut().enumerate() {
                    *slope = op.first(side, a, b, y).0;
                }
                (y.0, slopes, allowed(one).lesser(allowed(another)))
            },
        )
    }
}
