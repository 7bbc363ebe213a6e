//! Values and derivatives at many points or on many boxes, laid out for NumPy.

use infima::Function;
use infima::ad::{Evaluation, Order, Regularity, Scalar};

use crate::error::{Error, contained};

/// A row for each output at each input.
pub struct Rows<T> {
    /// Each row has the value, the gradient and, if it was asked for, the Hessian.
    pub entries: Vec<T>,
    pub regularities: Vec<&'static str>,
}

/// `inputs` holds one point or box after another.
pub fn evaluate<T: Scalar>(
    function: &Function,
    order: Order,
    inputs: &[T],
) -> Result<Rows<T>, Error> {
    contained(|| {
        let (n, compiled) = (function.variables(), function.compile(order)?.interpreted());
        let width = 1 + n + if order == Order::Hessian { n.saturating_mul(n) } else { 0 };
        let size = (inputs.len() / n).saturating_mul(function.outputs()).saturating_mul(width);
        let mut rows = Rows { entries: Vec::new(), regularities: Vec::new() };
        rows.entries.try_reserve_exact(size).map_err(|_| Error::OutOfMemory)?;
        let mut append = |results: Evaluation<'_, T>| {
            for output in results.outputs() {
                rows.entries.push(output.value());
                rows.entries.extend(output.gradient().as_slice());
                if order == Order::Hessian {
                    rows.entries.extend(output.hessian().as_slice());
                }
                rows.regularities.push(name(output.regularity()));
            }
        };
        // On one box the scalar code is a few ulp tighter than the lanes.
        if inputs.len() == n {
            append(compiled.evaluator().eval(inputs)?);
        } else {
            compiled.batch().eval(inputs.chunks(n), |_, results| append(results))?;
        }
        Ok(rows)
    })
}

fn name(regularity: Regularity) -> &'static str {
    match regularity {
        Regularity::Nowhere => "nowhere",
        Regularity::Defined => "defined",
        Regularity::Continuous => "continuous",
        Regularity::Lipschitz => "lipschitz",
        Regularity::Smooth => "smooth",
        _ => "partial",
    }
}
