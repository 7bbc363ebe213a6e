//! A primal-dual interior point method, for inequalities and equalities.
//!
//! It may start anywhere. Its iterates end up a little inside each active inequality, which is where
//! interval arithmetic can prove them feasible. Equalities get a proximal term on their multipliers,
//! so that dependent ones do no harm.

use infima_ad::Compiled;
use infima_ad::engine::Evaluated;

use super::Descent;
use crate::linear::envelope::Envelope;

const ITERATIONS: usize = 60;
/// The fraction to the boundary: how much of the way to a bound a step may go.
const TO_BOUNDARY: f64 = 0.995;
/// A constraint in more variables than this borders the matrix, which it would otherwise fill.
const SHORT_ROW: usize = 48;
/// The most entries in the matrix.
const MOST_ENTRIES: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Inequality(usize),
    Equality(usize),
    Bound { axis: usize, at: f64, sign: f64 },
}

/// A constraint written as value + slack = 0, scaled so that its gradient is of size 1 at the start.
/// An equality has no slack.
struct Row {
    source: Source,
    scale: f64,
    slack: f64,
    multiplier: f64,
    value: f64,
    /// In the variables that can move.
    gradient: Vec<(usize, f64)>,
    /// Its row of the matrix, if it is long.
    border: Option<usize>,
    slack_step: f64,
    multiplier_step: f64,
}

impl Row {
    fn is_equality(&self) -> bool {
        matches!(self.source, Source::Equality(_))
    }

    fn value_at(&self, evaluated: &Evaluated<f64>, point: &[f64]) -> f64 {
        self.scale
            * match self.source {
                Source::Inequality(k) | Source::Equality(k) => evaluated.get().output(k).value(),
                Source::Bound { axis, at, sign } => sign * (point[axis] - at),
            }
    }

    fn update(&mut self, evaluated: &Evaluated<f64>, point: &[f64], scales: &[f64]) {
        self.value = self.value_at(evaluated, point);
        self.gradient.clear();
        match self.source {
            Source::Inequality(k) | Source::Equality(k) => {
                let entries = evaluated
                    .get()
                    .output(k)
                    .gradient_entries()
                    .filter(|entry| scales[entry.0] > 0.0);
                self.gradient.extend(entries.map(|(axis, slope)| (axis, self.scale * slope)));
            }
            Source::Bound { axis, sign, .. } => self.gradient.push((axis, self.scale * sign)),
        }
    }

    /// After a step, the multiplier is pull + stiffness·(gradient·step).
    fn pull_and_stiffness(&self, barrier: f64) -> (f64, f64) {
        if self.is_equality() {
            let stiffness = (1e3 / barrier).min(1e9);
            (self.multiplier + stiffness * self.value, stiffness)
        } else {
            let stiffness = self.multiplier / self.slack;
            (barrier / self.slack + stiffness * (self.value + self.slack), stiffness)
        }
    }
}

struct InteriorPoint<'a, 'd> {
    descent: &'a mut Descent<'d>,
    full: Evaluated<f64>,
    plain: Evaluated<f64>,
    point: Vec<f64>,
    /// Zero for a variable that is fixed.
    scales: Vec<f64>,
    objective_scale: f64,
    rows: Vec<Row>,
    /// As assembled, and as factored.
    matrices: [Envelope; 2],
    barrier: f64,
    penalty: f64,
    damping: f64,
}

impl<'a, 'd> InteriorPoint<'a, 'd> {
    fn new(descent: &'a mut Descent<'d>, second: &Compiled, mut point: Vec<f64>) -> Option<Self> {
        let (model, n) = (descent.setting.model, point.len());
        let scales: Vec<f64> =
            point.iter().enumerate().map(|(axis, &x)| descent.scale(axis, x)).collect();
        let moves = |&k: &usize| second.gradient_pattern(k).iter().any(|&axis| scales[axis] > 0.0);
        let source =
            |k| if model.is_equality(k) { Source::Equality(k) } else { Source::Inequality(k) };
        let mut sources: Vec<Source> =
            (1..=model.constraints()).filter(moves).map(source).collect();
        for (axis, limits) in
            descent.limits.iter().enumerate().filter(|(axis, _)| scales[*axis] > 0.0)
        {
            let margin = 1e-3 * scales[axis];
            point[axis] = point[axis].max(limits.inf() + margin).min(limits.sup() - margin);
            let ends = [(limits.inf(), -1.0), (limits.sup(), 1.0)]
                .into_iter()
                .filter(|end| end.0.is_finite());
            sources.extend(ends.map(|(at, sign)| Source::Bound { axis, at, sign }));
        }
        let (full, plain) = (Evaluated::new(second, &point), Evaluated::new(&model.values, &point));
        let size = |gradient: &mut dyn Iterator<Item = (usize, f64)>| {
            gradient.map(|(axis, g)| g.abs() * scales[axis]).fold(0.0, f64::max)
        };
        let inverse = |size: f64| if size > 1e-100 { size.recip() } else { 1.0 };
        let (objective_scale, barrier) = (inverse(size(&mut full.get().gradient_entries())), 1e-2);

        let mut firsts: Vec<usize> = (0..n).collect();
        for &(i, j) in (0..=model.constraints()).flat_map(|k| second.hessian_pattern(k)) {
            firsts[i] = firsts[i].min(j);
        }
        let row = |source| {
            let (gradient, border) = (Vec::new(), None);
            let [slack, multiplier, value, slack_step, multiplier_step] = [0.0; 5];
            let mut row = Row {
                source,
                scale: 1.0,
                slack,
                multiplier,
                value,
                gradient,
                border,
                slack_step,
                multiplier_step,
            };
            row.update(&full, &point, &scales);
            row.scale =
                inverse(size(&mut row.gradient.iter().copied()).max(1e-3 * row.value.abs()));
            if !row.is_equality() {
                let least = if matches!(source, Source::Bound { .. }) { 1e-300 } else { 1e-2 };
                row.slack = (-row.value * row.scale).max(least);
                row.multiplier = barrier / row.slack;
            }
            let first = row.gradient[0].0;
            if row.gradient.len() > SHORT_ROW {
                row.border = Some(firsts.len());
                firsts.push(first);
            } else {
                row.gradient.iter().for_each(|&(i, _)| firsts[i] = firsts[i].min(first));
            }
            row
        };
        let rows = sources.into_iter().map(row).collect();
        let matrices =
            Envelope::new(&firsts, MOST_ENTRIES).map(|matrix| [matrix.clone(), matrix])?;
        Some(Self {
            descent,
            full,
            plain,
            point,
            scales,
            objective_scale,
            rows,
            matrices,
            barrier,
            penalty: 1.0,
            damping: 0.0,
        })
    }

    /// Fills the matrix of the Newton step, and returns the right-hand side.
    fn assemble(&mut self) -> Vec<f64> {
        let (results, scales, matrix) = (self.full.get(), &self.scales, &mut self.matrices[0]);
        let mut downhill = vec![0.0; scales.len()];
        matrix.clear();
        let add_curvature = |matrix: &mut Envelope, k: usize, weight: f64| {
            let entries = results
                .output(k)
                .hessian_entries()
                .filter(|&((i, j), _)| scales[i] * scales[j] > 0.0);
            entries.for_each(|((i, j), entry)| matrix.add(i, j, weight * entry));
        };
        add_curvature(matrix, 0, self.objective_scale);
        for (axis, slope) in results.gradient_entries().filter(|entry| scales[entry.0] > 0.0) {
            downhill[axis] = -self.objective_scale * slope;
        }
        for row in &self.rows {
            let (pull, stiffness) = row.pull_and_stiffness(self.barrier);
            for (place, &(i, slope)) in row.gradient.iter().enumerate() {
                downhill[i] -= slope * pull;
                match row.border {
                    Some(border) => matrix.add(border, i, slope),
                    None => row.gradient[..=place]
                        .iter()
                        .for_each(|&(j, other)| matrix.add(i, j, stiffness * slope * other)),
                }
            }
            if let Some(border) = row.border {
                matrix.add(border, border, -stiffness.recip());
                downhill.push(0.0);
            }
            if let Source::Inequality(k) | Source::Equality(k) = row.source {
                add_curvature(matrix, k, row.multiplier * row.scale);
            }
        }
        downhill
    }

    /// The Newton step of the barrier problem, and the decrease that it promises.
    fn direction(&mut self) -> Option<(Vec<f64>, f64)> {
        let (downhill, n) = (self.assemble(), self.point.len());
        let [matrix, factored] = &mut self.matrices;
        self.damping /= 16.0;
        while self.damping < 1e12 && !self.descent.must_stop() {
            factored.copy_from(matrix);
            for (i, scale) in self.scales.iter().enumerate() {
                factored.add(i, i, if *scale > 0.0 { self.damping / (scale * scale) } else { 1.0 });
            }
            self.descent.work += (1500 + 2 * matrix.cost() + 100 * self.rows.len()) as u64;
            if factored.factor(downhill.len() - n) {
                let mut step = downhill.clone();
                factored.solve(&mut step);
                let promise: f64 = step.iter().zip(&downhill).map(|(a, b)| a * b).sum();
                return promise.is_finite().then_some((step, promise));
            }
            self.damping = (8.0 * self.damping).max(1e-5);
        }
        None
    }

    /// The barrier function plus a penalty on infeasibility, after `length` of the slacks' step. A
    /// slack may grow to meet its constraint.
    fn merit(&self, evaluated: &Evaluated<f64>, point: &[f64], length: f64) -> f64 {
        let cost = |row: &Row| {
            let value = row.value_at(evaluated, point);
            if row.is_equality() {
                return self.penalty * value.abs();
            }
            let slack = (row.slack + length * row.slack_step).max(-value);
            self.penalty * (value + slack) - self.barrier * slack.ln()
        };
        self.objective_scale * evaluated.get().value() + self.rows.iter().map(cost).sum::<f64>()
    }

    /// Takes as much of a step as lowers the merit, and returns that fraction.
    fn advance(&mut self, step: &[f64]) -> f64 {
        let (mut length, mut dual_length) = (1.0f64, 1.0f64);
        let reach =
            |x: f64, change: f64| if change < 0.0 { -TO_BOUNDARY * x / change } else { 1.0 };
        self.penalty *= 0.3;
        for row in &mut self.rows {
            let rise: f64 = row.gradient.iter().map(|&(axis, slope)| slope * step[axis]).sum();
            let (pull, stiffness) = row.pull_and_stiffness(self.barrier);
            row.multiplier_step = pull + stiffness * rise - row.multiplier;
            if !row.is_equality() {
                row.slack_step = -(row.value + row.slack) - rise;
                length = length.min(reach(row.slack, row.slack_step));
                dual_length = dual_length.min(reach(row.multiplier, row.multiplier_step));
            }
            if !matches!(row.source, Source::Bound { .. }) {
                self.penalty = self.penalty.max(1.1 * (row.multiplier + row.multiplier_step).abs());
            }
        }
        let (current, mut trial) = (self.merit(&self.full, &self.point, 0.0), self.point.clone());
        for _ in 0..12 {
            (0..trial.len())
                .for_each(|i| trial[i] = self.descent.clamped(i, self.point[i] + length * step[i]));
            self.descent.evaluate(&mut self.plain, &trial);
            self.descent.work += 100 * self.rows.len() as u64;
            // A rise as small as the barrier is let through, or curved constraints would stall it.
            if self.merit(&self.plain, &trial, length)
                <= current + self.barrier + 1e-14 * current.abs()
            {
                for row in &mut self.rows {
                    if row.is_equality() {
                        row.multiplier += length * row.multiplier_step;
                    } else {
                        row.multiplier += dual_length * row.multiplier_step;
                        row.slack = (row.slack + length * row.slack_step)
                            .max(-row.value_at(&self.plain, &trial));
                    }
                }
                self.point = trial;
                return length;
            }
            length *= 0.4;
        }
        0.0
    }
}

/// How far a scaled constraint may be off for a point to be worth correcting.
const NEARLY_FEASIBLE: f64 = 1e-5;

pub fn descend(descent: &mut Descent, second: &Compiled, point: Vec<f64>) -> Option<()> {
    let mut method = InteriorPoint::new(descent, second, point)?;
    // Ever better points that look feasible. The last may be too near a constraint to prove.
    let mut feasible: Vec<(Vec<f64>, f64)> = Vec::new();
    let (mut short_steps, mut nearly) = (0, None);
    for _ in 0..ITERATIONS {
        let value = method.descent.evaluate(&mut method.full, &method.point);
        method
            .rows
            .iter_mut()
            .for_each(|row| row.update(&method.full, &method.point, &method.scales));
        let excess =
            |row: &Row| if row.is_equality() { row.value.abs() - 1e-11 } else { row.value };
        let worst = method.rows.iter().map(excess).fold(f64::NEG_INFINITY, f64::max);
        if worst <= 0.0 && feasible.last().is_none_or(|last| value < last.1) {
            feasible.push((method.point.clone(), value));
        }
        nearly = (worst > 0.0 && worst < NEARLY_FEASIBLE).then(|| (method.point.clone(), value));
        let Some((mut step, promise)) = method.direction().filter(|_| short_steps < 6) else {
            break;
        };
        let violation: f64 =
            method.rows.iter().map(|row| (row.multiplier * (row.value + row.slack)).abs()).sum();
        if promise + violation < 3.0 * method.barrier {
            let wanted = 10.0 * method.descent.negligible(value) * method.objective_scale
                / method.rows.len().max(1) as f64;
            let least = wanted.clamp(4e-16, 1e-2);
            if method.barrier <= least && worst <= 0.0 {
                break;
            }
            method.barrier = (method.barrier * 0.05).max(0.9 * least).min(method.barrier);
            let Some((next, _)) = method.direction() else { break };
            step = next;
        }
        short_steps = if method.advance(&step) < 1e-2 { short_steps + 1 } else { 0 };
    }
    let mut points = nearly.iter().chain(feasible.iter().rev().take(3));
    points.any(|(point, value)| descent.offer(point, *value)).then_some(())
}
