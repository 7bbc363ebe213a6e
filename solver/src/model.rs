//! A problem as the search sees it: its programs, each compiled when first needed.

use std::sync::OnceLock;

use crate::ad::engine::{self, AffineProgram, Lanes, Layout, Program, Propagator, Sum};
use crate::ad::{Order, Regularity};
use crate::{Bounds, Error, Function, Interval};

/// The most products in a gradient program, a Hessian program and an affine program. Beyond them
/// the steps that need one stand aside, as compiling it would hold up a time limit.
const MOST_PRODUCTS: [usize; 3] = [4_000_000, 600_000, 4_000_000];

/// A program for the values, regularities and derivatives of the objective and the constraints.
pub struct Derived {
    pub program: Program,
    /// One for the objective, and one for each constraint.
    pub layouts: Vec<Layout>,
    pub cost: usize,
}

impl Derived {
    fn new(function: &Function, layouts: Vec<Layout>) -> Self {
        let program = Program::new(function);
        Self { cost: program.cost(), program, layouts }
    }

    /// The objective's value on one lane, and whether all points there are proven to be defined and
    /// feasible.
    pub fn verdict(&self, lanes: &Lanes, lane: usize) -> (Interval, bool) {
        self.judge(|k| lanes.output(&self.program, lane, k))
    }

    /// The same from any reader of the outputs.
    pub fn judge(&self, output: impl Fn(usize) -> Interval) -> (Interval, bool) {
        let defined = self
            .layouts
            .iter()
            .all(|f| engine::regularity(output(f.regularity())) >= Regularity::Defined);
        (output(0), defined && self.layouts[1..].iter().all(|g| output(g.value).sup() <= 0.0))
    }

    /// Runs it on one box in the tightest arithmetic, and returns a reader of the outputs.
    pub fn on_box(&self, sides: &[Interval]) -> impl Fn(usize) -> Interval + use<'_> {
        let mut slots = self.program.slots();
        slots[..sides.len()].copy_from_slice(sides);
        self.program.run(&mut slots);
        move |k| self.program.output(&slots, k)
    }
}

pub struct Model {
    /// The objective, and then the constraints g ≤ 0.
    pub function: Function,
    pub bounds: Vec<Bounds>,
    pub values: Derived,
    guarded: Function,
    sum: OnceLock<Sum>,
    propagator: OnceLock<Propagator>,
    stationarity: OnceLock<Option<(Propagator, Layout)>>,
    derivatives: [OnceLock<Option<Derived>>; 2],
    affine: OnceLock<Option<AffineProgram>>,
    residuals: OnceLock<Option<AffineProgram>>,
}

impl Model {
    pub fn new(function: Function, bounds: Vec<Bounds>) -> Result<Self, Error> {
        let (guarded, layouts) = engine::differentiate(&function, Order::Value, usize::MAX)?;
        Ok(Self {
            values: Derived::new(&guarded, layouts),
            function,
            bounds,
            guarded,
            sum: OnceLock::new(),
            propagator: OnceLock::new(),
            stationarity: OnceLock::new(),
            derivatives: Default::default(),
            affine: OnceLock::new(),
            residuals: OnceLock::new(),
        })
    }

    /// The same problem without the constraints that hold on the whole box.
    pub fn without_idle_constraints(self) -> Result<Self, Error> {
        if self.constraints() == 0 {
            return Ok(self);
        }
        let output = self.values.on_box(&self.domain());
        let is_idle = |g: &Layout| {
            output(g.value).sup() <= 0.0
                && engine::regularity(output(g.regularity())) >= Regularity::Defined
        };
        let kept: Vec<usize> = (0..=self.constraints())
            .filter(|&k| k == 0 || !is_idle(&self.values.layouts[k]))
            .collect();
        drop(output);
        if kept.len() > self.constraints() {
            Ok(self)
        } else {
            Self::new(engine::selected(&self.function, kept), self.bounds)
        }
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
        self.sum.get_or_init(|| Sum::new(&self.function))
    }

    /// Its outputs are laid out as those of `values`.
    pub fn propagator(&self) -> &Propagator {
        self.propagator.get_or_init(|| {
            Propagator::new(&self.guarded, self.values.layouts.iter().map(|f| f.value))
        })
    }

    /// Narrows by the objective's value and gradient.
    pub fn stationarity(&self) -> Option<&(Propagator, Layout)> {
        let compile = || {
            let objective = engine::selected(&self.function, [0]);
            let (function, mut layouts) =
                engine::differentiate(&objective, Order::Gradient, MOST_PRODUCTS[1] / 4).ok()?;
            let layout = layouts.pop()?;
            let restricted = layout.gradient_entries().map(|entry| entry.0).chain([layout.value]);
            Some((Propagator::new(&function, restricted), layout))
        };
        self.stationarity.get_or_init(compile).as_ref()
    }

    pub fn gradients(&self) -> Option<&Derived> {
        self.derived(0, Order::Gradient)
    }

    pub fn hessians(&self) -> Option<&Derived> {
        self.derived(1, Order::Hessian)
    }

    fn derived(&self, place: usize, order: Order) -> Option<&Derived> {
        let derive = || engine::differentiate(&self.function, order, MOST_PRODUCTS[place]).ok();
        self.derivatives[place]
            .get_or_init(|| derive().map(|(f, layouts)| Derived::new(&f, layouts)))
            .as_ref()
    }

    /// The affine forms of the objective and of the constraints.
    pub fn affine(&self) -> Option<&AffineProgram> {
        self.affine.get_or_init(|| AffineProgram::new(&self.function, MOST_PRODUCTS[2])).as_ref()
    }

    /// The affine forms of the objective's terms that are no squares, and then of each residual.
    pub fn residuals(&self) -> Option<&AffineProgram> {
        self.residuals
            .get_or_init(|| AffineProgram::new(&self.sum().residuals()?, MOST_PRODUCTS[2]))
            .as_ref()
    }

    /// A box of points, or of nearly points, that holds a point of the domain near `point`.
    pub fn admit(&self, point: &[f64]) -> Vec<Interval> {
        self.bounds.iter().zip(point).map(|(bounds, &x)| bounds.admit(x)).collect()
    }

    /// A proven upper bound of the objective on an admitted box, if that is defined and feasible.
    pub fn certify(&self, point: &[Interval]) -> Option<f64> {
        let (value, feasible) = self.values.judge(self.values.on_box(point));
        feasible.then_some(value.sup())
    }
}
