//! What a function's derivatives and enclosures cost on this machine.

mod benchmark;

use std::fmt;
use std::time::{Duration, Instant};

pub use self::benchmark::{Benchmark, benchmarks};
use crate::environment::MaskedTraps;
use crate::simd::Backend;
use crate::{Compiled, Error, Form, Forms, Function, Interval, Order};

/// Each figure is the fastest of the rounds that fit in this time.
const TIME_PER_FIGURE: Duration = Duration::from_millis(20);
/// A round is long enough for the clock to measure.
const SHORTEST_ROUND: Duration = Duration::from_micros(500);

/// The operation counts, sparsity, memory and times of a function, and the width of each form. It
/// prints as a table.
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
    /// Whether every evaluation ran as machine code.
    pub native: bool,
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
    /// The values, or the derivatives of this order, that are not zero by structure.
    pub nonzeros: usize,
    /// How many there would be without sparsity. Of a Hessian, both count the lower triangle.
    pub entries: usize,
    /// The bytes of the code, with an evaluator for one box.
    pub memory: usize,
    /// The bytes of the code, with a batch of boxes.
    pub memory_in_batch: usize,
    /// Compiling, once.
    pub compile: f64,
    /// Making the first evaluator and batch for points and for boxes, with their machine code, once.
    pub generate: f64,
    /// One evaluation at the midpoint, in `f64`.
    pub point: f64,
    /// The same, for each point of a batch.
    pub point_in_batch: f64,
    /// One evaluation on the box.
    pub one_box: f64,
    /// The same, for each box of a batch.
    pub box_in_batch: f64,
    /// The operations and times as multiples of those of the value alone.
    pub over_value: Multiples,
}

/// The figures of one [`OrderCost`] over those of another.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Multiples {
    /// Of the operations.
    pub operations: f64,
    /// Of the time at one point.
    pub point: f64,
    /// Of the time for each point of a batch.
    pub point_in_batch: f64,
    /// Of the time on one box.
    pub one_box: f64,
    /// Of the time for each box of a batch.
    pub box_in_batch: f64,
}

impl OrderCost {
    /// Measures code that took `compile` seconds. Also returns whether it all ran as machine code.
    fn new(compiled: &Compiled, compile: f64, inputs: &[Interval]) -> Result<(Self, bool), Error> {
        let start = Instant::now();
        let mut cases = Benchmark::all(compiled, inputs)?;
        let generate = start.elapsed().as_secs_f64();
        let [point, point_in_batch, one_box, box_in_batch] = cases.each_mut().map(seconds);
        let (nonzeros, entries) = sparsity(compiled);
        let cost = Self {
            order: compiled.order(),
            operations: compiled.operations(),
            nonzeros,
            entries,
            memory: compiled.0.bytes() + cases[2].bytes,
            memory_in_batch: compiled.0.bytes() + cases[3].bytes,
            compile,
            generate,
            point: point?,
            point_in_batch: point_in_batch?,
            one_box: one_box?,
            box_in_batch: box_in_batch?,
            over_value: Multiples::default(),
        };
        Ok((cost, cases.iter().all(|case| case.is_native)))
    }

    fn over(&self, other: &Self) -> Multiples {
        Multiples {
            operations: self.operations as f64 / other.operations as f64,
            point: self.point / other.point,
            point_in_batch: self.point_in_batch / other.point_in_batch,
            one_box: self.one_box / other.one_box,
            box_in_batch: self.box_in_batch / other.box_in_batch,
        }
    }
}

/// The derivatives of the highest order that are not zero by structure, and all of them.
fn sparsity(compiled: &Compiled) -> (usize, usize) {
    let (n, layouts) = (compiled.0.variables, compiled.0.layouts.iter());
    let (nonzeros, each) = match compiled.order() {
        Order::Value => (layouts.len(), 1),
        Order::Gradient => (layouts.map(|y| y.gradient.len()).sum(), n),
        Order::Hessian => (layouts.map(|y| y.hessian.len()).sum(), n.saturating_mul(n + 1) / 2),
    };
    (nonzeros, each.saturating_mul(compiled.0.layouts.len()))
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
    let _masked = MaskedTraps::new();
    let (mut orders, mut native, mut start) = (Vec::new(), true, Instant::now());
    for compiled in benchmark::orders(function) {
        let (cost, is_native) = OrderCost::new(&compiled?, start.elapsed().as_secs_f64(), inputs)?;
        orders.push(OrderCost { over_value: cost.over(orders.first().unwrap_or(&cost)), ..cost });
        (native, start) = (native && is_native, Instant::now());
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
        native,
    })
}

/// The time for one point or box.
fn seconds(case: &mut Benchmark) -> Result<f64, Error> {
    let (start, mut repeats, mut fastest) = (Instant::now(), 1u32, f64::INFINITY);
    loop {
        let round = Instant::now();
        (case.repeat)(repeats)?;
        let taken = round.elapsed();
        if taken < SHORTEST_ROUND && repeats < 1 << 24 {
            repeats *= 2;
            continue;
        }
        fastest = fastest.min(taken.as_secs_f64() / f64::from(repeats));
        if start.elapsed() >= TIME_PER_FIGURE {
            return Ok(fastest / case.evaluations() as f64);
        }
    }
}

/// An amount of the first unit, in the first that keeps it under a thousand.
fn with_unit(mut amount: f64, units: [&str; 4]) -> String {
    let mut unit = units[0];
    for larger in &units[1..] {
        if amount >= 999.95 {
            (amount, unit) = (amount / 1000.0, larger);
        }
    }
    format!("{amount:.1} {unit}")
}

impl fmt::Display for OrderCost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = |seconds: f64| with_unit(seconds * 1e9, ["ns", "µs", "ms", "s"]);
        let name = match self.order {
            Order::Value => "value",
            Order::Gradient => "gradient",
            Order::Hessian => "Hessian",
        };
        let nonzeros = format!("{}/{}", self.nonzeros, self.entries);
        let memory = with_unit(self.memory as f64, ["B", "kB", "MB", "GB"]);
        let (operations, compile, over) = (self.operations, time(self.compile), self.over_value);
        write!(f, "{name:<9}{operations:>10} {nonzeros:>11} {memory:>9} {compile:>9}")?;
        [
            (self.point, over.point),
            (self.point_in_batch, over.point_in_batch),
            (self.one_box, over.one_box),
            (self.box_in_batch, over.box_in_batch),
        ]
        .into_iter()
        .try_for_each(|(seconds, multiple)| write!(f, " {:>9} {multiple:>4.1}×", time(seconds)))
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<9}operations{:>12}{:>10}{:>10}", "up to", "nonzeros", "memory", "compile")?;
        for title in ["point", "point in batch", "box", "box in batch"] {
            write!(f, "{title:>16}")?;
        }
        self.orders.iter().try_for_each(|cost| write!(f, "\n{cost}"))?;
        let code = if self.native { "Machine" } else { "Interpreted" };
        write!(f, "\n{code} code. Batches run on {} lanes. ", self.lanes)?;
        write!(f, "× marks a multiple of the value's time.\n\n")?;
        write!(f, "{:<15}{:>10}  enclosure", "form", "width")?;
        self.forms.iter().try_for_each(|(form, range)| match range {
            Some(range) if range.is_empty() => write!(f, "\n{form:<15}{:>10}  {range}", "-"),
            Some(range) => write!(f, "\n{form:<15}{:>10.2e}  {range:.7}", range.wid()),
            None => write!(f, "\n{form:<15}{:>10}  does not apply on this box", "-"),
        })
    }
}
