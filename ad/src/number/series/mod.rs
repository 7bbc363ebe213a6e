//! Taylor series in one variable.

pub(crate) mod expansion;

use nalgebra::{DVector, SVector};

use self::expansion::{SeriesExpansion, convolution};
use crate::environment::MaskedTraps;
use crate::number::constant::Constant;
use crate::number::real::{Primitive, impl_real};
use crate::ops::{Binary, Call, Unary};
use crate::{Error, Expr, Function, Gradient, Interval, Regularity, Scalar};

/// The first `N` Taylor coefficients f⁽ᵏ⁾(x)/k! of a function of one variable. See
/// [`taylor`](crate::taylor).
///
/// Over [`Interval`] they hold for every x in the interval. Those past the first derivative
/// bound a remainder only if the function is [`Smooth`](Regularity::Smooth) there. It compares as a
/// [`Dual`](crate::Dual) does.
#[derive(Clone, Copy, Debug)]
pub struct Series<T: Scalar, const N: usize> {
    /// Keeps track of the value and the regularity.
    head: Gradient<T, 1>,
    coefficients: [T; N],
}

/// Coefficient k of a constant, or of the variable, whose value is `x`.
pub(crate) fn seed<T: Scalar>(x: T, is_variable: bool, k: usize) -> T {
    if k == 0 { x } else { f64::from(k == 1 && is_variable).into() }
}

/// The coefficients as a user gets them: none is a number where the function is undefined.
fn reported<T: Scalar>(head: &Gradient<T, 1>, coefficients: &[T], k: usize) -> T {
    if k == 0 { head.value() } else { head.reported(coefficients[k], k, [0, 0]) }
}

impl<T: Scalar, const N: usize> Series<T, N> {
    /// The variable, at a point or on an interval.
    pub fn variable(x: T) -> Self {
        Self::from_fn(Gradient::variables([x])[0], |k| seed(x, true, k))
    }

    /// A constant, such as a parameter of the function.
    pub fn constant(value: T) -> Self {
        Self::from_fn(Gradient::constant(value), |k| seed(value, false, k))
    }

    /// The coefficients, from the value upward.
    pub fn coefficients(&self) -> SVector<T, N> {
        SVector::from_fn(|k, _| reported(&self.head, &self.coefficients, k))
    }

    /// What is proven about the function.
    pub fn regularity(&self) -> Regularity {
        self.head.regularity()
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = T> {
        (0..N).map(|k| reported(&self.head, &self.coefficients, k))
    }

    /// Marks it as the result of a function that branched on an undecided comparison, as for a
    /// dual.
    pub(crate) fn doubt(&mut self) {
        self.head.doubt();
    }

    fn from_fn(head: Gradient<T, 1>, coefficient: impl Fn(usize) -> T) -> Self {
        Self { head, coefficients: std::array::from_fn(coefficient) }
    }

    /// Expands one operation. If that takes too much memory, nothing is known of the coefficients.
    fn expand(head: Gradient<T, 1>, operands: &[Self], op: impl FnOnce(&[Expr]) -> Expr) -> Self {
        let expansion = Function::trace(operands.len(), op)
            .and_then(|function| SeriesExpansion::new(&function, N.max(1) - 1));
        let found = expansion.map(|expansion| expansion.run(|i, k| operands[i].coefficients[k]));
        Self::from_fn(head, |k| found.as_ref().map_or(T::unknown(), |found| found[k]))
    }
}

impl<T: Scalar, const N: usize> Primitive for Series<T, N> {
    fn constant(constant: Constant) -> Self {
        Self::constant(T::constant(constant))
    }

    fn bounds(self) -> Interval {
        self.head.bounds()
    }

    fn unary(self, op: Unary) -> Self {
        let head = self.head.unary(op);
        match op {
            Unary::Neg => Self::from_fn(head, |k| -self.coefficients[k]),
            _ => Self::expand(head, &[self], |x| x[0].unary(op)),
        }
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        let (head, a, b) =
            (self.head.binary(op, other.head), self.coefficients, other.coefficients);
        match op {
            Binary::Add | Binary::Sub => Self::from_fn(head, |k| a[k].binary(op, b[k])),
            Binary::Mul => Self::from_fn(head, |k| convolution(&a, &b[..=k])),
            _ => Self::expand(head, &[self, other], |x| x[0].binary(op, x[1])),
        }
    }

    fn branch(self, blend: bool, low: Self, high: Self) -> Self {
        let (head, by) = (self.head.branch(blend, low.head, high.head), self.head.value());
        Self::from_fn(head, |k| {
            by.branch(blend || k > 0, low.coefficients[k], high.coefficients[k])
        })
    }

    fn results_of(call: &Call, arguments: &[Self]) -> Vec<Self> {
        let heads: Vec<_> = arguments.iter().map(|x| x.head).collect();
        let expand = |(k, head)| Self::expand(head, arguments, |x| Expr::results_of(call, x)[k]);
        Gradient::results_of(call, &heads).into_iter().enumerate().map(expand).collect()
    }
}

impl_real!([T: Scalar, const N: usize] Series<T, N>);

impl<T: Scalar, const N: usize> PartialEq for Series<T, N> {
    fn eq(&self, other: &Self) -> bool {
        let in_evaluation = self.head.equals_in_evaluation(&other.head);
        in_evaluation.unwrap_or_else(|| self.head == other.head && self.parts().eq(other.parts()))
    }
}

impl Function {
    /// The Taylor coefficients up to `order` of the first output, as in [`Series`], and its
    /// regularity. The function must have one variable; its parameters follow it in `inputs`.
    ///
    /// ```
    /// use infima_ad::{Function, Real, Regularity};
    ///
    /// let (coefficients, regularity) = Function::trace(1, |x| x[0].exp())?.taylor(30, &[0.0])?;
    /// assert_eq!((coefficients[2], regularity), (0.5, Regularity::Smooth));
    /// # Ok::<(), infima_ad::Error>(())
    /// ```
    pub fn taylor<T: Scalar>(
        &self,
        order: usize,
        inputs: &[T],
    ) -> Result<(DVector<T>, Regularity), Error> {
        Error::check_length("variables", 1, self.variables())?;
        Error::check_length("inputs", self.inputs(), inputs.len())?;
        let _masked = MaskedTraps::checked()?;
        let found = SeriesExpansion::new(self, order)?.run(|i, k| seed(inputs[i], i == 0, k));
        let mut heads: Vec<_> = inputs.iter().map(|&x| Gradient::constant(x)).collect();
        [heads[0]] = Gradient::variables([inputs[0]]);
        let head = self.eval(&heads)?[0];
        Ok((DVector::from_fn(found.len(), |k, _| reported(&head, &found, k)), head.regularity()))
    }
}
