//! A primal-dual interior point method, for inequalities and equalities.
//!
//! It may start anywhere. Its iterates end up a little inside each active inequality, which is where
//! interval arithmetic can prove them feasible.

use infima_ad::Compiled;
use infima_ad::engine::Evaluated;

use super::Descent;
use super::envelope::Envelope;
use super::row::{ElasticRow, Restriction, Weights};

const ITERATIONS: usize = 70;
/// The fraction to the boundary: how much of the way to a bound a step may go.
const TO_BOUNDARY: f64 = 0.995;
/// The first weights, for functions whose gradients are of size 1. With the one pair the method
/// roams, and with the other it stays near its start. Each succeeds where the other fails.
const FIRST: [Weights; 2] =
    [Weights { barrier: 1e-2, penalty: 100.0 }, Weights { barrier: 1e-4, penalty: 1000.0 }];
/// If constraints stay broken under this penalty, there is no feasible point nearby.
const HIGHEST_PENALTY: f64 = 1e5;
/// How far a scaled constraint may be off for a point to be worth correcting.
const NEARLY_FEASIBLE: f64 = 1e-5;
/// A constraint in more variables than this gets its own row and column in the matrix. Adding its outer
/// product, as for the others, would make the matrix dense.
const SHORT_ROW: usize = 48;
/// The most entries in the matrix.
const MOST_ENTRIES: usize = 1_000_000;

struct InteriorPoint<'a, 'd> {
    descent: &'a mut Descent<'d>,
    full: Evaluated<f64>,
    plain: Evaluated<f64>,
    point: Vec<f64>,
    /// Zero for a variable that is fixed.
    scales: Vec<f64>,
    objective_scale: f64,
    rows: Vec<ElasticRow>,
    /// As assembled, and as factored.
    matrices: [Envelope; 2],
    weights: Weights,
    damping: f64,
}

impl<'a, 'd> InteriorPoint<'a, 'd> {
    fn new(descent: &'a mut Descent<'d>, second: &Compiled, mut point: Vec<f64>) -> Option<Self> {
        let (problem, weights) = (descent.problem, FIRST[usize::from(descent.stays_near)]);
        let scales: Vec<f64> =
            point.iter().enumerate().map(|(axis, &x)| descent.scale(axis, x)).collect();
        let moves = |&k: &usize| second.gradient_pattern(k).iter().any(|&axis| scales[axis] > 0.0);
        let source = |k| {
            if problem.is_equality(k) {
                Restriction::Equality(k)
            } else {
                Restriction::Inequality(k)
            }
        };
        let mut sources: Vec<Restriction> =
            (1..=problem.constraints()).filter(moves).map(source).collect();
        for (axis, limits) in
            descent.limits.iter().enumerate().filter(|(axis, _)| scales[*axis] > 0.0)
        {
            // Each variable is nudged by another amount, or those that start alike might stay alike.
            let margin = 1e-3 * scales[axis] * (0.5 + (0.618 * axis as f64).fract());
            point[axis] =
                (point[axis] + 0.1 * margin).max(limits.inf() + margin).min(limits.sup() - margin);
            let ends = [(limits.inf(), -1.0), (limits.sup(), 1.0)]
                .into_iter()
                .filter(|end| end.0.is_finite());
            sources.extend(ends.map(|(at, sign)| Restriction::Bound { axis, at, sign }));
        }
        let (full, plain) =
            (Evaluated::new(second, &point), Evaluated::new(problem.values(), &point));
        let size = full
            .get()
            .gradient_entries()
            .map(|(axis, g)| g.abs() * scales[axis])
            .fold(0.0, f64::max);
        let objective_scale = if size > 1e-100 { size.recip() } else { 1.0 };
        let mut rows: Vec<ElasticRow> = sources
            .into_iter()
            .map(|source| ElasticRow::new(source, &full, &point, &scales, weights))
            .collect();

        let mut firsts: Vec<usize> = (0..point.len()).collect();
        for &(i, j) in (0..=problem.constraints()).flat_map(|k| second.hessian_pattern(k)) {
            firsts[i] = firsts[i].min(j);
        }
        for row in &mut rows {
            let first = row.gradient[0].0;
            if row.gradient.len() > SHORT_ROW {
                row.border = Some(firsts.len());
                firsts.push(first);
            } else {
                row.gradient.iter().for_each(|&(i, _)| firsts[i] = firsts[i].min(first));
            }
        }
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
            weights,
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
            let (pull, stiffness) = row.pull_and_stiffness(self.weights);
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
            if let Restriction::Inequality(k) | Restriction::Equality(k) = row.source {
                add_curvature(matrix, k, row.multiplier * row.scale);
            }
        }
        downhill
    }

    /// The Newton step of the barrier problem, and the decrease that it promises.
    fn direction(&mut self) -> Option<(Vec<f64>, f64)> {
        let (downhill, n) = (self.assemble(), self.point.len());
        let [matrix, factored] = &mut self.matrices;
        while self.damping < 1e12 && !self.descent.problem.must_stop() {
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

    fn merit(&self, evaluated: &Evaluated<f64>, point: &[f64]) -> f64 {
        let costs =
            self.rows.iter().map(|row| row.cost(row.value_at(evaluated, point), self.weights));
        self.objective_scale * evaluated.get().value() + costs.sum::<f64>()
    }

    /// The point after part of a step, and its merit.
    fn attempt(&mut self, step: &[f64], length: f64) -> (Vec<f64>, f64) {
        let trial: Vec<f64> = (0..self.point.len())
            .map(|i| self.descent.clamped(i, self.point[i] + length * step[i]))
            .collect();
        self.descent.evaluate(&mut self.plain, &trial);
        self.descent.work += 100 * self.rows.len() as u64;
        let merit = self.merit(&self.plain, &trial);
        (trial, merit)
    }

    /// The second-order correction, which undoes what curvature has added to the constraints in the
    /// last attempt.
    fn correction(&self, step: &[f64], length: f64, trial: &[f64]) -> Vec<f64> {
        let mut correction = vec![0.0; step.len()];
        for row in &self.rows {
            let bend = row.value_at(&self.plain, trial) - row.value - length * row.rise(step);
            let stiffness = row.pull_and_stiffness(self.weights).1;
            row.gradient.iter().for_each(|&(i, slope)| correction[i] -= stiffness * bend * slope);
        }
        self.matrices[1].solve(&mut correction);
        correction
    }

    /// Takes as much of a step as lowers the merit, and returns that fraction.
    fn advance(&mut self, step: &[f64]) -> f64 {
        let bounds = self.rows.iter().filter(|row| matches!(row.source, Restriction::Bound { .. }));
        let reach = |row: &ElasticRow| -TO_BOUNDARY * row.value / row.rise(step).max(1e-300);
        let longest = bounds.map(reach).fold(1.0, f64::min);
        let current = self.merit(&self.full, &self.point);
        // A rise as small as the barrier is let through, or rounding would stall it.
        let enough = current + self.weights.barrier + 1e-14 * current.abs();
        for length in std::iter::successors(Some(longest), |length| Some(0.35 * length)).take(10) {
            let (mut trial, mut merit) = self.attempt(step, length);
            if merit > enough {
                let correction = self.correction(step, length, &trial);
                let corrected: Vec<f64> =
                    step.iter().zip(correction).map(|(d, c)| length * d + c).collect();
                (trial, merit) = self.attempt(&corrected, 1.0);
            }
            if merit <= enough {
                self.rows.iter_mut().for_each(|row| row.follow(step, length, self.weights));
                self.damping =
                    if length == longest { self.damping / 8.0 } else { self.damping * 2.0 };
                self.point = trial;
                return length;
            }
        }
        self.damping = (100.0 * self.damping).max(1e-3);
        0.0
    }
}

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
        let worst = method.rows.iter().map(ElasticRow::violation).fold(f64::NEG_INFINITY, f64::max);
        if worst <= 0.0 && feasible.last().is_none_or(|last| value < last.1) {
            feasible.push((method.point.clone(), value));
        }
        nearly = (worst > 0.0 && worst < NEARLY_FEASIBLE)
            .then(|| (method.point.clone(), value))
            .or(nearly.filter(|_| worst > 0.0));
        let Some((mut step, promise)) = method.direction().filter(|_| short_steps < 6) else {
            break;
        };
        let Weights { barrier, penalty } = &mut method.weights;
        let is_held = method
            .rows
            .iter()
            .any(|row| row.violation() > 0.0 && row.multiplier.abs() > 0.95 * *penalty);
        if promise < 3.0 * *barrier + f64::from(is_held) * 0.05 * *penalty * worst {
            let wanted = 10.0 * method.descent.negligible(value) * method.objective_scale
                / method.rows.len().max(1) as f64;
            let least = wanted.clamp(4e-16, FIRST[0].barrier);
            match is_held {
                true if *penalty >= HIGHEST_PENALTY => break,
                true => *penalty *= 15.0,
                false if *barrier <= least && (worst <= 0.0 || promise < 1e-3 * *barrier) => break,
                false => *barrier = (*barrier * 0.05).max(0.9 * least).min(*barrier),
            }
            let Some((next, _)) = method.direction() else { break };
            step = next;
        }
        short_steps = if method.advance(&step) < 1e-2 { short_steps + 1 } else { 0 };
    }
    let mut points = nearly.iter().chain(feasible.iter().rev().take(3));
    points.any(|(point, value)| descent.offer(point, *value)).then_some(())
}
