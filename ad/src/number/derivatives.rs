//! Derivatives of a function at one point or on one box, named as in mathematics.

use nalgebra::{SMatrix, SVector};

use super::dual::comparison::watched;
use crate::environment::MaskedTraps;
use crate::{Dual, Error, Expr, Function, Gradient, Hessian, Order, Regularity, Scalar, Series};

/// The result of `evaluate`, which runs a user's function.
#[inline(always)]
fn on_duals<T: Scalar, const N: usize, const ROWS: usize>(
    evaluate: impl FnOnce() -> Dual<T, N, ROWS>,
) -> Dual<T, N, ROWS> {
    let (mut y, is_decided) = watched::<T, _>(evaluate);
    if !is_decided {
        y.doubt();
    }
    y
}

/// The value and the derivative of a function of one variable.
///
/// ```
/// use infima_ad::{Interval, Real, derivative};
///
/// let d = derivative(|x| x.exp2(), Interval::ZERO);
/// assert!(d.derivative().contains(std::f64::consts::LN_2));
/// ```
#[inline]
pub fn derivative<T: Scalar>(
    f: impl FnOnce(Gradient<T, 1>) -> Gradient<T, 1>,
    x: T,
) -> Gradient<T, 1> {
    gradient(|x| f(x[0]), [x])
}

/// The value and the first derivatives, at a point of `f64` or on a box of intervals.
///
/// ```
/// use infima_ad::{Real, gradient};
///
/// let d = gradient(|x| x[0].sqr() * x[1], [3.0, 2.0]);
/// assert_eq!((d.value(), d.gradient()[0], d.gradient()[1]), (18.0, 12.0, 9.0));
/// ```
#[inline]
pub fn gradient<T: Scalar, const N: usize>(
    f: impl FnOnce(&[Gradient<T, N>]) -> Gradient<T, N>,
    x: [T; N],
) -> Gradient<T, N> {
    on_duals(|| f(&Gradient::variables(x)))
}

/// The value and the first and second derivatives, at a point or on a box.
///
/// Each number in the function takes room for N² entries on the stack. Beyond a few dozen
/// variables, use [`Function::compile`].
///
/// ```
/// use infima_ad::{Interval, Real, hessian};
///
/// fn saddle<T: Real>(x: &[T]) -> T {
///     x[0].sqr() * x[1]
/// }
///
/// let d = hessian(saddle, [Interval::new(1.0, 2.0)?, Interval::new(0.7, 0.8)?]);
/// assert!(Interval::new(2.0, 4.0)?.subset(d.hessian()[(0, 1)]));
/// # Ok::<(), infima_ad::Error>(())
/// ```
#[inline]
pub fn hessian<T: Scalar, const N: usize>(
    f: impl FnOnce(&[Hessian<T, N>]) -> Hessian<T, N>,
    x: [T; N],
) -> Hessian<T, N> {
    on_duals(|| f(&Hessian::variables(x)))
}

/// The values and first derivatives of `M` functions of `N` variables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jacobian<T: Scalar, const M: usize, const N: usize>([Gradient<T, N>; M]);

impl<T: Scalar, const M: usize, const N: usize> Jacobian<T, M, N> {
    /// The value of each function.
    pub fn value(&self) -> SVector<T, M> {
        self.0.map(|row| row.value()).into()
    }

    /// The matrix whose rows are the gradients.
    pub fn jacobian(&self) -> SMatrix<T, M, N> {
        SMatrix::<T, N, M>::from(self.0.map(|row| row.gradient().into())).transpose()
    }

    /// What is proven about all the functions.
    pub fn regularity(&self) -> Regularity {
        self.0.iter().map(Gradient::regularity).min().unwrap_or(Regularity::Smooth)
    }

    /// Each function's own value, gradient and regularity.
    pub fn rows(&self) -> &[Gradient<T, N>; M] {
        &self.0
    }
}

/// The values and the Jacobian matrix of a vector-valued function.
///
/// ```
/// use infima_ad::jacobian;
///
/// let d = jacobian(|x| [x[0] * x[1], x[0] - x[1], x[1] * 4.0], [3.0, 2.0]);
/// assert_eq!(d.jacobian(), nalgebra::Matrix3x2::new(2.0, 3.0, 1.0, -1.0, 0.0, 4.0));
/// ```
#[inline]
pub fn jacobian<T: Scalar, const M: usize, const N: usize>(
    f: impl FnOnce(&[Gradient<T, N>]) -> [Gradient<T, N>; M],
    x: [T; N],
) -> Jacobian<T, M, N> {
    let (mut rows, is_decided) = watched::<T, _>(|| f(&Gradient::variables(x)));
    if !is_decided {
        rows.iter_mut().for_each(Gradient::doubt);
    }
    Jacobian(rows)
}

/// The Hessian at `x` times `vector`. Where the function is smooth, no Hessian is formed.
///
/// It traces and compiles the function. For many products, compile [`Function::directional`] once.
///
/// ```
/// use infima_ad::{Real, hessian_vector};
///
/// let product = hessian_vector(|x| x[0].sqr() * x[1], [3.0, 2.0], [1.0, -1.0])?;
/// assert_eq!(product.as_slice(), [-2.0, 6.0]);
/// # Ok::<(), infima_ad::Error>(())
/// ```
pub fn hessian_vector<T: Scalar, const N: usize>(
    f: impl FnOnce(&[Expr]) -> Expr,
    x: [T; N],
    vector: [T; N],
) -> Result<SVector<T, N>, Error> {
    let _masked = MaskedTraps::checked()?;
    let function = Function::trace(N, f)?;
    let mut along = function.directional()?.compile(Order::Gradient)?.when_earned().evaluator();
    let slope = along.eval(&[x, vector].concat())?;
    if slope.regularity() == Regularity::Smooth {
        return Ok(SVector::from_column_slice(slope.gradient().as_slice()));
    }
    // A rule may be undefined where the function is not, so the Hessian itself must answer.
    let hessian = function.compile(Order::Hessian)?.when_earned().evaluator().eval(&x)?.hessian();
    Ok(SVector::from_fn(|i, _| (0..N).map(|j| hessian[(i, j)].product_with(vector[j])).sum()))
}

/// The first `N` Taylor coefficients of a function of one variable. For an order that is known
/// only at run time, use [`Function::taylor`].
///
/// ```
/// use infima_ad::{Real, taylor};
///
/// let series = taylor::<_, 4>(|x| (1.0 - x).recip(), 0.5);
/// assert_eq!(series.coefficients().as_slice(), [2.0, 4.0, 8.0, 16.0]);
/// ```
pub fn taylor<T: Scalar, const N: usize>(
    f: impl FnOnce(Series<T, N>) -> Series<T, N>,
    x: T,
) -> Series<T, N> {
    let (mut y, is_decided) = watched::<T, _>(|| f(Series::variable(x)));
    if !is_decided {
        y.doubt();
    }
    y
}
