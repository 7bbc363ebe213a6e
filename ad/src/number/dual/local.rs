//! One operation's value, regularity and derivatives by its own arguments.
//!
//! Nothing here depends on the dimension, so duals of every size share this code.

use super::block::DualEntry;
use crate::ops::regularity::Guard;
use crate::ops::{Binary, Unary};
use crate::{Regularity, Scalar};

/// An operation at its arguments, with `FIRST` first and `SECOND` second derivatives.
pub struct LocalDerivatives<T: Scalar, const FIRST: usize, const SECOND: usize> {
    pub value: T,
    pub regularity: Regularity,
    pub first: [T::Entry; FIRST],
    /// `None` is a structural zero, or was not asked for.
    pub second: [Option<T::Entry>; SECOND],
}

/// What a guard allows. An operation on constants has no kinks or jumps.
#[inline(always)]
pub fn allowed<T: Scalar>(guard: Option<(Guard, T)>, varies: bool) -> Regularity {
    let allowed = guard.map(|(guard, x)| guard.allows(x.bounds()));
    allowed.filter(|&allowed| varies || allowed < Regularity::Defined).unwrap_or(Regularity::Smooth)
}

/// op(x), with derivatives if x `varies`, and a second one if `curved`.
#[inline(always)]
pub fn unary<T: Scalar>(op: Unary, x: T, varies: bool, curved: bool) -> LocalDerivatives<T, 1, 1> {
    let (value, regularity) = (x.value_of_unary(op), allowed(op.guard(x), varies));
    let (x, y) = (x.entry(), value.entry());
    let first = if varies { op.first(x, y).or_any() } else { y };
    let second =
        if varies && curved { op.second(x, y, first).map(DualEntry::or_any) } else { None };
    LocalDerivatives { value, regularity, first: [first], second: [second] }
}

/// [`unary`], for an operation that costs more than the call.
#[inline(never)]
pub fn any_unary<T: Scalar>(
    op: Unary,
    x: T,
    varies: bool,
    curved: bool,
) -> LocalDerivatives<T, 1, 1> {
    unary(op, x, varies, curved)
}

/// op(a, b), with the derivatives by the arguments that vary, and second ones if `curved`.
#[inline(never)]
pub fn binary<T: Scalar>(
    op: Binary,
    a: T,
    b: T,
    varies: [bool; 2],
    curved: bool,
) -> LocalDerivatives<T, 2, 3> {
    let value = a.value_of_binary(op, b);
    let [one, other] = op.guards(a, b).map(|guard| allowed(guard, varies[0] || varies[1]));
    let (a, b, y) = (a.entry(), b.entry(), value.entry());
    let first = [0, 1].map(|side| if varies[side] { op.first(side, a, b, y).or_any() } else { y });
    let second = [0, 1, 2].map(|by_b: usize| {
        let needed = curved && varies[by_b / 2] && varies[by_b.div_ceil(2)];
        if needed { op.second(by_b, a, b, y).map(DualEntry::or_any) } else { None }
    });
    LocalDerivatives { value, regularity: one.min(other), first, second }
}
