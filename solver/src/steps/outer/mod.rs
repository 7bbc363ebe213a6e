//! The outer approximation: a linear program with a column for each nonlinear term, which is called the
//! lifted space. It gives a box a lower bound, narrower sides, a point to start from, and a split.
//!
//! It can cost fifty times what the other steps do, and it can save any number of boxes. About half
//! of the boxes go at any step that is always taken, so that share tells nothing, and it is judged
//! instead by how much it shrinks the gap of those that stay.

mod cutting_planes;
mod fractional;
mod products;
pub mod tuning;
mod violation;

use infima_ad::Interval;
use infima_ad::engine::Lifted;

use self::cutting_planes::CuttingPlanes;
use self::tuning::{HALVINGS, MOST_DIMENSIONS, NEARLY_FEASIBLE};
use crate::api::solution::Candidate;
use crate::linear::program::LinearProgram;
use crate::model::Model;
use crate::search::batch::{Batch, Facts};
use crate::search::pass::{Pass, Step};
use crate::search::portfolio::{LATE_OUTER_APPROXIMATION, OUTER_APPROXIMATION};
use crate::steps::contract::obbt;
use crate::verify::feasibility;

/// What some work has lately cost and gained, for one box.
#[derive(Default)]
struct Returns {
    cost: f64,
    gain: f64,
    count: f64,
    /// All the work so far, and the thread's work when it was last done.
    total: u64,
    last: u64,
}

impl Returns {
    fn spend(&mut self, work: usize, pass: &mut Pass) {
        pass.charge(work);
        self.cost += (work as f64 - self.cost) / (self.count + 1.0).min(16.0);
        (self.total, self.last) = (self.total + work as u64, pass.tally.work);
    }

    fn earn(&mut self, gain: f64) {
        self.count += 1.0;
        self.gain += (gain - self.gain) / self.count.min(16.0);
    }

    /// Whether the work done since allows one more try without gain.
    fn is_due(&self, pass: &Pass) -> bool {
        OUTER_APPROXIMATION.allows(self.cost as u64, pass.tally.work - self.last)
    }
}

#[derive(Default)]
pub struct OuterApproximation(Option<Relaxer>);

struct Relaxer {
    lifted: Lifted,
    planes: CuttingPlanes,
    lp: LinearProgram,
    /// The first finite width of each column.
    widths: Vec<f64>,
    /// The gain is the logarithm of the factor by which the gap shrinks.
    bounding: Returns,
    /// The gain is in halvings of sides.
    tightening: Returns,
}

impl Step for OuterApproximation {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let model = pass.model;
        let is_plain = model.integers.is_empty() && model.equalities().next().is_none();
        let share = if is_plain { LATE_OUTER_APPROXIMATION } else { OUTER_APPROXIMATION };
        let is_time = pass.tally.work >= share.start;
        if self.0.is_none() && (is_time || chosen.iter().any(|&k| !batch.is_bounded(k))) {
            self.0 = model.lifted().map(|lifted| Relaxer::new(lifted.clone(), model));
        }
        let Some(relaxer) = &mut self.0 else { return };
        let count = if relaxer.pays(pass) {
            chosen.len()
        } else {
            usize::from(relaxer.bounding.is_due(pass))
        };
        let open: Vec<usize> =
            chosen.iter().copied().filter(|&k| !pass.is_settled(batch, k)).take(count).collect();
        if !open.is_empty() {
            pass.charge(
                relaxer.lifted.enclose(batch.each(&open), |k| model.allowed(k, pass.cutoff())),
            );
        }
        for (lane, k) in open.into_iter().enumerate() {
            if !pass.control.budget.is_spent() {
                relaxer.relax(batch, k, lane, pass);
            }
        }
    }
}

impl Relaxer {
    fn new(lifted: Lifted, model: &Model) -> Self {
        let (planes, widths) =
            (CuttingPlanes::new(&lifted, model), vec![f64::INFINITY; lifted.terms().end]);
        Self {
            lifted,
            planes,
            lp: LinearProgram::default(),
            widths,
            bounding: Returns::default(),
            tightening: Returns::default(),
        }
    }

    /// In d dimensions, a bound whose error is r times smaller needs about r^(d/2) times fewer boxes.
    fn pays(&self, pass: &Pass) -> bool {
        let Self { bounding, tightening, .. } = self;
        let others =
            (pass.tally.work - bounding.total - tightening.total) as f64 / pass.tally.boxes as f64;
        let dimensions = (pass.model.variables() as f64).min(MOST_DIMENSIONS);
        bounding.count < 8.0
            || 0.5 * dimensions * bounding.gain >= (1.0 + bounding.cost / others).ln()
    }

    fn relax(&mut self, batch: &mut Batch, k: usize, lane: usize, pass: &mut Pass) {
        let Self { lifted, planes, lp, widths, bounding, .. } = self;
        batch.replace(k, lifted.select(lane).map(|columns| columns.iter().copied()));
        batch.round(k, pass.model);
        if !batch.facts[k].live {
            return;
        }
        lifted.narrow(batch.sides(k));
        for (width, range) in
            widths.iter_mut().zip(lifted.columns()).filter(|(width, _)| width.is_infinite())
        {
            *width = range.wid();
        }
        let (Facts { own_lower, highest, .. }, lower) =
            (batch.facts[k], planes.minimize(lp, lifted, pass).unwrap_or(f64::INFINITY));
        bounding.spend(lp.take_work(), pass);
        if !batch.raise(k, lower, pass.cutoff()) {
            return;
        }
        let ratio = (pass.cutoff().min(highest) - own_lower) / (pass.cutoff().min(highest) - lower);
        bounding.earn(if ratio.is_nan() { 1.0 } else { ratio.max(1.0).ln().min(2.0) });

        let most = (Interval::between(f64::NEG_INFINITY, pass.cutoff())
            - lifted.outputs()[0].constant)
            .sup();
        (0..batch.variables).for_each(|axis| _ = batch.narrow(k, axis, lp.confined(axis, most)));
        batch.set_start(k, lp.point().iter().copied());
        batch.multipliers[k].clear();
        let constraint =
            |&(row, y): &(usize, f64)| Some((*planes.outputs.get(row).filter(|&&g| g > 0)?, -y));
        batch.multipliers[k].extend(lp.multipliers().iter().filter_map(constraint));
        if batch.facts[k].live {
            self.follow_point(batch, k, pass);
        }
    }

    /// Tries the program's point, tightens the sides that keep it from being feasible, and splits one.
    fn follow_point(&mut self, batch: &mut Batch, k: usize, pass: &mut Pass) {
        let (point, mut scores) =
            (self.lp.point()[..batch.variables].to_vec(), vec![0.0; batch.variables]);
        let fractional =
            fractional::choose(&self.lp, pass.model, (pass.cutoff() - batch.lower(k)).min(1e100));
        violation::score(
            &mut scores,
            &self.lp,
            &self.planes,
            &self.lifted,
            &self.widths,
            batch.gap(k, pass.cutoff()),
        );
        let is_good = |at: Candidate| at.violation < NEARLY_FEASIBLE && at.value < pass.enough();
        if fractional.is_none() && pass.model.candidate(&point).is_some_and(is_good) {
            feasibility::offer(**pass, &point);
            pass.refresh();
        }
        let matters = |&axis: &usize| scores[axis] > 0.0 || !batch.sides(k)[axis].is_bounded();
        let mut axes: Vec<usize> = (0..batch.variables).filter(matters).collect();
        axes.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
        let Self { bounding, tightening, .. } = self;
        let pays = tightening.gain * bounding.cost >= HALVINGS * tightening.cost
            || tightening.is_due(pass);
        if pays && batch.lower(k) <= pass.cutoff() && !pass.is_settled(batch, k) {
            self.tighten(batch, k, &axes, pass);
        }
        let spatial = axes
            .into_iter()
            .map(|axis| (axis, violation::place(batch.sides(k)[axis], point[axis])));
        batch.facts[k].split = fractional
            .into_iter()
            .chain(spatial)
            .find(|split| !batch.sides(k)[split.0].is_singleton());
    }

    fn tighten(&mut self, batch: &mut Batch, k: usize, axes: &[usize], pass: &mut Pass) {
        let Self { lifted, planes, lp, tightening, .. } = self;
        let before: Vec<f64> = axes.iter().map(|&axis| batch.sides(k)[axis].wid()).collect();
        let refine =
            |lp: &mut LinearProgram| !planes.separate(lp, lifted, pass.model) || lp.solve();
        obbt::tighten(lp, axes, refine, |axis, range| batch.narrow(k, axis, range));
        batch.round(k, pass.model);
        let halvings = axes
            .iter()
            .zip(before)
            .map(|(&axis, before)| (before / batch.sides(k)[axis].wid()).max(1.0).log2().min(2.0));
        tightening.spend(lp.take_work(), pass);
        tightening.earn(if batch.facts[k].live { halvings.sum() } else { 3.0 });
    }
}
