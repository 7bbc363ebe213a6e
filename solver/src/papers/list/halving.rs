//! Bisection exactly in the middle, as the papers have it.

use crate::context::setting::Aim;
use crate::model::sides;
use crate::model::sides::halves;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

/// Which side is halved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Halving {
    Widest,
    /// Kearfott's: the one along which the objective can change most. Where that is not all that
    /// keeps a box alive, as at a jump or a constraint, it is the widest.
    MaximalSmear,
}

impl Halving {
    fn choose(self, batch: &Batch, k: usize, narrow: f64) -> Option<(usize, f64)> {
        let sides = batch.sides(k);
        let smear = |axis: usize| batch.gradient(k)[axis].mag() * sides[axis].wid();
        let by_smear = self == Self::MaximalSmear
            && batch.facts[k].has_gradient()
            && batch.is_smooth_and_free(k)
            && (0..sides.len()).all(|axis| smear(axis).is_finite());
        let merit = |axis: usize| (if by_smear { smear(axis) } else { 0.0 }, sides[axis].wid());
        (0..sides.len())
            .filter(|&axis| sides[axis].wid() > narrow)
            .filter_map(|axis| Some((axis, sides::cut(sides[axis], 0.5)?)))
            .reduce(|best, next| if merit(next.0) > merit(best.0) { next } else { best })
    }
}

impl Step for Halving {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let narrow = if let Aim::Width(width) = pass.aim { width } else { 0.0 };
        for &k in chosen {
            let is_stale =
                batch.inherited(k).depth == 0 || batch.sides(k) != batch.entered.sides(k);
            match self.choose(batch, k, narrow) {
                Some((axis, at)) => {
                    for half in halves(batch.sides(k)[axis], at) {
                        batch.sprout(k, |sides| sides[axis] = half);
                    }
                    pass.stats.splits += 1;
                }
                None if is_stale => _ = batch.sprout(k, |_| ()),
                None => batch.settle(k),
            }
        }
    }
}
