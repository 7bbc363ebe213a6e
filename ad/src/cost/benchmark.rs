//! The evaluations of a function, ready for any harness to time.

use std::fmt;
use std::hint::black_box;

use crate::{Compiled, Error, Function, Interval, Order, Scalar};

/// The points or boxes of a batch.
const BATCH: usize = 64;

/// One way to evaluate a function up to one order, with its inputs and its memory at hand.
pub struct Benchmark {
    name: String,
    evaluations: usize,
    pub(super) is_native: bool,
    /// Those of the evaluator or the batch.
    pub(super) bytes: usize,
    /// Runs so many times.
    pub(super) repeat: Box<dyn FnMut(u32) -> Result<(), Error> + Send>,
}

impl Benchmark {
    /// The order and the way, as in `hessian/box_in_batch`.
    pub fn name(&self) -> String {
        self.name.clone()
    }

    /// How many points or boxes one run takes.
    pub fn evaluations(&self) -> usize {
        self.evaluations
    }

    /// Makes one call of an [`Evaluator`](crate::Evaluator) or a [`Batch`](crate::Batch), which the
    /// compiler cannot leave out. It ends with all results in memory.
    pub fn run(&mut self) -> Result<(), Error> {
        (self.repeat)(1)
    }

    /// At a point, at a batch of points, on a box and on a batch of boxes.
    pub(super) fn all(compiled: &Compiled, inputs: &[Interval]) -> Result<[Self; 4], Error> {
        Error::check_length("inputs", compiled.0.program.inputs, inputs.len())?;
        let midpoint: Vec<f64> = inputs.iter().map(|x| x.mid()).collect();
        let [point, points] = Self::alone_and_in_batch(compiled, "point", &midpoint);
        let [one_box, boxes] = Self::alone_and_in_batch(compiled, "box", inputs);
        Ok([point, points, one_box, boxes])
    }

    fn alone_and_in_batch<T: Scalar>(compiled: &Compiled, way: &str, inputs: &[T]) -> [Self; 2] {
        let name = format!("{:?}/{way}", compiled.order()).to_lowercase();
        let (mut evaluator, mut batch) = (compiled.evaluator(), compiled.batch());
        let (x, copy) = (inputs.to_vec(), inputs.to_vec());
        let together = Self {
            name: format!("{name}_in_batch"),
            evaluations: BATCH,
            is_native: batch.is_native(),
            bytes: batch.bytes(),
            repeat: Box::new(move |times| {
                let inputs = [&copy[..]; BATCH];
                (0..times)
                    .try_for_each(|_| batch.eval(black_box(&inputs), |_, d| _ = black_box(&d)))
            }),
        };
        let alone = Self {
            name,
            evaluations: 1,
            is_native: evaluator.is_native(),
            bytes: evaluator.bytes(),
            repeat: Box::new(move |times| {
                (0..times)
                    .try_for_each(|_| evaluator.eval(black_box(&x)).map(|d| _ = black_box(&d)))
            }),
        };
        [alone, together]
    }
}

impl fmt::Debug for Benchmark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Benchmark").field("name", &self.name).finish_non_exhaustive()
    }
}

/// The value, the gradient and the Hessian in turn, as far as they are small enough to compile.
pub(super) fn orders(function: &Function) -> impl Iterator<Item = Result<Compiled, Error>> {
    [Order::Value, Order::Gradient, Order::Hessian].into_iter().map_while(|order| {
        match function.compile(order) {
            Err(Error::TooLarge(_)) if order > Order::Value => None,
            compiled => Some(compiled),
        }
    })
}

/// The evaluations that [`cost`](crate::cost()) times, for a harness such as criterion: each order at
/// the midpoint of `inputs` and on that box, alone and in a batch.
///
/// ```
/// use infima_ad::{Function, Interval, Real, benchmarks};
///
/// let f = Function::trace(2, |x| (x[0] * x[1]).sin())?;
/// let mut cases = benchmarks(&f, &[Interval::new(1.0, 1.1)?; 2])?;
/// assert_eq!((cases.len(), cases[11].name().as_str()), (12, "hessian/box_in_batch"));
/// cases[11].run()?;
/// # Ok::<(), infima_ad::Error>(())
/// ```
pub fn benchmarks(function: &Function, inputs: &[Interval]) -> Result<Vec<Benchmark>, Error> {
    let mut all = Vec::new();
    for compiled in orders(function) {
        all.extend(Benchmark::all(&compiled?, inputs)?);
    }
    Ok(all)
}
