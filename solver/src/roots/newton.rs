//! The interval Newton method on a square part of a system: which part, and by which linear algebra.

use infima_ad::engine::{Budget, Equations, Evaluated, IntervalNewton, Zeros, choose_basis};
use infima_ad::{Compiled, Interval};
use nalgebra::DMatrix;

use crate::model::Model;
use crate::model::blocks::{Block, most_products};

/// Up to this many variables, a dense matrix costs no more than a sparse one, and is tighter.
const FEW: usize = 12;
/// The most variables for a dense matrix, whose work cannot be interrupted.
const MOST_DENSE: usize = 400;
/// Steps converge quadratically, so this is ample.
const MOST_STEPS: usize = 12;

/// The kinds of step that are worth trying on a part, in order.
fn methods(part: &Block) -> impl Iterator<Item = IntervalNewton> + use<> {
    let sparse = (part.axes.len() > FEW).then(|| IntervalNewton::sparse(most_products));
    sparse.into_iter().chain((part.axes.len() <= MOST_DENSE).then(IntervalNewton::default))
}

/// A model's equations, evaluated for Newton steps. Outside the part at hand, sides must be points.
pub struct Linearizer {
    on_box: Evaluated<Interval>,
    at_centre: Evaluated<Interval>,
    pub steps: u64,
}

impl Linearizer {
    pub fn new(model: &Model, gradients: &Compiled) -> Self {
        let origin = vec![Interval::ZERO; model.variables()];
        let [on_box, at_centre] = [gradients, &model.values].map(|f| Evaluated::new(f, &origin));
        Self { on_box, at_centre, steps: 0 }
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
        let rows: Vec<_> =
            whole.outputs.iter().map(|&k| self.on_box.get().output(k).gradient()).collect();
        let jacobian =
            DMatrix::from_fn(equations, variables, |i, j| typical(rows[i][whole.axes[j]]));
        let outputs: Vec<usize> =
            choose_basis(&jacobian).iter().map(|&(row, _)| whole.outputs[row]).collect();
        (outputs.len() == variables).then(|| Block { outputs, axes: whole.axes.clone() })
    }

    /// Narrows a box by one step. Returns whether it may hold a zero.
    pub fn narrow(&mut self, part: &Block, sides: &mut [Interval]) -> bool {
        methods(part).take(1).all(|mut newton| self.step(&mut newton, part, sides) != Zeros::None)
    }

    /// A box around `near` with exactly one zero, and a tight enclosure of that.
    pub fn zero_near(&mut self, part: &Block, near: &[Interval]) -> Option<[Vec<Interval>; 2]> {
        methods(part).find_map(|mut newton| {
            let zero = newton.prove_zero(&part.axes, near, &mut |rows| self.push(part, rows))?;
            Some([zero.around, self.tightened(&mut newton, part, zero.enclosure)])
        })
    }

    /// A tight enclosure of the zero in a box, if there is proven to be exactly one.
    pub fn zero_within(&mut self, part: &Block, sides: &[Interval]) -> Option<Vec<Interval>> {
        methods(part).find_map(|mut newton| {
            let mut sides = sides.to_vec();
            (self.step(&mut newton, part, &mut sides) == Zeros::One)
                .then(|| self.tightened(&mut newton, part, sides))
        })
    }

    fn push(&mut self, part: &Block, rows: &mut Equations) -> Option<()> {
        (!Budget::is_spent_here()).then_some(())?;
        self.steps += 1;
        self.on_box.update(rows.sides);
        self.at_centre.update(rows.centre);
        rows.push_outputs(&part.outputs, self.on_box.get(), self.at_centre.get())
    }

    fn step(&mut self, newton: &mut IntervalNewton, part: &Block, sides: &mut [Interval]) -> Zeros {
        let centre: Vec<Interval> = sides.iter().map(|side| side.mid().into()).collect();
        let zeros = newton.contract(&part.axes, sides, &centre, &mut |rows| self.push(part, rows));
        newton.narrowed().for_each(|(axis, side)| sides[axis] = side);
        zeros.unwrap_or(Zeros::Unknown)
    }

    /// Takes steps on a box that holds a zero, for as long as they gain much.
    fn tightened(
        &mut self,
        newton: &mut IntervalNewton,
        part: &Block,
        mut sides: Vec<Interval>,
    ) -> Vec<Interval> {
        for _ in 0..MOST_STEPS {
            let before = sides.clone();
            self.step(newton, part, &mut sides);
            let goes_on = |(new, old): (&Interval, &Interval)| {
                new.wid() < 0.75 * old.wid()
                    && new.wid() > 4.0 * f64::EPSILON * new.mag().max(1e-20)
            };
            if !sides.iter().zip(&before).any(goes_on) {
                break;
            }
        }
        sides
    }
}
