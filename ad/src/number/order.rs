//! The compiler's error for `<` on a number that has no order.
//!
//! `PartialOrd` is implemented under a condition that never holds, so that the error is about that
//! condition and can say what to write. In a generic function the compiler only suggests the bound
//! `T: PartialOrd`. The message then comes where that function is given such a number.

use std::cmp::Ordering;
use std::marker::PhantomData;

use crate::{Dual, Expr, Interval, Scalar, Series};

#[diagnostic::on_unimplemented(
    message = "a `Real` has no order: use `select` in place of `if` and `<`",
    label = "this may stand for many numbers, on both sides of the comparison",
    note = "write `if a <= b {{ c }} else {{ d }}` as `(a - b).select(c, d)`, or use `min`, `max` or `abs`",
    note = "to compare an `Interval`, use its `inf()` and `sup()`"
)]
pub trait Ordered {}

/// A comparison with an `R`.
pub struct Comparison<R>(PhantomData<R>);

// With fewer than two, the compiler would settle the condition before it knows `R`, and say less.
#[diagnostic::do_not_recommend]
impl Ordered for Comparison<()> {}
#[diagnostic::do_not_recommend]
impl Ordered for Comparison<[(); 0]> {}

macro_rules! unordered {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        #[doc(hidden)]
        impl<R, $($generics)*> PartialOrd<R> for $type
        where
            Comparison<R>: Ordered,
            Self: PartialEq<R>,
        {
            fn partial_cmp(&self, _: &R) -> Option<Ordering> {
                None
            }
        }
    )*};
}

unordered!(
    [] Expr,
    [] Interval,
    [T: Scalar, const N: usize, const ROWS: usize] Dual<T, N, ROWS>,
    [T: Scalar, const N: usize] Series<T, N>
);
