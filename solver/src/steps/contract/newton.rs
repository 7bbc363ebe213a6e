//! The interval Newton method on the reduced gradient.
//!
//! At a minimizer, ∂f/∂xᵢ = 0 unless xᵢ is on a face of the domain, where it may point outward. By
//! the mean value theorem the gradient lies in g(c) + H·(x − c). The box must be smooth and free of
//! constraints. Integer variables enter as parameters.

use infima_ad::Interval;
use infima_ad::engine::{FastInterval, IntervalNewton};

use crate::model::expansion::Expansion;
use crate::model::{MOST_DENSE, sides};
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

#[derive(Default)]
pub struct Newton {
    newton: IntervalNewton,
    axes: Vec<usize>,
    steps: Vec<FastInterval>,
    /// Each row of the gradient's form, without its diagonal term, and that term's factor.
    rows: Vec<(FastInterval, Interval)>,
    centre: Vec<Interval>,
}

impl Step for Newton {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        batch.with_expansions(chosen, |batch, k, expansion| {
            if batch.is_smooth_and_free(k) {
                self.contract(batch, k, expansion, pass);
            }
        });
    }
}

impl Newton {
    fn contract(&mut self, batch: &mut Batch, k: usize, expansion: &Expansion, pass: &mut Pass) {
        pass.stats.newton_steps += 1;
        self.steps.clear();
        self.steps.extend(
            batch
                .sides(k)
                .iter()
                .zip(&expansion.sides)
                .map(|(&side, old)| FastInterval::from(side) - old.mid()),
        );
        pass.charge(60 * expansion.hessian.len() + 300 * batch.variables);
        if self.row_by_row(batch, k, expansion, pass) {
            self.preconditioned(batch, k, expansion, pass);
        }
    }

    /// Solves each equation for its own variable, and keeps the faces at which f may rise inward.
    fn row_by_row(
        &mut self,
        batch: &mut Batch,
        k: usize,
        expansion: &Expansion,
        pass: &Pass,
    ) -> bool {
        self.rows.clear();
        self.rows
            .extend(expansion.gradient.iter().map(|&g| (FastInterval::from(g), Interval::ZERO)));
        for &(i, j, entry) in &expansion.hessian {
            if i == j {
                self.rows[i].1 = entry;
            } else {
                self.rows[i].0 += FastInterval::from(entry) * self.steps[j];
                self.rows[j].0 += FastInterval::from(entry) * self.steps[i];
            }
        }
        self.rows.iter().zip(&pass.model.bounds).enumerate().all(
            |(axis, (&(rest, diagonal), bounds))| {
                let (side, centre) = (batch.sides(k)[axis], expansion.sides[axis].mid());
                let mut kept =
                    sides::within(IntervalNewton::solve_one(diagonal, rest, centre), side);
                for (face, inward) in bounds.faces(side).into_iter().zip([1.0, -1.0]) {
                    if !face.is_empty()
                        && ((rest
                            + FastInterval::from(diagonal) * (FastInterval::from(face) - centre))
                            * inward)
                            .hi
                            >= 0.0
                    {
                        kept = kept.hull(face);
                    }
                }
                bounds.is_integer() || batch.narrow(k, axis, kept)
            },
        )
    }

    /// Solves for the variables that touch no face. The others enter as interval parameters.
    fn preconditioned(
        &mut self,
        batch: &mut Batch,
        k: usize,
        expansion: &Expansion,
        pass: &mut Pass,
    ) {
        let is_interior = |axis: usize| pass.model.bounds[axis].is_interior(batch.sides(k)[axis]);
        self.axes.clear();
        self.axes.extend((0..batch.variables).filter(|&axis| is_interior(axis)));
        // A diagonal entry that may vanish leaves little hope of a regular matrix.
        if !(2..=MOST_DENSE).contains(&self.axes.len())
            || self.axes.iter().any(|&axis| self.rows[axis].1.inf() <= 0.0)
        {
            return;
        }
        self.centre.clear();
        self.centre.extend(expansion.sides.iter().map(|side| Interval::from(side.mid())));
        self.newton.contract(&self.axes, batch.sides(k), &self.centre, &mut |rows| {
            self.axes.iter().for_each(|&i| rows.push(expansion.gradient[i], expansion.row(i)));
            Some(())
        });
        pass.charge(1500 + 20 * self.axes.len().pow(3));
        _ = self.newton.narrowed().all(|(axis, side)| batch.narrow(k, axis, side));
    }
}
