//! Derivatives compiled once into straight-line code, for any dimension.

use std::sync::{Arc, OnceLock};

use super::batch::Batch;
use super::evaluation::{Evaluation, ResultSource};
use super::lanes::table::LaneTable;
use super::native::{CodeShape, Generation, NativeCache, Natives};
use super::uniform::Uniform;
use crate::budget::Charge;
use crate::environment::MaskedTraps;
use crate::eval::program::{Program, Slot};
use crate::graph::differentiate::{Layout, differentiate};
use crate::simd::Backend;
use crate::{Error, Function, Order, Regularity, Scalar};

/// The most products in the derivatives of one function. It keeps the memory under a few GiB.
const MAX_PRODUCTS: usize = 20_000_000;

/// Code for a function's values and those derivatives that are not zero by structure. Clones share
/// it, also between threads; each thread then makes its own [`Evaluator`] or [`Batch`].
///
/// ```
/// use infima_ad::{Function, Interval, Order, Real};
///
/// let chain = Function::trace(1000, |x| x.windows(2).map(|x| (x[1] - x[0].sqr()).sqr()).sum())?;
/// let compiled = chain.compile(Order::Hessian)?;
/// assert_eq!(compiled.hessian_pattern(0).len(), 1999);
///
/// let mut evaluator = compiled.evaluator();
/// let d = evaluator.eval(&[Interval::new(0.9, 1.1)?; 1000])?;
/// assert!(d.gradient_entries().all(|(_, slope)| slope.contains(0.0)));
/// # Ok::<(), infima_ad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Compiled(pub(crate) Arc<CompiledCode>, pub(crate) Generation);

#[derive(Debug)]
pub(crate) struct CompiledCode {
    pub program: Program,
    uniform: OnceLock<Option<Uniform>>,
    pub natives: Natives,
    /// The instruction set of its batches and its machine code.
    pub backend: Backend,
    /// One for each output, and at least one.
    pub layouts: Vec<Layout>,
    /// The slots that hold the regularity of an output.
    pub regularities: Vec<Slot>,
    pub variables: usize,
    pub order: Order,
    pub cost: usize,
    charge: Charge,
}

impl CompiledCode {
    /// Fails if the derivatives take more than `limit` products.
    pub fn new(
        function: &Function,
        order: Order,
        limit: usize,
        reuse_slots: bool,
    ) -> Result<Self, Error> {
        function.first_output()?;
        let _masked = MaskedTraps::checked()?;
        let (derived, layouts) = differentiate(function, order, limit)?;
        let (program, variables) = (Program::compile(&derived, reuse_slots), function.variables());
        let mut regularities: Vec<_> =
            layouts.iter().map(|y| program.outputs[y.regularity()]).collect();
        regularities.dedup();
        let mut code = Self {
            regularities,
            cost: program.cost(),
            program,
            uniform: OnceLock::new(),
            natives: Natives::default(),
            backend: Backend::chosen(),
            layouts,
            variables,
            order,
            charge: Charge::default(),
        };
        code.charge.set(size_of::<Self>() + code.bytes());
        LaneTable::ask(code.program.slots).map(|()| code)
    }

    /// The memory that its program and its patterns take.
    pub fn bytes(&self) -> usize {
        let Program { code, constants, outputs, .. } = &self.program;
        let patterns = |y: &Layout| size_of_val(&y.gradient[..]) + size_of_val(&y.hessian[..]);
        size_of_val(&code[..])
            + size_of_val(&constants[..])
            + size_of_val(&outputs[..])
            + self.layouts.iter().map(patterns).sum::<usize>()
    }

    #[inline(always)]
    fn uniform<T: Scalar>(&self) -> Option<&Uniform> {
        T::IS_POINT.then(|| self.uniform.get_or_init(|| Uniform::new(&self.program)).as_ref())?
    }
}

/// Like [`Function::compile`], with another limit on the products.
pub fn compile(function: &Function, order: Order, limit: usize) -> Result<Compiled, Error> {
    CompiledCode::new(function, order, limit, true)
        .map(|code| Compiled(code.into(), Generation::AtOnce))
}

/// Like [`Function::compile`], for any instruction set.
pub fn compile_for(function: &Function, order: Order, backend: Backend) -> Result<Compiled, Error> {
    let code = CompiledCode { backend, ..CompiledCode::new(function, order, MAX_PRODUCTS, true)? };
    Ok(Compiled(code.into(), Generation::AtOnce))
}

/// A rough cost of one evaluation for one box on the lanes, in units of one addition.
pub fn cost_of(compiled: &Compiled) -> usize {
    compiled.0.cost
}

impl Function {
    /// Compiles the values and the derivatives up to `order`. Fails if the function has no output,
    /// or if its derivatives take more than twenty million products.
    pub fn compile(&self, order: Order) -> Result<Compiled, Error> {
        compile(self, order, MAX_PRODUCTS)
    }
}

impl Compiled {
    /// The highest derivatives that it gives.
    pub fn order(&self) -> Order {
        self.0.order
    }

    /// The number of operations in one evaluation.
    pub fn operations(&self) -> usize {
        self.0.program.operations()
    }

    /// The variables by which an output's derivative is computed, ascending. The others are zero.
    /// It is empty if there is no such output, or no gradient was compiled.
    pub fn gradient_pattern(&self, output: usize) -> &[usize] {
        self.0.layouts.get(output).map_or(&[], |layout| &layout.gradient)
    }

    /// Likewise the rows and columns in the lower triangle of an output's Hessian, row by row.
    pub fn hessian_pattern(&self, output: usize) -> &[(usize, usize)] {
        self.0.layouts.get(output).map_or(&[], |layout| &layout.hessian)
    }

    /// The same code, whose evaluators and batches interpret it and generate no machine code. They
    /// give the same results, are quicker to make, and are slower after a few hundred evaluations.
    pub fn interpreted(&self) -> Self {
        Self(Arc::clone(&self.0), Generation::Never)
    }

    /// The same code, but its machine code is generated only once it has run often enough to pay
    /// for that. It suits a caller that cannot tell how often it will run.
    pub(crate) fn when_earned(&self) -> Self {
        Self(Arc::clone(&self.0), self.1.min(Generation::Earned))
    }

    /// Working memory for one point or box at a time. The first for each type generates the
    /// machine code that later ones share.
    pub fn evaluator<T: Scalar>(&self) -> Evaluator<T> {
        Evaluator::new(&self.0, self.1)
    }

    /// Working memory for many points or boxes side by side, with machine code likewise.
    pub fn batch<T: Scalar>(&self) -> Batch<T> {
        Batch::new(&self.0, self.1)
    }
}

/// Evaluates a [`Compiled`] function at one point or on one box, without allocating.
#[derive(Clone, Debug)]
pub struct Evaluator<T> {
    pub(super) code: Arc<CompiledCode>,
    pub(super) slots: Vec<T>,
    tier: NativeCache,
}

impl<T: Scalar> Evaluator<T> {
    pub(super) fn new(code: &Arc<CompiledCode>, generation: Generation) -> Self {
        let tier = NativeCache::new(code, CodeShape::one::<T>(), generation);
        let slots = match &tier.native {
            Some(native) => vec![T::zero(); native.slots()],
            None => match code.uniform::<T>() {
                Some(uniform) => uniform.slots(&code.program),
                None => code.program.slots(),
            },
        };
        Self { code: Arc::clone(code), slots, tier }
    }

    /// Evaluates at the variables, followed by the parameters. If one of them is NaN or empty, the
    /// function is defined nowhere.
    #[inline]
    pub fn eval(&mut self, inputs: &[T]) -> Result<Evaluation<'_, T>, Error> {
        Error::check_length("inputs", self.code.program.inputs, inputs.len())?;
        let _masked = (!T::IS_POINT).then(MaskedTraps::checked).transpose()?;
        let defined = load(&mut self.slots, inputs);
        Ok(self.run(defined))
    }

    /// Whether it runs machine code.
    pub fn is_native(&self) -> bool {
        self.tier.native.is_some()
    }

    /// The bytes of its working memory and its machine code.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..]) + self.tier.bytes()
    }

    /// Evaluates at the inputs in the first slots, which are `defined` if all are numbers.
    #[inline(always)]
    pub(super) fn run(&mut self, defined: bool) -> Evaluation<'_, T> {
        match &self.tier.native {
            Some(native) if T::IS_POINT || defined => native.run(&mut self.slots),
            _ => self.interpret(),
        }
        let is_smooth =
            |&slot: &Slot| self.slots[slot as usize] == Regularity::Smooth.code().into();
        if defined && self.code.regularities.iter().all(is_smooth) {
            Evaluation::smooth(&self.code, &self.code.layouts[0], ResultSource::Slots(&self.slots))
        } else {
            self.rough_results(defined)
        }
    }

    #[inline(never)]
    fn rough_results(&mut self, defined: bool) -> Evaluation<'_, T> {
        if Evaluation::new(&self.code, ResultSource::Slots(&self.slots), defined).needs_mending() {
            self.code.program.run_mending(&mut self.slots);
        }
        Evaluation::new(&self.code, ResultSource::Slots(&self.slots), defined)
    }

    #[inline(never)]
    fn interpret(&mut self) {
        let code = &*self.code;
        match code.uniform::<T>() {
            Some(uniform) => uniform.run(&code.program, &mut self.slots),
            None => code.program.run(&mut self.slots),
        }
        if let Some(native) = self.tier.earn(code, 1) {
            self.slots.resize(native.slots(), T::zero());
        }
    }
}

/// Puts the inputs in the first slots. Returns whether all are numbers.
#[inline(always)]
fn load<T: Scalar>(slots: &mut [T], inputs: &[T]) -> bool {
    // Leaving early keeps the loop plain. A vectorized one takes longer to start than to finish.
    let copied = slots.iter_mut().zip(inputs).all(|(slot, &x)| {
        *slot = x;
        !x.is_undefined()
    });
    if !copied {
        slots[..inputs.len()].copy_from_slice(inputs);
    }
    copied
}

/// The results of compiled code at one point or on one box, kept for reading. The inputs must be as
/// many as the function takes, and the caller must have checked the thread's settings.
pub struct Evaluated<T>(Evaluator<T>);

impl<T: Scalar> Evaluated<T> {
    /// Evaluates at `inputs`.
    pub fn new(compiled: &Compiled, inputs: &[T]) -> Self {
        let mut evaluated = Self(Evaluator::new(&compiled.0, compiled.1.min(Generation::Earned)));
        evaluated.update(inputs);
        evaluated
    }

    /// Evaluates again in the same memory. Returns the cost, as if it had been on the lanes.
    pub fn update(&mut self, inputs: &[T]) -> usize {
        assert_eq!(inputs.len(), self.0.code.program.inputs);
        let defined = load(&mut self.0.slots, inputs);
        self.0.run(defined);
        self.0.code.cost
    }

    /// The results.
    #[inline(always)]
    pub fn get(&self) -> Evaluation<'_, T> {
        Evaluation::new(&self.0.code, ResultSource::Slots(&self.0.slots), true).within_box()
    }
}

impl<T: Scalar> Evaluation<'_, T> {
    /// Whether the results must be computed again with 0·∞ and 0/0 taken as zero. At a kink or a
    /// cusp, doubles make those NaN although the function is defined.
    #[inline(always)]
    pub(super) fn needs_mending(&self) -> bool {
        let is_rough =
            |y: Self| (Regularity::Defined..Regularity::Smooth).contains(&y.regularity());
        T::IS_POINT && (is_rough(*self) || self.outputs().skip(1).any(is_rough))
    }
}
