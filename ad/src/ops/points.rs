//! The operations at points that need no library, for any number of lanes.
//!
//! NaN stands for "undefined" and always carries through.

use super::{Binary, Unary};
use crate::simd::Doubles;

/// `y`, or NaN where `x` is.
#[inline(always)]
fn where_defined<V: Doubles>(x: V, y: V) -> V {
    V::choose(x.at_most(x), y, x)
}

#[inline(always)]
pub(crate) fn min<V: Doubles>(a: V, b: V) -> V {
    where_defined(a, a.lesser(b))
}

#[inline(always)]
pub(crate) fn max<V: Doubles>(a: V, b: V) -> V {
    where_defined(a, a.greater(b))
}

/// `low` where `by` ≤ 0, and `high` where it is positive.
#[inline(always)]
pub(crate) fn branch<V: Doubles>(by: V, low: V, high: V) -> V {
    where_defined(by, V::choose(by.at_most(V::splat(0.0)), low, high))
}

/// xⁿ by repeated squaring.
#[inline(always)]
pub(crate) fn power<V: Doubles>(x: V, n: i32) -> V {
    let (one, m) = (V::splat(1.0), n.unsigned_abs());
    let Some(top) = m.checked_ilog2() else { return where_defined(x, one) };
    let (mut square, mut y) = (x, x);
    for bit in 1..=top {
        square = square * square;
        if m >> bit & 1 == 1 {
            y = if bit == m.trailing_zeros() { square } else { y * square };
        }
    }
    if n < 0 { one / y } else { y }
}

/// The same bits as [`Unary::at`], if the operation needs no library.
#[inline(always)]
pub(crate) fn basic_unary<V: Doubles>(op: Unary, x: V) -> Option<V> {
    Some(match op {
        Unary::Neg => -x,
        Unary::Sqr => x * x,
        Unary::Recip => V::splat(1.0) / x,
        Unary::Sqrt => x.root(),
        Unary::Powi(n) => power(x, n),
        Unary::Abs => x.magnitude(),
        Unary::Floor => x.round_down(),
        Unary::Guard(guard) => guard.level(x, x).0,
        _ => return None,
    })
}

/// The same bits as [`Binary::at`], if the operation needs no library.
#[inline(always)]
pub(crate) fn basic_binary<V: Doubles>(op: Binary, a: V, b: V) -> Option<V> {
    Some(match op {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        Binary::Div => a / b,
        Binary::Min => min(a, b),
        Binary::Max => max(a, b),
        Binary::Pow | Binary::Atan2 | Binary::Hypot => return None,
    })
}
