//! Calls: operations of several arguments and results, which bring their own rules.
//!
//! Special functions with parameters, look-ups, integrals and flows fit no row of the table. Each is
//! a [`Routine`] instead. Evaluation and differentiation use its rules. The enclosure methods know a
//! result of it by its range alone, and narrow nothing through it.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use num_traits::Zero;

use crate::graph::expr;
use crate::{Error, Expr, Interval, Real, Regularity};

/// A function from some real numbers to some others. All its results have one domain.
pub trait Routine: Send + Sync + RefUnwindSafe + 'static {
    /// A name that no different function has. Fingerprints use it, so it must reflect any data that the
    /// routine holds.
    fn name(&self) -> String;

    /// How many arguments it takes, and how many results it gives.
    fn shape(&self) -> [usize; 2];

    /// Encloses the results at every point of a box at which they are defined, and returns what is
    /// proven there. No argument is empty, and each result starts as the whole line.
    fn enclose(&self, arguments: &[Interval], results: &mut [Interval]) -> Regularity;

    /// The derivative of each result by each argument, row by row. The formulas may make further
    /// calls, and are differentiated in turn for higher orders.
    ///
    /// They must be exact and smooth wherever the routine is smooth. On a box where it is only
    /// continuous, their enclosures must hold all that its [`Regularity`] promises of a gradient.
    fn jacobian(&self, arguments: &[Expr], results: &[Expr]) -> Vec<Expr>;

    /// The results at a point of finite doubles. No proof rests on them.
    fn estimate(&self, arguments: &[f64], results: &mut [f64]) -> Regularity {
        let point: Vec<Interval> = arguments.iter().map(|&x| x.into()).collect();
        let mut ranges = vec![Interval::ENTIRE; results.len()];
        let regularity = self.enclose(&point, &mut ranges);
        results.iter_mut().zip(ranges).for_each(|(y, range)| *y = range.mid());
        regularity
    }

    /// A rough cost of one enclosure, in units of one addition.
    fn cost(&self) -> usize {
        1000
    }
}

/// A shared [`Routine`], which can be evaluated on any [`Real`]. Clones compare equal, so a trace
/// records repeated calls with the same arguments once.
#[derive(Clone)]
pub struct Call {
    pub(crate) routine: Arc<dyn Routine>,
    pub(crate) arguments: usize,
    /// Inside the crate one more value follows these: the [code](Regularity::code) of their regularity.
    pub(crate) results: usize,
}

impl Call {
    /// Takes a routine.
    pub fn new(routine: impl Routine) -> Self {
        let [arguments, results] = routine.shape();
        Self { routine: Arc::new(routine), arguments, results }
    }

    /// The results for these arguments.
    pub fn of<T: Real>(&self, arguments: &[T]) -> Result<Vec<T>, Error> {
        Error::check_length("arguments", self.arguments, arguments.len())?;
        let mut results = T::results_of(self, arguments);
        results.truncate(self.results);
        Ok(results)
    }

    pub(crate) fn on_box(&self, arguments: &[Interval]) -> Vec<Interval> {
        let are_numbers = arguments.iter().all(|x| !x.is_empty());
        let (mut results, regularity) =
            self.admitted(are_numbers, Interval::ENTIRE, |y| self.routine.enclose(arguments, y));
        results.push(regularity.encode());
        results
    }

    pub(crate) fn at_point(&self, arguments: &[f64]) -> Vec<f64> {
        let are_numbers = arguments.iter().all(|x| x.is_finite());
        let (mut results, regularity) =
            self.admitted(are_numbers, f64::NAN, |y| self.routine.estimate(arguments, y));
        // A point is in the domain or it is not.
        if regularity == Regularity::Partial {
            results.fill(f64::NAN);
        }
        results.push(regularity.code());
        results
    }

    /// Runs the routine, unless an argument is no number. If the call is then defined nowhere, every
    /// result becomes NaN or empty.
    fn admitted<T: Real>(
        &self,
        are_numbers: bool,
        unknown: T,
        run: impl FnOnce(&mut [T]) -> Regularity,
    ) -> (Vec<T>, Regularity) {
        let mut results = vec![unknown; self.results];
        let regularity = if are_numbers { run(&mut results) } else { Regularity::Nowhere };
        (results.into_iter().map(|y| regularity.admit(y)).collect(), regularity)
    }

    /// The routine's Jacobian, and a row of zeros for the code. One of the wrong size fails the trace.
    pub(crate) fn jacobian(&self, arguments: &[Expr]) -> Vec<Expr> {
        let mut entries = self.routine.jacobian(arguments, &self.of(arguments).unwrap_or_default());
        let expected = self.results * self.arguments;
        Error::check_length("derivatives", expected, entries.len()).unwrap_or_else(expr::fail);
        entries.resize(expected + self.arguments, Expr::zero());
        entries
    }
}

impl PartialEq for Call {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.routine, &other.routine)
    }
}

impl Eq for Call {}

impl Hash for Call {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.routine).cast::<()>().hash(state);
    }
}

impl fmt::Debug for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.routine.name())
    }
}
