//! The results of compiled code, read where they lie.

use nalgebra::{DMatrix, DVector};

use super::Code;
use crate::lanes::evaluator::Table;
use crate::tape::sweep::Layout;
use crate::{Order, Regularity, Scalar};

#[derive(Clone, Copy)]
pub(super) enum Source<'a, T> {
    Slots(&'a [T]),
    Lane(&'a Table, usize),
}

/// The results at one point or on one box. They mean what those of a [`Dual`](crate::Dual) mean.
///
/// Its methods speak of the first output; [`outputs`](Self::outputs) gives the same for each. Only
/// those that return a vector or a matrix allocate. In these, a derivative of a higher order than
/// was compiled is unknown: the whole line, or NaN.
#[derive(Clone, Copy)]
pub struct Evaluation<'a, T> {
    code: &'a Code,
    layout: &'a Layout,
    source: Source<'a, T>,
    has_inputs: bool,
}

impl<'a, T: Scalar> Evaluation<'a, T> {
    #[inline]
    pub(super) fn new(code: &'a Code, source: Source<'a, T>, has_inputs: bool) -> Self {
        Self { code, layout: &code.layouts[0], source, has_inputs }
    }

    #[inline(always)]
    fn read(self, place: usize) -> T {
        let slot = self.code.program.outputs[place] as usize;
        match self.source {
            Source::Slots(slots) => slots[slot],
            Source::Lane(table, lane) => T::read(table, slot, lane),
        }
    }

    /// Reads the number at the place of each entry.
    #[inline(always)]
    fn entries<K>(self, places: impl Iterator<Item = (usize, K)>) -> impl Iterator<Item = (K, T)> {
        let regularity = self.regularity();
        places.map(move |(place, key)| (key, regularity.admit(self.read(place))))
    }

    /// What stands where the pattern has no entry.
    fn filler(self, order: Order) -> T {
        self.regularity().admit(if self.code.order >= order { T::zero() } else { T::unknown() })
    }

    /// What is proven about the function.
    #[inline]
    pub fn regularity(self) -> Regularity {
        let code = self.read(self.layout.regularity()).bounds();
        if self.has_inputs { Regularity::decode(code) } else { Regularity::Nowhere }
    }

    /// The function's value.
    #[inline]
    pub fn value(self) -> T {
        self.regularity().admit(self.read(self.layout.value))
    }

    /// Each variable of the [pattern](crate::Compiled::gradient_pattern), with the derivative by it.
    #[inline]
    pub fn gradient_entries(self) -> impl Iterator<Item = (usize, T)> {
        self.entries(self.layout.gradient_entries())
    }

    /// Each row and column of the [pattern](crate::Compiled::hessian_pattern), with its entry.
    #[inline]
    pub fn hessian_entries(self) -> impl Iterator<Item = ((usize, usize), T)> {
        self.entries(self.layout.hessian_entries())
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
    #[inline]
    pub fn outputs(self) -> impl ExactSizeIterator<Item = Self> {
        self.code.layouts.iter().map(move |layout| Self { layout, ..self })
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
