//! One step of Hansen, "Global optimization using interval analysis: the one-dimensional case".
//!
//! From f(x), f′(x) and f″(X) at the middle x of an interval X come the concavity test (section 5),
//! the Newton step (6), the quadratic deletion (7) and the Taylor bound (13). The ends of the domain
//! have been peeled, so only stationary points count. An interval on which f is not smooth, or of
//! which too much is left, stays live for the steps that follow.

pub mod quadratic;

use infima_ad::engine::{Evaluated, cost_of};
use infima_ad::{Compiled, Interval, Real, Regularity};

use super::list;
use super::list::peeling::free_axes;
use super::list::range_test::RangeTest;
use super::list::{SCALAR_COST, point};
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

/// A piece that is a larger part of its interval than this is no progress.
const LARGEST_PIECE: f64 = 0.75;

/// f(y) ∈ value + slope·(y − centre) + ½·curvature·(y − centre)² on an interval.
pub struct Taylor {
    centre: f64,
    value: Interval,
    slope: Interval,
    curvature: Interval,
}

impl Taylor {
    fn enclose(&self, piece: Interval) -> Interval {
        let step = piece - self.centre;
        self.value + self.slope * step + self.curvature * step.sqr() * 0.5
    }

    /// Two pieces that hold every stationary point.
    fn newton(&self) -> [Interval; 2] {
        self.curvature.mul_rev_to_pair(-self.slope).map(|step| step + self.centre)
    }

    /// The parts of `side` that may hold a stationary point with a value up to `cutoff`.
    fn survivors(&self, side: Interval, cutoff: f64) -> Vec<Interval> {
        let low = quadratic::not_above(self, cutoff);
        let both = |piece: Interval| low.iter().map(move |&low| low.intersection(piece));
        let pieces = self.newton().into_iter().flat_map(|piece| both(piece.intersection(side)));
        pieces.filter(|piece| !piece.is_empty()).collect()
    }
}

/// f″ on the interval, if f is smooth there and f″ is bounded.
fn curvature(second: &Compiled, side: Interval, pass: &mut Pass) -> Option<Interval> {
    let on_box = Evaluated::new(second, &[side]);
    pass.stats.hessians += 1;
    pass.charge(SCALAR_COST * cost_of(second));
    let is_smooth = on_box.get().regularity() == Regularity::Smooth;
    let curvature = on_box.get().hessian()[0];
    (is_smooth && curvature.is_bounded()).then_some(curvature)
}

/// The expansion about the middle, whose value goes to the upper bound first (section 8).
fn expand(
    first: &Compiled,
    side: Interval,
    curvature: Interval,
    pass: &mut Pass,
) -> Option<Taylor> {
    let centre = side.mid();
    let at_centre = Evaluated::new(first, &[Interval::from(centre)]);
    pass.stats.gradients += 1;
    pass.charge(SCALAR_COST * cost_of(first));
    let (value, feasible) = (at_centre.get().value(), pass.model.judge(at_centre.get()).is_some());
    let is_admitted = pass.model.bounds[0].inner().contains(centre);
    if feasible && is_admitted && pass.incumbent.offer(value.sup(), &[centre.into()]) {
        pass.refresh();
    }
    let slope = at_centre.get().gradient()[0];
    (value.is_bounded() && slope.is_bounded()).then_some(Taylor { centre, value, slope, curvature })
}

pub struct Deletion;

impl Deletion {
    fn delete(batch: &mut Batch, k: usize, pass: &mut Pass) -> Option<()> {
        let (model, side) = (pass.model, batch.sides(k)[0]);
        let curvature = curvature(model.hessians()?, side, pass)?;
        if curvature.sup() < 0.0 {
            batch.discard(k);
            return Some(());
        }
        let taylor = expand(model.gradients()?, side, curvature, pass)?;
        let pieces = taylor.survivors(side, pass.cutoff());
        pass.stats.newton_steps += 1;
        batch.facts[k].centre_value = Some(taylor.value);

        let is_narrow = list::is_narrow(batch, k, pass);
        if !is_narrow && pieces.iter().all(|piece| piece.wid() < LARGEST_PIECE * side.wid()) {
            batch.discard(k);
            pass.stats.splits += pieces.len().saturating_sub(1) as u64;
            for piece in pieces {
                let place = batch.sprout(k, |sides| sides[0] = piece);
                batch.raise(place, taylor.enclose(piece).inf(), pass.cutoff());
            }
        } else if batch.narrow(k, 0, pieces.into_iter().fold(Interval::EMPTY, Interval::hull)) {
            let lower = taylor.enclose(batch.sides(k)[0]).inf();
            if batch.raise(k, lower, pass.cutoff()) && is_narrow {
                batch.settle(k);
            }
        }
        Some(())
    }
}

impl Step for Deletion {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        for &k in chosen {
            let is_free = !free_axes(batch, k, pass).is_empty();
            if is_free && batch.is_bounded(k) && list::is_unconstrained(batch, k, pass) {
                Self::delete(batch, k, pass);
            }
        }
    }
}

/// Evaluates f at the ends of the domain as soon as they are peeled (section 4).
#[derive(Default)]
pub struct EndValues {
    natural: RangeTest,
}

impl Step for EndValues {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        for &k in chosen {
            let side = batch.sides(k)[0];
            if !pass.model.bounds[0].is_pinned(side) {
                continue;
            }
            match point::evaluate(batch, k, &[side.mid()], pass) {
                Some(value) if side.is_singleton() && pass.model.constraints() == 0 => {
                    batch.raise(k, value.inf(), pass.cutoff());
                }
                _ => self.natural.apply(batch, &[k], pass),
            }
        }
    }
}
