//! A problem as the search sees it: its programs, each compiled when first needed.

pub mod blocks;
pub mod boxes;
pub mod expansion;
pub mod formulation;
pub mod recurrence;
pub mod sides;
pub mod windows;

use std::sync::OnceLock;

use infima_ad::engine::{
    AffineForms, Asymptotics, Charge, Cusp, Evaluated, Hc4, JointForms, Lifted, Separable, Squares,
    Sum,
};
use infima_ad::{Compiled, Evaluation, Interval, Order, Regularity, engine};

use self::blocks::Blocks;
use self::formulation::Formulation;
use self::windows::Window;
use crate::api::bounds::Bounds;
use crate::api::error::Error;
use crate::store::codec::digest;

/// The most variables for the steps that factor a dense matrix for each box.
pub const MOST_DENSE: usize = 64;
/// The most products in a program of first order, and in one of second order. Beyond them the steps
/// that need one stand aside, as it would cost more than it could save.
const MOST_PRODUCTS: [usize; 2] = [4_000_000, 600_000];
/// With few variables, a Hessian of so many products for each node of the function is allowed at any
/// size. Without it, a fit to many rows could narrow its minimizer only by the values.
const PRODUCTS_PER_NODE: usize = 16;
/// The most columns in the lifted space, whose linear programs are dense.
const MOST_COLUMNS: usize = 700;
/// The most nodes of a function whose leading behaviour is sought, and the most work on one box.
const ASYMPTOTICS: (usize, usize) = (30_000, 50_000_000);

/// About what a model with its search takes, and each of its programs, beside the code and the boxes.
/// That counts where a problem falls into thousands of small ones.
pub const MODEL_BYTES: usize = 3072;
const PROGRAM_BYTES: usize = 1024;
/// What a program of a large function takes for each node, beside its code: its side tables, and what
/// the allocator keeps after compiling.
const PROGRAM_BYTES_PER_NODE: usize = 128;

/// A program that may be too large to have.
struct Lazy<T>(OnceLock<Option<Box<(T, Charge)>>>);

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Lazy<T> {
    /// If a limit interrupts the compiler, a later run tries again.
    fn get(
        &self,
        model: &Model,
        compile: impl FnOnce() -> Result<T, infima_ad::Error>,
    ) -> Option<&T> {
        let bytes = || PROGRAM_BYTES.max(PROGRAM_BYTES_PER_NODE * engine::size(&model.function));
        let known = match self.0.get() {
            Some(known) => known,
            None => {
                // Charged first, so that the compiler refuses what would not fit beside it.
                let charge = Charge::new(bytes());
                match compile().map(|program| Box::new((program, charge))) {
                    Err(infima_ad::Error::Interrupted) => return None,
                    compiled => self.0.get_or_init(|| compiled.ok()),
                }
            }
        };
        known.as_deref().map(|known| &known.0)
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
    joint: Lazy<JointForms>,
    blocks: Lazy<Blocks>,
    windows: Lazy<Vec<Window>>,
    squares: Lazy<Squares>,
    quotients: Lazy<Squares>,
    lifted: Lazy<Lifted>,
    asymptotics: Lazy<Asymptotics>,
    separable: Lazy<Separable>,
    cusps: OnceLock<Vec<Cusp>>,
    recurrence: recurrence::RecurrencePrograms,
    digest: OnceLock<u128>,
}

pub struct Model {
    formulation: Formulation,
    pub values: Compiled,
    /// The places of the integer variables.
    pub integers: Vec<usize>,
    /// Whether the objective is a whole number at every feasible point.
    pub has_whole_values: bool,
    /// Whether each variable's bounds surely hold a value of its kind.
    is_admissible: bool,
    programs: Programs,
    _charge: Charge,
}

impl std::ops::Deref for Model {
    type Target = Formulation;

    fn deref(&self) -> &Formulation {
        &self.formulation
    }
}

/// Whether a function is proven to be defined on the whole box.
pub fn is_defined(f: Evaluation<Interval>) -> bool {
    f.regularity() >= Regularity::Defined
}

fn whole(bounds: &[Bounds]) -> Vec<bool> {
    bounds.iter().map(|bounds| bounds.is_integer()).collect()
}

impl Model {
    pub fn new(formulation: Formulation) -> Result<Self, Error> {
        let Formulation { function, bounds, .. } = &formulation;
        let integers: Vec<usize> =
            (0..bounds.len()).filter(|&axis| bounds[axis].is_integer()).collect();
        Ok(Self {
            values: engine::compile(function, Order::Value, usize::MAX)?,
            has_whole_values: !integers.is_empty()
                && engine::structure::takes_whole_values(function, &whole(bounds)),
            is_admissible: integers.iter().all(|&axis| !bounds[axis].inner().is_empty()),
            integers,
            formulation,
            programs: Programs::default(),
            _charge: Charge::new(MODEL_BYTES),
        })
    }

    /// Frees the programs, which are compiled again when they are next needed.
    pub fn forget_programs(&mut self) {
        self.programs = Programs::default();
    }

    /// The same problem without the constraints that hold on the whole box.
    pub fn without_idle_constraints(self) -> Result<Self, Error> {
        if self.constraints() == 0 {
            return Ok(self);
        }
        let on_box = Evaluated::new(&self.values, &self.domain());
        let is_needed = |&(k, g): &(usize, _)| k == 0 || !self.holds(k, g);
        let kept: Vec<usize> =
            on_box.get().outputs().enumerate().filter(is_needed).map(|g| g.0).collect();
        if kept.len() > self.constraints() {
            return Ok(self);
        }
        Self::new(self.selected(&kept))
    }

    /// Whether it has no constraints and no integers.
    pub fn has_only_bounds(&self) -> bool {
        self.constraints() + self.integers.len() == 0
    }

    pub fn sum(&self) -> &Sum {
        self.programs.sum.get_or_init(|| Sum::new(&self.function))
    }

    /// Narrows by the values of the objective and the constraints.
    pub fn hc4(&self) -> Option<&Hc4> {
        self.programs.hc4.get(self, || Hc4::new(&self.function, Order::Value, usize::MAX))
    }

    /// Asks of one lane that the constraints hold and that the objective be at most `cutoff`.
    pub fn require(&self, hc4: &mut Hc4, lane: usize, cutoff: f64) {
        (0..=self.constraints()).for_each(|k| hc4.require(lane, k, self.allowed(k, cutoff)));
    }

    /// Narrows by the objective's value and gradient.
    pub fn stationarity(&self) -> Option<&Hc4> {
        let objective = || engine::structure::selected(&self.function, [0]);
        self.programs
            .stationarity
            .get(self, || Hc4::new(&objective(), Order::Gradient, MOST_PRODUCTS[1] / 4))
    }

    pub fn gradients(&self) -> Option<&Compiled> {
        self.programs
            .gradients
            .get(self, || engine::compile(&self.function, Order::Gradient, MOST_PRODUCTS[0]))
    }

    pub fn hessians(&self) -> Option<&Compiled> {
        self.programs.hessians.get(self, || {
            let per_node = if self.variables() <= MOST_DENSE { PRODUCTS_PER_NODE } else { 0 };
            let limit = MOST_PRODUCTS[1].max(per_node * engine::size(&self.function));
            engine::compile(&self.function, Order::Hessian, limit)
        })
    }

    /// The affine forms of the objective and of the constraints.
    pub fn affine(&self) -> Option<&AffineForms> {
        self.programs.affine.get(self, || AffineForms::new(&self.function, MOST_PRODUCTS[0]))
    }

    /// The same, with one error for each term that they share.
    pub fn joint(&self) -> Option<&JointForms> {
        self.programs.joint.get(self, || JointForms::new(&self.function, MOST_PRODUCTS[0]))
    }

    /// The block triangular form of the equalities.
    pub fn blocks(&self) -> Option<&Blocks> {
        let gradients = self.gradients()?;
        let reads = |k| gradients.gradient_pattern(k);
        self.programs
            .blocks
            .get(self, || Ok(Blocks::new(self.variables(), self.equalities().collect(), reads)))
    }

    /// None, unless the equalities are a long sparse system.
    pub fn windows(&self) -> &[Window] {
        let cut =
            |blocks| self.programs.windows.get(self, || windows::windows(&self.function, blocks));
        self.blocks().and_then(cut).map_or(&[], Vec::as_slice)
    }

    pub fn squares(&self) -> Option<&Squares> {
        self.programs.squares.get(self, || Squares::new(self.sum(), MOST_PRODUCTS[0]))
    }

    pub fn quotients(&self) -> Option<&Squares> {
        self.programs.quotients.get(self, || Squares::of_quotients(self.sum(), MOST_PRODUCTS[0]))
    }

    pub fn lifted(&self) -> Option<&Lifted> {
        self.programs.lifted.get(self, || {
            Lifted::new(&self.function, &self.domain(), &whole(&self.bounds), MOST_COLUMNS)
        })
    }

    pub fn asymptotics(&self) -> Option<&Asymptotics> {
        let (most_nodes, most_work) = ASYMPTOTICS;
        (engine::size(&self.function) <= most_nodes).then_some(())?;
        let compile = || Ok(Asymptotics::new(&self.function)?.with_most_work(most_work));
        self.programs.asymptotics.get(self, compile)
    }

    /// The objective as a fit that is linear in some of the variables whose sides are vast.
    pub fn separable(&self) -> Option<&Separable> {
        let vast =
            || (0..self.variables()).filter(|&axis| sides::is_vast(self.bounds[axis].outer()));
        vast().next()?;
        self.programs.separable.get(self, || Separable::new(self.sum(), vast(), MOST_PRODUCTS[0]))
    }

    pub fn cusps(&self) -> &[Cusp] {
        self.programs.cusps.get_or_init(|| engine::cusps(&self.function))
    }

    /// A name for it among processes.
    pub fn digest(&self) -> u128 {
        *self.programs.digest.get_or_init(|| digest(|out| _ = out.put(&self.formulation)))
    }

    /// Whether every function is proven to be defined on the whole box.
    pub fn is_defined_on(&self, sides: &[Interval]) -> bool {
        Evaluated::new(&self.values, sides).get().outputs().all(is_defined)
    }

    /// The same for a point with one variable on `side`.
    pub fn is_defined_with(&self, point: &[f64], axis: usize, side: Interval) -> bool {
        let mut sides = self.admit(point);
        sides[axis] = side;
        self.is_defined_on(&sides)
    }

    /// Whether constraint k is proven to hold on the whole box.
    fn holds(&self, k: usize, g: Evaluation<Interval>) -> bool {
        is_defined(g) && g.value().subset(self.allowed(k, 0.0))
    }

    /// An upper bound of the objective, if all points of an admitted box are proven defined and feasible.
    pub fn judge(&self, results: Evaluation<Interval>) -> Option<f64> {
        self.judge_but(results, &[])
    }

    /// The same, where the outputs `solved` need only vanish at one point.
    pub fn judge_but(&self, results: Evaluation<Interval>, solved: &[usize]) -> Option<f64> {
        let mut constraints = results.outputs().enumerate().skip(1);
        let is_feasible = constraints.all(|(k, g)| self.holds(k, g) || solved.contains(&k));
        (self.is_admissible && is_feasible && is_defined(results)).then(|| results.value().sup())
    }

    /// The same for an admitted box, in the tightest arithmetic.
    pub fn certify(&self, point: &[Interval]) -> Option<f64> {
        self.judge(Evaluated::new(&self.values, point).get())
    }
}
