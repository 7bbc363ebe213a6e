//! A primal-dual interior point method for inequality constraints.
//!
//! It may start anywhere. Its iterates end up a little inside each active constraint, which is where
//! interval arithmetic can prove them feasible.

use infima_ad::Compiled;
use infima_ad::engine::Evaluated;
use nalgebra::{DMatrix, DVector};

use super::Descent;

const ITERATIONS: usize = 60;
/// How much of the way to a bound a step may go.
const TO_BOUNDARY: f64 = 0.995;

/// One inequality: a constraint, or a bound on a variable.
#[derive(Clone, Copy)]
enum Source {
    Constraint(usize),
    Bound { axis: usize, at: f64, sign: f64 },
}

/// An inequality written as value + slack = 0, scaled so that its gradient is of size 1 at the start.
struct Inequality {
    source: Source,
    scale: f64,
    slack: f64,
    multiplier: f64,
    value: f64,
    gradient: Vec<(usize, f64)>,
    slack_step: f64,
}

impl Inequality {
    fn value_at(&self, evaluation: &Evaluated<f64>, point: &[f64]) -> f64 {
        self.scale
            * match self.source {
                Source::Constraint(k) => evaluation.get().output(k).value(),
                Source::Bound { axis, at, sign } => sign * (point[axis] - at),
            }
    }

    fn update(&mut self, evaluation: &Evaluated<f64>, point: &[f64]) {
        self.value = self.value_at(evaluation, point);
        self.gradient.clear();
        match self.source {
            Source::Constraint(k) => {
                let entries = evaluation.get().output(k).gradient_entries();
                self.gradient.extend(entries.map(|(axis, slope)| (axis, self.scale * slope)));
            }
            Source::Bound { axis, sign, .. } => self.gradient.push((axis, self.scale * sign)),
        }
    }
}

struct InteriorPoint<'a, 'd> {
    descent: &'a mut Descent<'d>,
    full: Evaluated<f64>,
    plain: Evaluated<f64>,
    point: Vec<f64>,
    scales: Vec<f64>,
    objective_scale: f64,
    inequalities: Vec<Inequality>,
    barrier: f64,
    penalty: f64,
    damping: f64,
}

impl<'a, 'd> InteriorPoint<'a, 'd> {
    fn new(descent: &'a mut Descent<'d>, second: &Compiled, mut point: Vec<f64>) -> Self {
        let scales: Vec<f64> =
            point.iter().enumerate().map(|(axis, &x)| descent.scale(axis, x)).collect();
        let mut sources: Vec<Source> =
            (1..=descent.setting.model.constraints()).map(Source::Constraint).collect();
        for (axis, limits) in
            descent.limits.iter().enumerate().filter(|(_, limits)| !limits.is_singleton())
        {
            let margin = 1e-3 * scales[axis];
            point[axis] = point[axis].max(limits.inf() + margin).min(limits.sup() - margin);
            let ends = [(limits.inf(), -1.0), (limits.sup(), 1.0)]
                .into_iter()
                .filter(|end| end.0.is_finite());
            sources.extend(ends.map(|(at, sign)| Source::Bound { axis, at, sign }));
        }
        let (full, plain) =
            (Evaluated::new(second, &point), Evaluated::new(&descent.setting.model.values, &point));
        let size = |gradient: &mut dyn Iterator<Item = (usize, f64)>| {
            gradient.map(|(axis, g)| g.abs() * scales[axis]).fold(1e-100, f64::max)
        };
        let objective_scale = size(&mut full.get().gradient_entries()).recip();
        let barrier = 1e-2;
        let inequality = |source| {
            let mut new = Inequality {
                source,
                scale: 1.0,
                slack: 0.0,
                multiplier: 0.0,
                value: 0.0,
                gradient: vec![],
                slack_step: 0.0,
            };
            new.update(&full, &point);
            new.scale = size(&mut new.gradient.iter().copied()).max(1e-3 * new.value.abs()).recip();
            let least = if matches!(source, Source::Bound { .. }) { 1e-300 } else { 1e-2 };
            new.slack = (-new.value * new.scale).max(least);
            new.multiplier = barrier / new.slack;
            new
        };
        let inequalities = sources.into_iter().map(inequality).collect();
        Self {
            descent,
            full,
            plain,
            point,
            scales,
            objective_scale,
            inequalities,
            barrier,
            penalty: 1.0,
            damping: 0.0,
        }
    }

    /// The Newton step of the barrier problem, and the decrease that it promises.
    fn direction(&mut self) -> Option<(DVector<f64>, f64)> {
        let (n, results) = (self.point.len(), self.full.get());
        let (mut matrix, mut downhill) = (DMatrix::zeros(n, n), DVector::zeros(n));
        let add_curvature = |matrix: &mut DMatrix<f64>, k: usize, weight: f64| {
            results
                .output(k)
                .hessian_entries()
                .for_each(|(place, entry)| matrix[place] += weight * entry);
        };
        add_curvature(&mut matrix, 0, self.objective_scale);
        results
            .gradient_entries()
            .for_each(|(axis, slope)| downhill[axis] = -self.objective_scale * slope);
        for g in &self.inequalities {
            let stiffness = g.multiplier / g.slack;
            for (place, &(i, slope)) in g.gradient.iter().enumerate() {
                downhill[i] -= slope * (self.barrier / g.slack + stiffness * (g.value + g.slack));
                g.gradient[..=place]
                    .iter()
                    .for_each(|&(j, other)| matrix[(i, j)] += stiffness * slope * other);
            }
            if let Source::Constraint(k) = g.source {
                add_curvature(&mut matrix, k, g.multiplier * g.scale);
            }
        }
        for fixed in (0..n).filter(|&axis| self.scales[axis] == 0.0) {
            matrix.row_mut(fixed).fill(0.0);
            matrix.column_mut(fixed).fill(0.0);
            (matrix[(fixed, fixed)], downhill[fixed]) = (1.0, 0.0);
        }
        self.damping /= 16.0;
        while self.damping < 1e12 {
            let mut damped = matrix.clone();
            (0..n)
                .filter(|&i| self.scales[i] > 0.0)
                .for_each(|i| damped[(i, i)] += self.damping / self.scales[i].powi(2));
            self.descent.work += (3000 + n * n * n + 100 * self.inequalities.len()) as u64;
            if let Some(step) = damped.cholesky().map(|factor| factor.solve(&downhill)) {
                let promise = step.dot(&downhill);
                return promise.is_finite().then_some((step, promise));
            }
            self.damping = (8.0 * self.damping).max(1e-5);
        }
        None
    }

    /// The barrier function plus a penalty on infeasibility, after `length` of the slacks' step. A
    /// slack may grow to meet its constraint.
    fn merit(&self, evaluation: &Evaluated<f64>, point: &[f64], length: f64) -> f64 {
        let cost = |g: &Inequality| {
            let value = g.value_at(evaluation, point);
            let slack = (g.slack + length * g.slack_step).max(-value);
            self.penalty * (value + slack) - self.barrier * slack.ln()
        };
        self.objective_scale * evaluation.get().value()
            + self.inequalities.iter().map(cost).sum::<f64>()
    }

    /// Takes as much of a step as lowers the merit, and returns that fraction.
    fn advance(&mut self, step: &DVector<f64>) -> f64 {
        let (mut length, mut dual_length) = (1.0f64, 1.0f64);
        let dual_step = |g: &Inequality, barrier: f64| {
            (barrier - g.multiplier * g.slack_step) / g.slack - g.multiplier
        };
        for g in &mut self.inequalities {
            g.slack_step = -(g.value + g.slack)
                - g.gradient.iter().map(|&(axis, slope)| slope * step[axis]).sum::<f64>();
            let change = dual_step(g, self.barrier);
            length = if g.slack_step < 0.0 {
                length.min(-TO_BOUNDARY * g.slack / g.slack_step)
            } else {
                length
            };
            dual_length = if change < 0.0 {
                dual_length.min(-TO_BOUNDARY * g.multiplier / change)
            } else {
                dual_length
            };
        }
        let multipliers =
            self.inequalities.iter().filter(|g| matches!(g.source, Source::Constraint(_)));
        self.penalty = multipliers
            .map(|g| 1.1 * (g.multiplier + dual_step(g, self.barrier)).abs())
            .fold(0.3 * self.penalty, f64::max);

        let (current, mut trial) = (self.merit(&self.full, &self.point, 0.0), self.point.clone());
        for _ in 0..12 {
            (0..trial.len())
                .for_each(|i| trial[i] = self.descent.clamped(i, self.point[i] + length * step[i]));
            self.descent.evaluate(&mut self.plain, &trial);
            self.descent.work += 100 * self.inequalities.len() as u64;
            // A rise as small as the barrier is let through, or curved constraints would stall it.
            if self.merit(&self.plain, &trial, length)
                <= current + self.barrier + 1e-14 * current.abs()
            {
                for k in 0..self.inequalities.len() {
                    let g = &mut self.inequalities[k];
                    g.multiplier += dual_length * dual_step(g, self.barrier);
                    g.slack =
                        (g.slack + length * g.slack_step).max(-g.value_at(&self.plain, &trial));
                }
                self.point = trial;
                return length;
            }
            length *= 0.4;
        }
        0.0
    }
}

pub fn descend(descent: &mut Descent, second: &Compiled, point: Vec<f64>) {
    let mut method = InteriorPoint::new(descent, second, point);
    // Ever better points that look feasible. The last may be too near a constraint to prove.
    let mut feasible: Vec<(Vec<f64>, f64)> = Vec::new();
    let mut short_steps = 0;
    for _ in 0..ITERATIONS {
        let value = method.descent.evaluate(&mut method.full, &method.point);
        method.inequalities.iter_mut().for_each(|g| g.update(&method.full, &method.point));
        let is_feasible = method.inequalities.iter().all(|g| g.value <= 0.0);
        if is_feasible && feasible.last().is_none_or(|last| value < last.1) {
            feasible.push((method.point.clone(), value));
        }
        let Some((mut step, promise)) =
            method.direction().filter(|_| short_steps < 6 && !method.descent.must_stop())
        else {
            break;
        };
        let violation =
            method.inequalities.iter().map(|g| g.multiplier * (g.value + g.slack)).sum::<f64>();
        if promise + violation < 3.0 * method.barrier {
            let wanted = 10.0 * method.descent.negligible(value) * method.objective_scale
                / method.inequalities.len() as f64;
            let least = wanted.max(4e-16);
            if method.barrier <= least && is_feasible {
                break;
            }
            method.barrier = (method.barrier * 0.05).max(0.9 * least).min(method.barrier);
            let Some((next, _)) = method.direction() else { break };
            step = next;
        }
        short_steps = if method.advance(&step) < 1e-2 { short_steps + 1 } else { 0 };
    }
    _ = feasible.iter().rev().take(5).any(|(point, value)| descent.offer(point, *value));
}
