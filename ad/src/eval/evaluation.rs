//! The results of compiled code, read where they lie.

use nalgebra::{DMatrix, DVector};

use super::compiled::CompiledCode;
use crate::eval::lanes::table::Column;
use crate::eval::program::Slot;
use crate::graph::differentiate::Layout;
use crate::{Order, Regularity, Scalar};

#[derive(Clone, Copy)]
pub(crate) enum ResultSource<'a, T> {
    Slots(&'a [T]),
    Lane(Column<'a>),
}

/// The results at one point or on one box. They mean what those of a [`Dual`](crate::Dual) mean.
///
/// Its methods speak of the first output; [`outputs`](Self::outputs) gives the same for each. Only
/// those that return a vector or a matrix allocate. In these, a derivative of a higher order than
/// was compiled is unknown: the whole line, or NaN.
#[derive(Clone, Copy)]
pub struct Evaluation<'a, T> {
    code: &'a CompiledCode,
    layout: &'a Layout,
    source: ResultSource<'a, T>,
    has_inputs: bool,
    regularity: Regularity,
    /// Whether its reader needs only slopes between points of the box.
    is_within_box: bool,
}

impl<'a, T: Scalar> Evaluation<'a, T> {
    #[inline(always)]
    pub(crate) fn new(
        code: &'a CompiledCode,
        source: ResultSource<'a, T>,
        has_inputs: bool,
    ) -> Self {
        let layout = &code.layouts[0];
        Self {
            code,
            layout,
            source,
            has_inputs,
            regularity: Regularity::Nowhere,
            is_within_box: false,
        }
        .of_output(layout)
    }

    /// For results known to be smooth. `layout` is that of the first output.
    #[inline(always)]
    pub(super) fn smooth(
        code: &'a CompiledCode,
        layout: &'a Layout,
        source: ResultSource<'a, T>,
    ) -> Self {
        Self {
            code,
            layout,
            source,
            has_inputs: true,
            regularity: Regularity::Smooth,
            is_within_box: false,
        }
    }

    /// The same results, for a caller that needs only slopes between points of the box, or that
    /// checks the regularity itself. A derivative by a variable whose side has no width is then
    /// reported as the rules give it, where a user would get the whole line.
    #[inline(always)]
    pub(crate) fn within_box(self) -> Self {
        Self { is_within_box: true, ..self }
    }

    #[inline(always)]
    fn of_output(self, layout: &'a Layout) -> Self {
        let code = self.read(self.code.program.outputs[layout.regularity()]);
        let regularity = match () {
            () if !self.has_inputs => Regularity::Nowhere,
            () if code == Regularity::Smooth.code().into() => Regularity::Smooth,
            () => Regularity::decode(code.bounds()),
        };
        Self { layout, regularity, ..self }
    }

    #[inline(always)]
    fn read(self, slot: Slot) -> T {
        match self.source {
            ResultSource::Slots(slots) => slots[slot as usize],
            ResultSource::Lane(column) => T::read(column, slot as usize),
        }
    }

    /// Pairs the keys with the program's outputs from place `first` on. Each is a derivative by the
    /// `ORDER` variables that `by` gives for its key.
    #[inline(always)]
    fn entries<K: Copy, const ORDER: usize>(
        self,
        keys: &'a [K],
        first: usize,
        by: impl Fn(K) -> [usize; ORDER],
    ) -> impl Iterator<Item = (K, T)> {
        let all_hold =
            T::IS_POINT || self.is_within_box || self.regularity.holds_without_width(ORDER);
        let has_width = move |variable: usize| !self.read(variable as Slot).bounds().is_singleton();
        keys.iter().zip(&self.code.program.outputs[first..]).map(move |(&key, &slot)| {
            let holds = all_hold || by(key).into_iter().all(has_width);
            (key, self.regularity.admit(if holds { self.read(slot) } else { T::unknown() }))
        })
    }

    /// What stands where the pattern has no entry.
    fn filler(self, order: Order) -> T {
        self.regularity().admit(if self.code.order >= order { T::zero() } else { T::unknown() })
    }

    /// What is proven about the function.
    #[inline(always)]
    pub fn regularity(self) -> Regularity {
        self.regularity
    }

    /// The function's value.
    #[inline(always)]
    pub fn value(self) -> T {
        self.regularity().admit(self.read(self.code.program.outputs[self.layout.value]))
    }

    /// Each variable of the [pattern](crate::Compiled::gradient_pattern), with the derivative by it.
    #[inline(always)]
    pub fn gradient_entries(self) -> impl Iterator<Item = (usize, T)> {
        self.entries(&self.layout.gradient, self.layout.first_slope(), |i| [i])
    }

    /// Each row and column of the [pattern](crate::Compiled::hessian_pattern), with its entry.
    #[inline(always)]
    pub fn hessian_entries(self) -> impl Iterator<Item = ((usize, usize), T)> {
        let first = self.layout.first_slope() + self.layout.gradient.len();
        self.entries(&self.layout.hessian, first, |(i, j)| [i, j])
    }

    /// The first derivatives.
    pub fn gradient(self) -> DVector<T> {
        let mut gradient = DVector::repeat(self.code.variables, self.filler(Order::Gradient));
        self.gradient_entries().for_each(|(i, x)| gradient[i] = x);
        gradient
    }

    /// The second derivatives.
    pub fn hessian(self) -> DMatrix<T> {
        let size = self.code.variables;
        let mut hessian = DMatrix::repeat(size, size, self.filler(Order::Hessian));
        for ((i, j), x) in self.hessian_entries() {
            (hessian[(i, j)], hessian[(j, i)]) = (x, x);
        }
        hessian
    }

    /// The results for each output in turn.
    #[inline(always)]
    pub fn outputs(self) -> impl ExactSizeIterator<Item = Self> {
        self.code.layouts.iter().map(move |layout| self.of_output(layout))
    }

    /// The results for output `k`, which must exist.
    #[doc(hidden)]
    #[inline(always)]
    pub fn output(self, k: usize) -> Self {
        self.of_output(&self.code.layouts[k])
    }

    /// The values of all outputs.
    pub fn values(self) -> DVector<T> {
        DVector::from_iterator(self.code.layouts.len(), self.outputs().map(Self::value))
    }

    /// The matrix whose rows are the gradients of all outputs.
    pub fn jacobian(self) -> DMatrix<T> {
        DMatrix::from_rows(&self.outputs().map(|y| y.gradient().transpose()).collect::<Vec<_>>())
    }
}

impl<T: Scalar> std::fmt::Debug for Evaluation<'_, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Evaluation")
            .field("value", &self.value())
            .field("gradient", &self.gradient_entries().collect::<Vec<_>>())
            .field("lower_triangle", &self.hessian_entries().collect::<Vec<_>>())
            .field("regularity", &self.regularity())
            .finish()
    }
}
