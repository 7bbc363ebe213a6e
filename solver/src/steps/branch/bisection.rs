//! Settles the boxes that need no more work, and splits the rest.

use infima_ad::{Interval, Regularity};

use crate::api::bounds::Bounds;
use crate::context::setting::Aim;
use crate::model::sides;
use crate::model::sides::{OFF_CENTRE, halves, is_vast, whole_halves};
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

/// The relative width at which a second-order bound is down to rounding.
const SPECK: f64 = 1e-8;

/// Once an infinite side begins beyond this, bounded sides are split at every other depth,
const FAR_OUT: f64 = 1e3;
/// until their relative width is this. A smaller one multiplies the boxes at an end that stays open.
const BESIDE_INFINITY: f64 = 1.0 / 32.0;

pub struct Bisection;

/// Whether rounding alone keeps the box's bound from the tolerance: the value at its centre is too
/// blurred ever to be cut off, and the bound is already within that blur. A jump at the centre says
/// nothing of the rest of the box, unless that is a speck.
pub fn is_lost_in_rounding(batch: &Batch, k: usize, pass: &Pass) -> bool {
    let is_speck = || batch.sides(k).iter().all(|side| side.wid() <= SPECK * side.mig());
    batch.facts[k].centre_value.is_some_and(|value| {
        let (blur, upper) = (value.wid(), pass.incumbent.upper());
        blur.is_finite()
            && value.inf() < pass.enough()
            && upper <= value.sup()
            && value.inf() - batch.lower(k) <= blur
            && (!batch.facts[k].centre_may_jump || is_speck())
    })
}

/// Whether the box is a speck on which the value hardly varies, and yet no point of it has been proven
/// feasible. That is the fate of a feasible set without interior.
fn is_undecidable(batch: &Batch, k: usize, pass: &Pass) -> bool {
    let values = Interval::between(batch.lower(k), batch.facts[k].highest);
    let is_speck = |(side, bounds): (&Interval, &Bounds)| {
        side.wid() <= SPECK * side.mig().max(bounds.outer().wid().min(1.0))
    };
    16.0 * values.wid() < pass.tolerance.allowance(values)
        && values.sup() < pass.incumbent.upper()
        && batch.sides(k).iter().zip(&pass.model.bounds).all(is_speck)
}

/// What stands for the relative width of an infinite side. The nearest goes first, as a bound by leading
/// behaviour needs all of them far out, and may need the signs of the others too.
fn infinite_width(side: Interval, depth: u32) -> f64 {
    let is_waiting = side.mig() > FAR_OUT && depth % 2 == 1;
    (if is_waiting { BESIDE_INFINITY } else { 1e300 }) * (1.0 - 1e-4 * side.mig().ln_1p())
}

/// The side to split, of those wider than `narrow`.
fn choose(batch: &Batch, k: usize, narrow: f64, pass: &Pass) -> Option<usize> {
    let (sides, scores, facts) = (batch.sides(k), batch.scores(k), batch.facts[k]);
    let is_level = |axis: usize| {
        facts.has_gradient()
            && facts.unconstrained
            && facts.regularity >= Regularity::Continuous
            && batch.gradient(k)[axis] == Interval::ZERO
    };
    let (mut best, mut widest) = ((0.0, None), (0.0, None));
    // Beside a singularity, scores say nothing of what would lift the bound.
    let is_singular = facts.is_bottomless && facts.regularity == Regularity::Partial;
    let (mut is_clear, mut wanted) = (!is_singular, None);
    for (axis, (&side, bounds)) in sides.iter().zip(&pass.model.bounds).enumerate() {
        let width = side.sup() - side.inf();
        let is_done = match pass.aim {
            Aim::Width(_) if bounds.is_integer() => false,
            _ => width <= narrow || is_level(axis),
        };
        if is_done || side.sup() <= side.inf().next_up() {
            continue;
        }
        let whole = bounds.outer();
        let scale = if is_vast(whole) { side.mig().max(1.0) } else { whole.sup() - whole.inf() };
        let relative = if width.is_finite() {
            (width / scale).clamp(f64::MIN_POSITIVE, 1e299)
        } else {
            infinite_width(side, batch.inherited(k).depth)
        };
        widest = if relative > widest.0 { (relative, Some(axis)) } else { widest };
        best = if scores[axis] > best.0 { (scores[axis], Some((axis, relative))) } else { best };
        is_clear &= scores[axis] < 1e90;
        wanted = wanted.or(facts.split.filter(|split| split.0 == axis).map(|_| (axis, relative)));
    }
    // Scores are only advice: now and then a side that they neglect is split, so that all shrink.
    let patience = if batch.inherited(k).depth % 4 == 3 { 1e3 } else { f64::INFINITY };
    match wanted.or(best.1.filter(|_| is_clear)) {
        Some((axis, relative)) if widest.0 < patience * relative => Some(axis),
        _ => widest.1,
    }
}

/// The two pieces of a side, cut where a step wants it or else near the middle.
fn pieces(batch: &Batch, k: usize, axis: usize, pass: &Pass) -> Option<[Interval; 2]> {
    let side = batch.sides(k)[axis];
    let wanted =
        batch.facts[k].split.filter(|&(own, at)| own == axis && side.inf() < at && at < side.sup());
    let at = wanted.map(|split| split.1).or_else(|| sides::cut(side, OFF_CENTRE))?;
    Some(if pass.model.bounds[axis].is_integer() {
        whole_halves(side, at)
    } else {
        halves(side, at)
    })
}

impl Step for Bisection {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        for &k in chosen {
            let axis = match pass.aim {
                Aim::Value
                    if pass.is_settled(batch, k)
                        || is_lost_in_rounding(batch, k, pass)
                        || is_undecidable(batch, k, pass) =>
                {
                    None
                }
                Aim::Value => choose(batch, k, 0.0, pass),
                Aim::Width(width) => choose(batch, k, width, pass),
            };
            let halved =
                |axis: usize| batch.sides(k)[axis].wid() < 0.5 * batch.entered.sides(k)[axis].wid();
            // A box that shrank by itself gets another pass first, as its bounds are out of date.
            let is_stale = match axis {
                Some(axis) => halved(axis),
                None => !pass.is_settled(batch, k) && (0..batch.variables).any(halved),
            };
            match axis.and_then(|axis| Some((axis, pieces(batch, k, axis, pass)?))) {
                _ if is_stale => _ = batch.piece(k),
                Some((axis, pieces)) => {
                    pieces.into_iter().for_each(|piece| batch.piece(k)[axis] = piece);
                    pass.stats.splits += 1;
                }
                None => batch.settle(k),
            }
        }
    }
}
