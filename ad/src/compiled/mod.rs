//! Derivatives compiled once into straight-line code, for any dimension.

pub(crate) mod batch;
pub(crate) mod evaluation;
mod uniform;

use std::sync::Arc;

use self::batch::Batch;
use self::evaluation::{Evaluation, Source};
use self::uniform::Uniform;
use crate::tape::program::Program;
use crate::tape::sweep::{Layout, differentiate};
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
pub struct Compiled(Arc<Code>);

#[derive(Debug)]
struct Code {
    program: Program,
    uniform: Option<Uniform>,
    /// One for each output, and at least one.
    layouts: Vec<Layout>,
    variables: usize,
    order: Order,
}

impl Function {
    /// Compiles the values and the derivatives up to `order`. Fails if the function has no output,
    /// or if its derivatives take more than twenty million products.
    pub fn compile(&self, order: Order) -> Result<Compiled, Error> {
        self.first_output()?;
        let (derived, layouts) = differentiate(self, order, MAX_PRODUCTS)?;
        let program = Program::new(&derived);
        let (uniform, variables) = (Uniform::new(&program), self.variables());
        Ok(Compiled(Arc::new(Code { program, uniform, layouts, variables, order })))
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

    /// Working memory for one point or box at a time.
    pub fn evaluator<T: Scalar>(&self) -> Evaluator<T> {
        let Code { program, uniform, .. } = &*self.0;
        let slots = match uniform {
            Some(uniform) if T::IS_POINT => uniform.slots(program),
            _ => program.slots(),
        };
        Evaluator { code: Arc::clone(&self.0), slots }
    }

    /// Working memory for many points or boxes side by side.
    pub fn batch<T: Scalar>(&self) -> Batch<T> {
        Batch::new(self.evaluator())
    }
}

/// Evaluates a [`Compiled`] function at one point or on one box, without allocating.
#[derive(Clone, Debug)]
pub struct Evaluator<T> {
    code: Arc<Code>,
    slots: Vec<T>,
}

impl<T: Scalar> Evaluator<T> {
    /// Evaluates at the variables, followed by the parameters. If one of them is NaN or empty, the
    /// function is defined nowhere.
    #[inline]
    pub fn eval(&mut self, inputs: &[T]) -> Result<Evaluation<'_, T>, Error> {
        Error::check_length("inputs", self.code.program.inputs, inputs.len())?;
        self.slots[..inputs.len()].copy_from_slice(inputs);
        Ok(self.run())
    }

    /// Evaluates at the inputs in the first slots.
    #[inline]
    fn run(&mut self) -> Evaluation<'_, T> {
        let (code, program) = (&*self.code, &self.code.program);
        let defined = !self.slots[..program.inputs].iter().any(|x| x.is_undefined());
        match &code.uniform {
            Some(uniform) if T::IS_POINT => uniform.run(program, &mut self.slots),
            _ => program.run(&mut self.slots),
        }
        if Evaluation::new(code, Source::Slots(&self.slots), defined).needs_mending() {
            program.run_mending(&mut self.slots);
        }
        Evaluation::new(code, Source::Slots(&self.slots), defined)
    }
}

impl<T: Scalar> Evaluation<'_, T> {
    /// Whether a rule may have met 0·∞ or 0/0, which doubles make NaN although the function is
    /// defined.
    #[inline(always)]
    fn needs_mending(&self) -> bool {
        let is_rough =
            |y: Self| (Regularity::Defined..Regularity::Smooth).contains(&y.regularity());
        T::IS_POINT && (is_rough(*self) || self.outputs().skip(1).any(is_rough))
    }
}
