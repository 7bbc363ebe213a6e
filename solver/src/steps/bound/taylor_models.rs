//! Bounds for a recurrence from its Taylor models, which hold wherever it is defined.
//!
//! A run goes in legs. After each, a quadratic lies under the terms reached so far plus the least that
//! the others can be. It bounds the box, and confines it to where that is under the cut-off. So most
//! boxes go after their first few residuals, long before the models would fail on them.

use infima_ad::Interval;
use infima_ad::engine::{Quadratic, Squared, TaylorSum};

use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

/// The most variables in a polynomial, whose cost grows as their square.
pub const MOST_VARIABLES: usize = 12;
/// Short of a recurrence, the models still help where values cancel, as in a determinant. They are
/// tried from this [depth](crate::model::Model::depth) on, once a search is long.
pub const LATE_DEPTH: usize = 3;

#[derive(Default)]
pub struct TaylorModels {
    run: Option<TaylorSum>,
    quadratic: Quadratic,
    /// The boxes of the run as it began, which set its coordinates.
    frames: Vec<Interval>,
}

impl Step for TaylorModels {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let Some(run) = own(&mut self.run, pass.model.taylor_sum()) else { return };
        let (n, squares) = (batch.variables, pass.model.sum().squares());
        for boxes in batch.bounded(chosen).chunks(run.lanes()) {
            self.frames.clear();
            self.frames.extend(batch.each(boxes).flatten());
            run.start(batch.each(boxes));
            let frame = |lane: usize| &self.frames[lane * n..][..n];
            // The shares know only the objective, so they yield to scores that know a constraint.
            let is_unscored = |k| batch.scores(k).iter().all(|&score| score == 0.0);
            let chooses: Vec<bool> =
                boxes.iter().map(|&k| batch.facts[k].unconstrained || is_unscored(k)).collect();
            let mut open: Vec<(usize, usize)> = boxes.iter().copied().enumerate().collect();
            while !open.is_empty() && !run.is_finished() && !pass.control.budget.is_spent() {
                pass.charge(run.advance());
                let level = pass.cutoff().abs();
                let typical = (level.min(1e100) / squares as f64).sqrt().max(1e-9);
                let convex = (squares > 0).then_some(Squared::Convex(typical));
                let last = (squares == 0 || run.is_finished()).then_some(Squared::Polynomial);
                for squared in [convex, last].into_iter().flatten() {
                    pass.charge(run.assemble(squared) + open.len() * (400 + 10 * n * n * n));
                    open.retain(|&(lane, k)| {
                        run.quadratic(lane, &mut self.quadratic);
                        let is_live = confine(batch, k, frame(lane), &mut self.quadratic, pass);
                        run.aim(lane, self.quadratic.point());
                        is_live
                    });
                }
                open.retain(|&(lane, k)| {
                    if chooses[lane] {
                        (0..n).for_each(|axis| batch.scores_mut(k)[axis] = run.share(lane, axis));
                    }
                    batch.raise(k, run.range(lane).inf(), pass.cutoff())
                        && may_be_feasible(batch, k, run, lane, pass)
                        && !is_lost(run, lane, level)
                });
            }
        }
    }
}

/// Whether more legs would be wasted on a box: in each of the last four terms, the error is far larger
/// than the polynomial's changes, and adds more than `negligible` to the sum.
fn is_lost(run: &TaylorSum, lane: usize, negligible: f64) -> bool {
    let mut latest = run.latest(lane).take(4).peekable();
    latest.peek().is_some()
        && latest.all(|(model, is_squared)| {
            let error = model.error();
            error > 2.0 * model.variation()
                && if is_squared { error * error } else { error } > negligible
        })
}

/// Bounds and narrows a box by a quadratic under the objective. Returns whether it is still live.
fn confine(
    batch: &mut Batch,
    k: usize,
    frame: &[Interval],
    quadratic: &mut Quadratic,
    pass: &Pass,
) -> bool {
    let (lower, before) = (quadratic.minimize(None), batch.facts[k].own_lower);
    if batch.raise(k, lower, pass.cutoff()) {
        if lower > before {
            let place = |(side, d): (&Interval, &f64)| side.mid() + side.rad() * d;
            batch.set_start(k, frame.iter().zip(quadratic.point()).map(place));
        }
        quadratic.confine(pass.cutoff(), |axis, range| {
            _ = batch.narrow_scaled(k, axis, frame[axis], range)
        });
    }
    batch.facts[k].live
}

/// Discards a box on which a constraint that the run has reached is broken.
fn may_be_feasible(batch: &mut Batch, k: usize, run: &TaylorSum, lane: usize, pass: &Pass) -> bool {
    let is_broken = |output| {
        let allowed = pass.model.allowed(output, 0.0);
        run.output(lane, output).is_some_and(|g| g.range().intersection(allowed).is_empty())
    };
    if (1..=pass.model.constraints()).any(is_broken) {
        batch.discard(k);
    }
    batch.facts[k].live
}
