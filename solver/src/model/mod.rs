//! A problem as the search sees it: its programs, each compiled when first needed.

pub mod expansion;
pub mod sides;

use std::sync::OnceLock;

use infima_ad::engine::{AffineForms, Evaluated, Hc4, Squares, Sum};
use infima_ad::{Compiled, Evaluation, Function, Interval, Order, Regularity, engine};

use crate::api::bounds::Bounds;
use crate::api::error::Error;

/// The most variables for the steps that factor a dense matrix for each box.
pub const MOST_DENSE: usize = 64;
/// The most products in a program of first order, and in one of second order. Beyond them the steps
/// that need one stand aside, as it would cost more than it could save.
const MOST_PRODUCTS: [usize; 2] = [4_000_000, 600_000];

/// A program that may be too large to have.
struct Lazy<T>(OnceLock<Option<T>>);

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Lazy<T> {
    /// If a limit interrupts the compiler, a later run tries again.
    fn get(&self, compile: impl FnOnce() -> Result<T, infima_ad::Error>) -> Option<&T> {
        match self.0.get() {
            Some(known) => known.as_ref(),
            None => match compile() {
                Err(infima_ad::Error::Interrupted) => None,
                compiled => self.0.get_or_init(|| compiled.ok()).as_ref(),
            },
        }
    }
}

#[derive(Default)]
struct Programs {
    sum: OnceLock<Sum>,
    hc4: Lazy<Hc4>,
    stationarity: Lazy<Hc4>,
    gradients: Lazy<Compiled>,
    hessians: Lazy<Compiled>,
    affine: Lazy<AffineForms>,
    squares: Lazy<Squares>,
}

pub struct Model {
    /// The objective, and then the constraints g ≤ 0.
    pub function: Function,
    pub bounds: Vec<Bounds>,
    pub values: Compiled,
    programs: Programs,
}

/// Whether a function is proven to be defined on the whole box.
pub fn is_defined(f: Evaluation<Interval>) -> bool {
    f.regularity() >= Regularity::Defined
}

impl Model {
    pub fn new(function: Function, bounds: Vec<Bounds>) -> Result<Self, Error> {
        let values = engine::compile(&function, Order::Value, usize::MAX)?;
        Ok(Self { function, bounds, values, programs: Programs::default() })
    }

    /// The same problem without the constraints that hold on the whole box.
    pub fn without_idle_constraints(self) -> Result<Self, Error> {
        if self.constraints() == 0 {
            return Ok(self);
        }
        let on_box = Evaluated::new(&self.values, &self.domain());
        let is_needed = |&(k, g): &(usize, _)| k == 0 || !is_defined(g) || g.value().sup() > 0.0;
        let kept: Vec<usize> =
            on_box.get().outputs().enumerate().filter(is_needed).map(|g| g.0).collect();
        if kept.len() > self.constraints() {
            return Ok(self);
        }
        Self::new(engine::selected(&self.function, kept), self.bounds)
    }

    pub fn variables(&self) -> usize {
        self.bounds.len()
    }

    pub fn constraints(&self) -> usize {
        self.function.outputs() - 1
    }

    /// The box of doubles around the domain.
    pub fn domain(&self) -> Vec<Interval> {
        self.bounds.iter().map(|bounds| bounds.outer()).collect()
    }

    pub fn sum(&self) -> &Sum {
        self.programs.sum.get_or_init(|| Sum::new(&self.function))
    }

    /// Narrows by the values of the objective and the constraints.
    pub fn hc4(&self) -> Option<&Hc4> {
        self.programs.hc4.get(|| Hc4::new(&self.function, Order::Value, usize::MAX))
    }

    /// Asks of one lane that the constraints hold and that the objective be at most `cutoff`.
    pub fn require(&self, hc4: &mut Hc4, lane: usize, cutoff: f64) {
        for k in 0..=self.constraints() {
            hc4.require(
                lane,
                k,
                Interval::between(f64::NEG_INFINITY, if k == 0 { cutoff } else { 0.0 }),
            );
        }
    }

    /// Narrows by the objective's value and gradient.
    pub fn stationarity(&self) -> Option<&Hc4> {
        let objective = || engine::selected(&self.function, [0]);
        self.programs
            .stationarity
            .get(|| Hc4::new(&objective(), Order::Gradient, MOST_PRODUCTS[1] / 4))
    }

    pub fn gradients(&self) -> Option<&Compiled> {
        self.programs
            .gradients
            .get(|| engine::compile(&self.function, Order::Gradient, MOST_PRODUCTS[0]))
    }

    pub fn hessians(&self) -> Option<&Compiled> {
        self.programs
            .hessians
            .get(|| engine::compile(&self.function, Order::Hessian, MOST_PRODUCTS[1]))
    }

    /// The affine forms of the objective and of the constraints.
    pub fn affine(&self) -> Option<&AffineForms> {
        self.programs.affine.get(|| AffineForms::new(&self.function, MOST_PRODUCTS[0]))
    }

    pub fn squares(&self) -> Option<&Squares> {
        self.programs.squares.get(|| Squares::new(self.sum(), MOST_PRODUCTS[0]))
    }

    /// A box of points, or of nearly points, that holds a point of the domain near `point`.
    pub fn admit(&self, point: &[f64]) -> Vec<Interval> {
        self.bounds.iter().zip(point).map(|(bounds, &x)| bounds.admit(x)).collect()
    }

    /// An upper bound of the objective, if all points of a box are proven defined and feasible.
    pub fn judge(&self, results: Evaluation<Interval>) -> Option<f64> {
        let holds = |g| is_defined(g) && g.value().sup() <= 0.0;
        (is_defined(results) && results.outputs().skip(1).all(holds)).then(|| results.value().sup())
    }

    /// The same for an admitted box, in the tightest arithmetic.
    pub fn certify(&self, point: &[Interval]) -> Option<f64> {
        self.judge(Evaluated::new(&self.values, point).get())
    }
}
