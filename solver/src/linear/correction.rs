//! The correction of the interval Newton method on some equations, by sparse elimination.
//!
//! Where the equations are continuous on a box, f(x) = f(c) + S·(x − c) for any two of its points and
//! some matrix S within the Jacobian's enclosure. So at a zero x, x − c solves S·(x − c) = −f(c).

use infima_ad::engine::{Elimination, FastInterval};
use infima_ad::{Evaluation, Interval, Regularity};

use crate::model::blocks::Block;

/// The products that an elimination may take: this many for each equation, but no more than a few
/// hundredths of a second are worth.
const PRODUCTS_PER_ROW: usize = 2000;
const MOST_PRODUCTS: usize = 4_000_000;

/// A model's outputs to first order.
#[derive(Clone, Copy)]
pub struct MeanValueForm<'a> {
    pub sides: &'a [Interval],
    /// With the gradients.
    pub on_box: Evaluation<'a, Interval>,
    /// A point of the box, as intervals.
    pub centre: &'a [Interval],
    pub at_centre: Evaluation<'a, Interval>,
}

impl MeanValueForm<'_> {
    /// Whether the form holds for the equations of a block.
    pub fn is_valid(&self, block: &Block) -> bool {
        block.outputs.iter().all(|&k| self.on_box.output(k).regularity() >= Regularity::Continuous)
    }
}

#[derive(Default)]
pub struct Correction {
    pub elimination: Elimination,
    /// The column of each variable of the block at hand.
    columns: Vec<Option<usize>>,
}

impl Correction {
    /// For each variable of the block, holds x − c at every zero x of its equations in the box. If
    /// there is an answer and the block is square, each S is regular in those variables.
    pub fn solve(&mut self, block: &Block, form: MeanValueForm) -> Option<&[Interval]> {
        form.is_valid(block).then_some(())?;
        let Self { elimination, columns } = self;
        columns.resize(form.sides.len(), None);
        block.axes.iter().enumerate().for_each(|(column, &axis)| columns[axis] = Some(column));
        elimination.start(block.axes.len());
        for &k in &block.outputs {
            let slopes = || form.on_box.output(k).gradient_entries();
            let mut rest = FastInterval::from(form.at_centre.output(k).value());
            for (axis, slope) in slopes().filter(|&(axis, _)| columns[axis].is_none()) {
                rest += FastInterval::from(slope)
                    * FastInterval::from(form.sides[axis] - form.centre[axis]);
            }
            let own = slopes().filter_map(|(axis, slope)| Some((columns[axis]?, slope)));
            elimination.push(own, (-rest).into());
        }
        block.axes.iter().for_each(|&axis| columns[axis] = None);
        elimination.solve(MOST_PRODUCTS.min(PRODUCTS_PER_ROW * block.outputs.len()))
    }
}
