//! Approximate equality, as the `approx` crate defines it: bound by bound, and entry by entry.

use approx::{AbsDiffEq, RelativeEq, UlpsEq};

use super::dual::comparison::note_undecided;
use crate::{Dual, Interval, Scalar, Series};

/// Whether all corresponding bounds are equal or `close`. NaN is close to nothing.
fn all_close<T: Scalar>(
    a: impl IntoIterator<Item = T>,
    b: impl IntoIterator<Item = T>,
    close: impl Fn(&f64, &f64) -> bool,
) -> bool {
    a.into_iter().zip(b).all(|(a, b)| {
        let ends = |x: T| [x.bounds().inf(), x.bounds().sup()];
        let near = |(a, b): (f64, f64)| a == b || close(&a, &b);
        a == b || !a.is_undefined() && ends(a).into_iter().zip(ends(b)).all(near)
    })
}

/// The parts of a dual or a series that is compared. A function that is being evaluated may branch on that.
fn compared<I>(parts: I) -> I {
    note_undecided();
    parts
}

macro_rules! impl_approx {
    ([$($generics:tt)*] $type:ty, $parts:expr) => {
        impl<$($generics)*> AbsDiffEq for $type {
            type Epsilon = f64;

            fn default_epsilon() -> f64 {
                f64::default_epsilon()
            }

            fn abs_diff_eq(&self, other: &Self, epsilon: f64) -> bool {
                all_close($parts(self), $parts(other), |a, b| a.abs_diff_eq(b, epsilon))
            }
        }

        impl<$($generics)*> RelativeEq for $type {
            fn default_max_relative() -> f64 {
                f64::default_max_relative()
            }

            fn relative_eq(&self, other: &Self, epsilon: f64, most: f64) -> bool {
                all_close($parts(self), $parts(other), |a, b| a.relative_eq(b, epsilon, most))
            }
        }

        impl<$($generics)*> UlpsEq for $type {
            fn default_max_ulps() -> u32 {
                f64::default_max_ulps()
            }

            fn ulps_eq(&self, other: &Self, epsilon: f64, most: u32) -> bool {
                all_close($parts(self), $parts(other), |a, b| a.ulps_eq(b, epsilon, most))
            }
        }
    };
}

impl_approx!([] Interval, |&x| [x]);
impl_approx!([T: Scalar, const N: usize, const ROWS: usize] Dual<T, N, ROWS>, |x| compared(Self::parts(x)));
impl_approx!([T: Scalar, const N: usize] Series<T, N>, |x| compared(Self::parts(x)));
