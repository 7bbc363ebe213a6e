//! The functions measured, written once for infima's numbers and for those it is compared with.

use std::f64::consts::TAU;
use std::ops::{Add, Mul, Sub};

use infima_ad::{Expr, Hessian, Real, Scalar};
use num_dual::{Dual2SVec64, DualNum};

/// The operations that the functions use.
pub trait Number:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    fn square(self) -> Self;
    fn root(self) -> Self;
    fn exponential(self) -> Self;
    fn cosine(self) -> Self;
}

macro_rules! number {
    ([$($generics:tt)*] $type:ty, |$x:ident| $square:expr, $root:expr, $exp:expr, $cos:expr) => {
        impl<$($generics)*> Number for $type {
            number!(@ $x, square $square, root $root, exponential $exp, cosine $cos);
        }
    };
    (@ $x:ident, $($name:ident $body:expr),*) => {$(
        #[inline(always)]
        fn $name(self) -> Self {
            let $x = self;
            $body
        }
    )*};
}

number!([] Expr, |x| x.sqr(), x.sqrt(), x.exp(), x.cos());
number!([T: Scalar, const N: usize] Hessian<T, N>, |x| x.sqr(), x.sqrt(), x.exp(), x.cos());
number!([const N: usize] Dual2SVec64<N>, |x| x * x, x.sqrt(), x.exp(), x.cos());

/// A function of any number of variables.
pub trait Objective: 'static {
    const NAME: &'static str;
    /// Whether its Hessian has only a few entries in each row.
    const SPARSE: bool = false;

    fn eval<T: Number>(x: &[T]) -> T;
}

#[inline(always)]
fn sum<T: Number>(count: usize, term: impl Fn(usize) -> T) -> T {
    let mut sum = term(0);
    for i in 1..count {
        sum = sum + term(i);
    }
    sum
}

/// Sparse: a chain of couplings.
pub struct Rosenbrock;

impl Objective for Rosenbrock {
    const NAME: &'static str = "Rosenbrock";
    const SPARSE: bool = true;

    fn eval<T: Number>(x: &[T]) -> T {
        sum(x.len() - 1, |i| (x[i + 1] - x[i].square()).square() * 100.0 + (x[i] + -1.0).square())
    }
}

/// Dense, through one linear form.
pub struct Zakharov;

impl Objective for Zakharov {
    const NAME: &'static str = "Zakharov";

    fn eval<T: Number>(x: &[T]) -> T {
        let weighted = sum(x.len(), |i| x[i] * (0.5 * (i + 1) as f64)).square();
        sum(x.len(), |i| x[i].square()) + weighted + weighted.square()
    }
}

/// Dense in every term: the sum of squares of Brown's almost linear system.
pub struct Brown;

impl Objective for Brown {
    const NAME: &'static str = "Brown";

    fn eval<T: Number>(x: &[T]) -> T {
        let (n, product) = (x.len(), x[1..].iter().fold(x[0], |product, &x| product * x));
        let excess = sum(n, |i| x[i]) + -(n as f64 + 1.0);
        sum(n - 1, |i| (x[i] + excess).square()) + (product + -1.0).square()
    }
}

/// Transcendental, and dense.
pub struct Ackley;

impl Objective for Ackley {
    const NAME: &'static str = "Ackley";

    fn eval<T: Number>(x: &[T]) -> T {
        let share = 1.0 / x.len() as f64;
        let radius = (sum(x.len(), |i| x[i].square()) * share).root();
        let ripple = sum(x.len(), |i| (x[i] * TAU).cosine()) * share;
        (radius * -0.2).exponential() * -20.0 - ripple.exponential()
    }
}
