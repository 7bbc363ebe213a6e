//! All that a linear program in the lifted space tells of a box: a lower bound, narrower sides by
//! reduced costs and by OBBT, a point to start from, and a split.

use infima_ad::Interval;
use infima_ad::engine::Lifted;

use super::cutting_planes::CuttingPlanes;
use crate::linear::simplex::Simplex;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};
use crate::steps::branch::violation;
use crate::steps::contract::obbt;
use crate::verify::feasibility;

pub fn knob(name: &str, default: f64) -> f64 {
    use std::sync::OnceLock;
    static K: OnceLock<Vec<(String, f64)>> = OnceLock::new();
    K.get_or_init(|| std::env::vars().filter_map(|(k, v)| Some((k, v.parse().ok()?))).collect())
        .iter()
        .find(|k| k.0 == name)
        .map_or(default, |k| k.1)
}

#[derive(Default)]
pub struct OuterApproximation {
    lifted: Option<Lifted>,
    planes: Option<CuttingPlanes>,
    simplex: Simplex,
    /// The first finite width of each column.
    widths: Vec<f64>,
    /// Recent work on bounds and on OBBT, and the halvings of sides that OBBT has gained.
    record: [f64; 4],
}

impl Step for OuterApproximation {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let model = pass.model;
        let Some(lifted) = own(&mut self.lifted, model.lifted()) else { return };
        let planes = self.planes.get_or_insert_with(|| CuttingPlanes::new(lifted, model));
        let lp = &mut self.simplex;
        pass.charge(lifted.enclose(batch.each(chosen), |k| model.allowed(k, pass.cutoff())));
        for (lane, &k) in chosen.iter().enumerate() {
            if pass.control.interrupt.is_due() {
                return;
            }
            let columns = lifted.select(lane);
            batch.replace(k, columns.map(|columns| columns.iter().copied()));
            batch.round(k, model);
            if !batch.facts[k].live {
                continue;
            }
            lifted.narrow(batch.sides(k));
            self.widths.resize(lifted.terms().end, f64::INFINITY);
            for (width, range) in self
                .widths
                .iter_mut()
                .zip(lifted.columns())
                .filter(|(width, _)| width.is_infinite())
            {
                *width = range.wid();
            }
            let lower = planes.minimize(lp, lifted, pass).unwrap_or(f64::INFINITY);
            let work = std::mem::take(&mut lp.work);
            pass.charge(work);
            self.record[0] = 0.95 * self.record[0] + 0.05 * work as f64;
            if !batch.raise(k, lower, pass.cutoff()) {
                continue;
            }
            let n = batch.variables;
            let most = (Interval::between(f64::NEG_INFINITY, pass.cutoff())
                - lifted.outputs()[0].constant)
                .sup();
            (0..n).for_each(|axis| _ = batch.narrow(k, axis, lp.confined(axis, most)));
            batch.set_start(k, lp.point().iter().copied());
            batch.multipliers[k].clear();
            let constraint = |&(row, y): &(usize, f64)| {
                Some((*planes.outputs.get(row).filter(|&&g| g > 0)?, -y))
            };
            batch.multipliers[k].extend(lp.multipliers().iter().filter_map(constraint));

            let point = lp.point()[..n].to_vec();
            let gap = Some(pass.cutoff() - lower).filter(|gap| gap.is_finite()).unwrap_or(1e6);
            let fractional = violation::fractional(lp, model, gap);
            let mut scores = vec![0.0; n];
            violation::score(&mut scores, lp, planes, lifted, &self.widths);
            if fractional.is_none()
                && model
                    .candidate(&point)
                    .is_some_and(|at| at.violation < 1e-5 && at.value < pass.enough())
            {
                feasibility::offer(**pass, &point);
                pass.refresh();
            }

            let mut axes: Vec<usize> = (0..n)
                .filter(|&axis| !batch.sides(k)[axis].is_bounded() || scores[axis] > 0.0)
                .collect();
            axes.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
            let [own, spent, gained, skipped] = &mut self.record;
            let pays = *gained * *own >= knob("PAY", 0.3) * *spent
                || *skipped > 20.0 * *spent / 10.0
                || !batch.is_bounded(k);
            if pays && batch.facts[k].live && !pass.is_settled(batch, k) {
                let before: Vec<f64> = batch.sides(k).iter().map(|side| side.wid()).collect();
                if batch.is_bounded(k) {
                    axes.truncate(knob("TOP", 30.0) as usize);
                }
                let refine = |lp: &mut Simplex| {
                    (0..knob("REF", 1.0) as usize)
                        .all(|_| !planes.separate(lp, lifted, model) || lp.solve())
                };
                obbt::tighten(lp, &axes, refine, |axis, range| {
                    batch.narrow(k, axis, range) && !pass.control.interrupt.is_due()
                });
                batch.round(k, model);
                let halvings = |&axis: &usize| {
                    (before[axis] / batch.sides(k)[axis].wid()).log2().clamp(0.0, 2.0)
                };
                let gain = if batch.facts[k].live {
                    axes.iter().map(halvings).filter(|x| !x.is_nan()).sum()
                } else {
                    3.0
                };
                (*spent, *gained, *skipped) =
                    (0.9 * *spent + lp.work as f64, 0.9 * *gained + gain, 0.0);
                pass.charge(std::mem::take(&mut lp.work));
            } else {
                *skipped += work as f64;
            }
            let best = (0..n)
                .filter(|&axis| scores[axis] > 0.0 && !batch.sides(k)[axis].is_singleton())
                .max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
            let spatial =
                best.map(|axis| (axis, violation::place(batch.sides(k)[axis], point[axis])));
            batch.facts[k].split =
                fractional.filter(|split| !batch.sides(k)[split.0].is_singleton()).or(spatial);
        }
    }
}
