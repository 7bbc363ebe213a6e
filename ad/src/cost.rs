//! What a function's derivatives and enclosures cost on this machine.

use std::fmt;
use std::hint::black_box;
use std::time::{Duration, Instant};

use crate::simd::Backend;
use crate::{Compiled, Error, Form, Forms, Function, Interval, Order, Scalar};

/// Each figure is the fastest of the rounds that fit in this time.
const TIME_PER_FIGURE: Duration = Duration::from_millis(20);
/// A round is long enough for the clock to measure.
const SHORTEST_ROUND: Duration = Duration::from_micros(500);
const BATCH: usize = 64;

/// The operation counts and times of a function, and the width of each form. It prints as a table.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Cost {
    /// The value, the gradient and the Hessian, each with those before it. An order that is too
    /// large to compile is left out.
    pub orders: Vec<OrderCost>,
    /// Each form of the first output on the box, or `None` where it stands aside.
    pub forms: Vec<(Form, Option<Interval>)>,
    /// The instruction set of the batches.
    pub lanes: &'static str,
}

/// The cost of the derivatives up to one order. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct OrderCost {
    /// The highest derivatives.
    pub order: Order,
    /// The operations in one evaluation.
    pub operations: usize,
    /// Compiling, once.
    pub compile: f64,
    /// One evaluation at the midpoint, in `f64`.
    pub point: f64,
    /// The same, for each point of a batch.
    pub point_in_batch: f64,
    /// One evaluation on the box.
    pub one_box: f64,
    /// The same, for each box of a batch.
    pub box_in_batch: f64,
}

/// Measures a function on a box of its variables, which the parameters follow in `inputs`. It takes
/// about a quarter of a second, and the times mean something only in an optimized build.
///
/// ```
/// use infima_ad::{Function, Interval, Real, cost};
///
/// let f = Function::trace(2, |x| (x[0] * x[1]).sin() + x[0].sqr())?;
/// let table = cost(&f, &[Interval::new(1.0, 1.1)?; 2])?;
/// assert!(table.orders[0].operations < table.orders[2].operations);
/// println!("{table}");
/// # Ok::<(), infima_ad::Error>(())
/// ```
pub fn cost(function: &Function, inputs: &[Interval]) -> Result<Cost, Error> {
    let midpoint: Vec<f64> = inputs.iter().map(|x| x.mid()).collect();
    let mut orders = Vec::new();
    for order in [Order::Value, Order::Gradient, Order::Hessian] {
        let start = Instant::now();
        let compiled = match function.compile(order) {
            Err(Error::TooLarge(_)) if order > Order::Value => break,
            compiled => compiled?,
        };
        let (compile, operations) = (start.elapsed().as_secs_f64(), compiled.operations());
        let [point, point_in_batch] = times(&compiled, &midpoint)?;
        let [one_box, box_in_batch] = times(&compiled, inputs)?;
        orders.push(OrderCost {
            order,
            operations,
            compile,
            point,
            point_in_batch,
            one_box,
            box_in_batch,
        });
    }
    use Form::*;
    let fits = |form: &Form| {
        function.variables() <= form.most_variables()
            && orders.iter().any(|cost| cost.order == form.needs().0)
    };
    let forms = [Natural, MeanValue, Optimal, Bicentred, Taylor, OfOrder(3)];
    let forms: Vec<_> = forms.into_iter().filter(fits).collect();
    let ranges = Forms::new(function, &forms)?.enclose(inputs)?;
    Ok(Cost {
        orders,
        forms: forms.into_iter().zip(ranges).collect(),
        lanes: Backend::chosen().name(),
    })
}

/// The seconds for one evaluation, alone and in a batch.
fn times<T: Scalar>(compiled: &Compiled, inputs: &[T]) -> Result<[f64; 2], Error> {
    let (mut evaluator, mut batch) = (compiled.evaluator(), compiled.batch());
    let alone = seconds(|| evaluator.eval(black_box(inputs)).map(|d| _ = black_box(d)))?;
    let together = seconds(|| batch.eval(black_box([inputs; BATCH]), |_, d| _ = black_box(d)))?;
    Ok([alone, together / BATCH as f64])
}

fn seconds(mut work: impl FnMut() -> Result<(), Error>) -> Result<f64, Error> {
    let (start, mut repeats, mut fastest) = (Instant::now(), 1u32, f64::INFINITY);
    loop {
        let round = Instant::now();
        (0..repeats).try_for_each(|_| work())?;
        let taken = round.elapsed();
        if taken < SHORTEST_ROUND && repeats < 1 << 24 {
            repeats *= 2;
            continue;
        }
        fastest = fastest.min(taken.as_secs_f64() / f64::from(repeats));
        if start.elapsed() >= TIME_PER_FIGURE {
            return Ok(fastest);
        }
    }
}

fn with_unit(seconds: f64) -> String {
    let units = [(1e9, "ns"), (1e6, "µs"), (1e3, "ms")];
    let (scale, unit) =
        units.into_iter().find(|unit| seconds * unit.0 < 999.95).unwrap_or((1.0, "s"));
    format!("{:.1} {unit}", seconds * scale)
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<9}", "up to")?;
        for title in ["operations", "compile", "point", "in batch", "box", "in batch"] {
            write!(f, "{title:>11}")?;
        }
        for cost in &self.orders {
            let name = match cost.order {
                Order::Value => "value",
                Order::Gradient => "gradient",
                Order::Hessian => "Hessian",
            };
            write!(f, "\n{name:<9}{:>11}", cost.operations)?;
            for time in
                [cost.compile, cost.point, cost.point_in_batch, cost.one_box, cost.box_in_batch]
            {
                write!(f, "{:>11}", with_unit(time))?;
            }
        }
        write!(
            f,
            "\nBatches run on {} lanes.\n\n{:<15}{:>10}  enclosure",
            self.lanes, "form", "width"
        )?;
        self.forms.iter().try_for_each(|(form, range)| match range {
            Some(range) if range.is_empty() => write!(f, "\n{form:<15}{:>10}  {range}", "-"),
            Some(range) => write!(f, "\n{form:<15}{:>10.2e}  {range:.7}", range.wid()),
            None => write!(f, "\n{form:<15}{:>10}  does not apply on this box", "-"),
        })
    }
}
