//! Dense second-order duals on plain inari: what one writes without infima.
//!
//! inari's own exp and cos need MPFR and a C compiler, so these two come from infima.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use inari::Interval;
use infima_ad::Real;

use super::functions::Number;

#[derive(Clone, Copy)]
pub struct Dense<const N: usize> {
    value: Interval,
    gradient: [Interval; N],
    hessian: [[Interval; N]; N],
}

fn point(x: f64) -> Interval {
    infima_ad::Interval::from(x).into()
}

impl<const N: usize> Dense<N> {
    pub fn variables(x: [infima_ad::Interval; N]) -> [Self; N] {
        from_fn(|i| Self::new(x[i].into(), |j| point(f64::from(i == j)), |_, _| point(0.0)))
    }

    fn new(
        value: Interval,
        first: impl Fn(usize) -> Interval,
        second: impl Fn(usize, usize) -> Interval,
    ) -> Self {
        Self { value, gradient: from_fn(first), hessian: from_fn(|i| from_fn(|j| second(i, j))) }
    }

    fn zip(self, other: Self, op: impl Fn(Interval, Interval) -> Interval) -> Self {
        Self::new(
            op(self.value, other.value),
            |i| op(self.gradient[i], other.gradient[i]),
            |i, j| op(self.hessian[i][j], other.hessian[i][j]),
        )
    }

    fn chain(self, value: Interval, first: Interval, second: Interval) -> Self {
        let (g, h) = (self.gradient, self.hessian);
        Self::new(value, |i| first * g[i], |i, j| first * h[i][j] + second * g[i] * g[j])
    }
}

impl<const N: usize> Add for Dense<N> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.zip(other, Add::add)
    }
}

impl<const N: usize> Sub for Dense<N> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.zip(other, Sub::sub)
    }
}

impl<const N: usize> Mul for Dense<N> {
    type Output = Self;
    #[allow(clippy::suspicious_arithmetic_impl, reason = "the product rule has sums")]
    fn mul(self, other: Self) -> Self {
        let (a, b, g, h) = (self.value, other.value, self.gradient, other.gradient);
        Self::new(
            a * b,
            |i| b * g[i] + a * h[i],
            |i, j| b * self.hessian[i][j] + a * other.hessian[i][j] + g[i] * h[j] + g[j] * h[i],
        )
    }
}

impl<const N: usize> Add<f64> for Dense<N> {
    type Output = Self;
    fn add(self, shift: f64) -> Self {
        Self { value: self.value + point(shift), ..self }
    }
}

impl<const N: usize> Mul<f64> for Dense<N> {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        let factor = point(factor);
        self.zip(self, |x, _| x * factor)
    }
}

impl<const N: usize> Number for Dense<N> {
    fn square(self) -> Self {
        self.chain(self.value.sqr(), self.value * point(2.0), point(2.0))
    }

    fn root(self) -> Self {
        let root = self.value.sqrt();
        self.chain(root, point(0.5) / root, point(-0.25) / (root * self.value))
    }

    fn exponential(self) -> Self {
        let y = infima_ad::Interval::from(self.value).exp().into();
        self.chain(y, y, y)
    }

    fn cosine(self) -> Self {
        let x = infima_ad::Interval::from(self.value);
        let cosine = x.cos();
        self.chain(cosine.into(), (-x.sin()).into(), (-cosine).into())
    }
}
