//! The chain rule through a call.

use super::Dual;
use super::block::DualEntry;
use crate::number::real::Primitive;
use crate::ops::Call;
use crate::{Error, Evaluation, Expr, Function, Order, Real, Regularity, Scalar};

impl<T: Scalar, const N: usize, const ROWS: usize> Dual<T, N, ROWS> {
    /// Compiles the call alone, for its derivatives by its own arguments. Its Taylor polynomial in the
    /// changes of those arguments then has the derivatives sought.
    pub(super) fn through_call(call: &Call, arguments: &[Self]) -> Result<Vec<Self>, Error> {
        let alone = Function::trace_vector(arguments.len(), |x| Expr::results_of(call, x))?;
        let order = if ROWS > 0 { Order::Hessian } else { Order::Gradient };
        let mut evaluator = alone.compile(order)?.interpreted().evaluator();
        let found = evaluator.eval(&arguments.iter().map(|x| x.value).collect::<Vec<_>>())?;

        let change = |i: usize| Self { value: T::zero(), ..arguments[i] };
        let factor = |x: T| Self::constant(T::from_entry(x.entry().or_any()));
        let inherited = arguments.iter().map(|x| x.regularity).fold(Regularity::Smooth, Ord::min);
        let thin = arguments.iter().fold(0, |thin, x| thin | x.thin);
        let result = |y: Evaluation<T>| {
            let linear = y.gradient_entries().map(|(i, slope)| change(i) * factor(slope));
            let curved = y.hessian_entries().map(|((i, j), second)| {
                factor(second) * if i == j { change(i).sqr() * 0.5 } else { change(i) * change(j) }
            });
            let partials = linear.chain(curved).sum::<Self>().partials;
            Self { partials, value: y.value(), regularity: inherited.min(y.regularity()), thin }
        };
        Ok(found.within_box().outputs().map(result).collect())
    }
}
