//! Algorithm 3 of Sotiropoulos and Grapsa, "An interval branch-and-bound algorithm for global
//! optimization using pruning steps", and the plain bisection that they compare it with.
//!
//! An interval is examined when it is made: derivative, monotonicity, centre, mean value form. It is
//! pruned or split when it is taken from the list, with the upper bound as it is by then.

pub mod anchor;
pub mod baumann;

use std::collections::HashMap;

use infima_ad::{Interval, Regularity};

use self::anchor::Anchor;
use super::list::monotone::Monotone;
use super::list::range_test::RangeTest;
use crate::api::choices::{Method, Stopping};
use crate::api::solver::Solver;
use crate::model::sides;
use crate::model::sides::halves;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};
use crate::steps::bound::gradient::Gradient;

/// The most records kept. An interval whose record is lost is examined again.
const MOST_RECORDS: usize = 1 << 16;

/// What an interval has from the one that it was cut from.
#[derive(Clone, Copy)]
struct Heritage {
    ends: [Anchor; 2],
    /// How many cuts in a row have taken hardly anything off.
    stalls: u32,
}

/// What the examination of an interval found.
struct PruningResult {
    /// The whole line where f is not proven continuous.
    slope: Interval,
    centre: Anchor,
    heritage: Heritage,
}

pub struct Pruning {
    /// Without it, every interval is halved.
    prunes: bool,
    natural: RangeTest,
    /// Of the intervals in the list, by their ends.
    records: HashMap<[u64; 2], PruningResult>,
}

fn key(side: Interval) -> [u64; 2] {
    [side.inf().to_bits(), side.sup().to_bits()]
}

fn relative_width(x: Interval) -> f64 {
    if x.contains(0.0) { x.wid() } else { x.wid() / x.mig() }
}

impl Pruning {
    pub fn new(solver: &Solver) -> Self {
        Self {
            prunes: solver.method == Method::Pruning,
            natural: RangeTest::default(),
            records: HashMap::new(),
        }
    }

    /// Line 1: the values at the ends, for an interval that has inherited nothing.
    fn start(&self, batch: &mut Batch, k: usize, pass: &mut Pass) -> Heritage {
        let side = batch.sides(k)[0];
        let ends = [side.inf(), side.sup()].map(|end| match self.prunes && end.is_finite() {
            true => Anchor::evaluate(batch, k, end, pass),
            false => Anchor::unknown(end),
        });
        Heritage { ends, stalls: 0 }
    }

    /// Lines 13 to 20. Returns nothing of an interval that leaves the pass.
    fn examine(
        &mut self,
        batch: &mut Batch,
        k: usize,
        heritage: Heritage,
        pass: &mut Pass,
    ) -> Option<PruningResult> {
        Gradient.apply(batch, &[k], pass);
        // The enclosure that comes with the derivative does unless some point may be ruled out.
        let is_whole =
            pass.model.constraints() == 0 && batch.facts[k].regularity >= Regularity::Defined;
        if batch.facts[k].live && !is_whole {
            self.natural.apply(batch, &[k], pass);
        }
        if batch.facts[k].live {
            Monotone::test(batch, k, pass);
        }
        let (side, facts) = batch.facts[k].live.then(|| (batch.sides(k)[0], batch.facts[k]))?;
        let has_slope = facts.has_gradient() && facts.regularity >= Regularity::Continuous;
        let slope = if has_slope { batch.gradient(k)[0] } else { Interval::ENTIRE };

        let Solver { x_tol, stopping, .. } = *pass.control.solver;
        let optimal = baumann::optimal(side, slope, x_tol, heritage.stalls).filter(|_| self.prunes);
        let point = optimal.or(sides::cut(side, 0.5)).unwrap_or(side.mid());
        let centre = Anchor::evaluate(batch, k, point, pass);
        let value = batch.facts[k].centre_value.unwrap_or(Interval::ENTIRE);
        let form = value + slope * (side - batch.centre(k)[0]);
        if batch.raise(k, form.inf(), pass.cutoff()) && stopping == Stopping::RelativeWidth {
            let enclosure = Interval::between(batch.lower(k), form.sup());
            if relative_width(side) <= x_tol || relative_width(enclosure) <= x_tol {
                batch.settle(k);
            }
        }
        batch.facts[k].live.then_some(PruningResult { slope, centre, heritage })
    }

    /// Algorithms 1 and 2. The centre must be strictly inside `side`.
    fn pieces(
        &self,
        side: Interval,
        record: &PruningResult,
        pass: &mut Pass,
    ) -> Vec<(Interval, Heritage)> {
        let PruningResult { slope, centre, heritage: Heritage { ends: [left, right], stalls } } =
            *record;
        let cutoff = if self.prunes { pass.cutoff() } else { f64::INFINITY };
        let mut inner = centre.not_above(slope, cutoff);
        if inner.iter().any(|piece| piece.contains(centre.point)) {
            inner = halves(side, centre.point);
            pass.stats.splits += 1;
        }
        let outer = [left, right]
            .into_iter()
            .fold(side, |side, end| sides::within(end.not_above(slope, cutoff), side));
        // Each end gets a bound of its own. The paper's one bound for both is false after a split.
        let anchor = |point| Anchor::implied(point, [left, centre, right], slope);
        let heritage = |piece: Interval| Heritage {
            ends: [piece.inf(), piece.sup()].map(anchor),
            stalls: if baumann::is_stall(piece, side) { stalls + 1 } else { 0 },
        };
        let pieces = inner.into_iter().map(|piece| piece.intersection(outer));
        pieces.filter(|piece| !piece.is_empty()).map(|piece| (piece, heritage(piece))).collect()
    }

    fn branch(&mut self, batch: &mut Batch, k: usize, pass: &mut Pass) -> Option<()> {
        let record = self.records.remove(&key(batch.sides(k)[0])).or_else(|| {
            let heritage = self.start(batch, k, pass);
            self.examine(batch, k, heritage, pass)
        })?;
        let side = batch.sides(k)[0];
        if !(side.inf() < record.centre.point && record.centre.point < side.sup()) {
            batch.settle(k);
            return None;
        }
        if self.records.len() >= MOST_RECORDS {
            self.records.clear();
        }
        batch.discard(k);
        for (piece, heritage) in self.pieces(side, &record, pass) {
            let place = batch.sprout(k, |sides| sides[0] = piece);
            if let Some(record) = self.examine(batch, place, heritage, pass) {
                self.records.insert(key(batch.sides(place)[0]), record);
            }
        }
        Some(())
    }
}

impl Step for Pruning {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        chosen.iter().for_each(|&k| _ = self.branch(batch, k, pass));
    }
}
