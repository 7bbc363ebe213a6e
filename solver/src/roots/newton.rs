//! One interval Newton step on a square part of a system, and whether it proves a zero.
//!
//! If the image of a bounded box lies strictly inside it and the slopes are bounded, the equations
//! have exactly one zero there (Neumaier, "Interval methods for systems of equations", 5.1.7 and 5.1.8).

use infima_ad::engine::{Evaluated, FastInterval, GaussSeidel, Linearized, Sweep, choose_basis};
use infima_ad::{Compiled, Interval};
use nalgebra::DMatrix;

use crate::linear::correction::{Correction, MeanValueForm};
use crate::model::Model;
use crate::model::blocks::Block;

/// Up to this many variables, a dense matrix costs no more than a sparse one, and is tighter.
const FEW: usize = 12;
/// The most variables for a dense matrix, whose work cannot be interrupted.
const MOST_DENSE: usize = 400;

/// How the linear system of a step is solved.
#[derive(Clone, Copy)]
pub enum Solve {
    /// By Gaussian elimination, which is fast on a band.
    Sparse,
    /// By Gauss-Seidel with the inverse midpoint matrix, which suits any regular matrix.
    Dense,
}

impl Solve {
    /// The ways that are worth trying, in order.
    pub fn suited_to(part: &Block) -> &'static [Self] {
        match part.axes.len() {
            n if n <= FEW => &[Self::Dense],
            n if n <= MOST_DENSE => &[Self::Sparse, Self::Dense],
            _ => &[Self::Sparse],
        }
    }
}

/// What a step has shown of a box.
#[derive(Clone, Copy, PartialEq)]
pub enum Zeros {
    None,
    /// Exactly one, in what is left of the box.
    One,
    /// All are in what is left of the box.
    Unknown,
}

pub struct Newton {
    on_box: Evaluated<Interval>,
    at_centre: Evaluated<Interval>,
    correction: Correction,
    pub steps: u64,
}

fn jacobian(part: &Block, on_box: &Evaluated<Interval>) -> DMatrix<Interval> {
    let rows =
        part.outputs.iter().map(|&k| on_box.get().output(k).gradient().select_rows(&part.axes));
    DMatrix::from_columns(&rows.collect::<Vec<_>>()).transpose()
}

impl Newton {
    pub fn new(model: &Model, gradients: &Compiled) -> Self {
        let origin = vec![Interval::ZERO; model.variables()];
        let [on_box, at_centre] = [gradients, &model.values].map(|f| Evaluated::new(f, &origin));
        Self { on_box, at_centre, correction: Correction::default(), steps: 0 }
    }

    /// As many of the equations as there are variables, and if there is a choice, some that seem
    /// independent on the box.
    pub fn square_part(&mut self, whole: &Block, sides: &[Interval]) -> Option<Block> {
        let (equations, variables) = (whole.outputs.len(), whole.axes.len());
        if equations <= variables || equations * variables > MOST_DENSE * MOST_DENSE {
            return (equations == variables).then(|| whole.clone());
        }
        self.on_box.update(sides);
        let typical = |slope: Interval| {
            if slope.is_bounded() && slope.mig() > 0.0 { slope.mid() } else { 0.0 }
        };
        let pairs = choose_basis(&jacobian(whole, &self.on_box).map(typical));
        let outputs: Vec<usize> = pairs.iter().map(|&(row, _)| whole.outputs[row]).collect();
        (outputs.len() == variables).then(|| Block { outputs, axes: whole.axes.clone() })
    }

    /// Narrows the sides of a square part that is not empty. All other sides must be points.
    pub fn step(&mut self, part: &Block, solve: Solve, sides: &mut [Interval]) -> Zeros {
        let centre: Vec<Interval> = sides.iter().map(|side| side.mid().into()).collect();
        self.steps += 1;
        self.on_box.update(sides);
        self.at_centre.update(&centre);
        let (on_box, at_centre) = (self.on_box.get(), self.at_centre.get());
        let form = MeanValueForm { sides, on_box, centre: &centre, at_centre };
        if !form.is_valid(part) {
            return Zeros::Unknown;
        }
        let mut left: Vec<Interval> = part.axes.iter().map(|&axis| sides[axis]).collect();
        let is_inside = match solve {
            Solve::Sparse => self.correction.solve(part, form).is_some_and(|steps| {
                let narrow = |((side, &axis), &step): ((&mut Interval, &usize), &Interval)| {
                    let (old, image) = (*side, centre[axis] + step);
                    *side = old.intersection(image);
                    old.is_bounded() && old.inf() < image.inf() && image.sup() < old.sup()
                };
                left.iter_mut()
                    .zip(&part.axes)
                    .zip(steps)
                    .map(narrow)
                    .fold(true, |all, one| all & one)
            }),
            Solve::Dense => {
                let residual: Vec<_> =
                    part.outputs.iter().map(|&k| at_centre.output(k).value()).collect();
                let centre: Vec<f64> = part.axes.iter().map(|&axis| centre[axis].inf()).collect();
                let system = Linearized {
                    slopes: &jacobian(part, &self.on_box),
                    residual: &residual,
                    centre: &centre,
                };
                GaussSeidel::default().sweep::<FastInterval>(system, &mut left) == Sweep::Unique
            }
        };
        if left.iter().any(|side| side.is_empty()) {
            return Zeros::None;
        }
        let slopes = part.outputs.iter().flat_map(|&k| on_box.output(k).gradient_entries());
        let mut moving = slopes.filter(|&(axis, _)| !sides[axis].is_singleton());
        let is_one = is_inside && moving.all(|(_, slope)| slope.is_bounded());
        part.axes.iter().zip(left).for_each(|(&axis, side)| sides[axis] = side);
        if is_one { Zeros::One } else { Zeros::Unknown }
    }
}
