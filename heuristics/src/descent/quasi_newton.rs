//! Limited-memory BFGS on the free variables, projected on the box, for problems with many variables.

use std::collections::VecDeque;

use infima_ad::Compiled;
use infima_ad::engine::Evaluated;

use super::{Descent, read_gradient};

const ITERATIONS: usize = 400;
const MEMORY: usize = 6;

/// A step taken, the change of the gradient along it, and their product.
struct Secant {
    step: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_multiple(to: &mut [f64], factor: f64, of: &[f64]) {
    to.iter_mut().zip(of).for_each(|(to, of)| *to += factor * of);
}

/// Multiplies by the inverse Hessian that the secants imply.
fn precondition(direction: &mut [f64], secants: &VecDeque<Secant>, first_scale: f64) {
    let mut weights = [0.0; MEMORY];
    for (k, secant) in secants.iter().enumerate().rev() {
        weights[k] = dot(&secant.step, direction) / secant.curvature;
        add_multiple(direction, -weights[k], &secant.change);
    }
    let scale =
        secants.back().map_or(first_scale, |last| last.curvature / dot(&last.change, &last.change));
    direction.iter_mut().for_each(|d| *d *= scale);
    for (secant, weight) in secants.iter().zip(weights) {
        add_multiple(
            direction,
            weight - dot(&secant.change, direction) / secant.curvature,
            &secant.step,
        );
    }
}

pub fn descend(descent: &mut Descent, first: &Compiled, mut point: Vec<f64>) {
    let n = point.len();
    let (mut evaluation, mut gradient, mut secants) =
        (Evaluated::new(first, &point), vec![0.0; n], VecDeque::new());
    let mut value = descent.evaluate(&mut evaluation, &point);
    let mut is_usable = value.is_finite() && read_gradient(&evaluation, &mut gradient);
    let mut stalls = 0;
    for _ in 0..ITERATIONS {
        if !is_usable || stalls >= 3 || descent.problem.must_stop() {
            break;
        }
        let free: Vec<bool> = (0..n).map(|i| descent.is_free(i, point[i], gradient[i])).collect();
        let reduced = |vector: Vec<f64>| {
            vector
                .into_iter()
                .zip(&free)
                .map(|(x, &free)| if free { x } else { 0.0 })
                .collect::<Vec<_>>()
        };
        let mut direction = reduced(gradient.iter().map(|g| -g).collect());
        let steepest =
            (0..n).map(|i| direction[i].abs() / descent.scale(i, point[i])).fold(1e-300, f64::max);
        precondition(&mut direction, &secants, 0.01 / steepest);
        let direction = reduced(direction);
        descent.work += (200 * n) as u64;

        let mut lengths = std::iter::successors(Some(1.0), |length| Some(length * 0.3)).take(16);
        let found = lengths.find_map(|length| {
            let trial: Vec<f64> =
                (0..n).map(|i| descent.clamped(i, point[i] + length * direction[i])).collect();
            let reached = descent.evaluate(&mut evaluation, &trial);
            (reached < value).then_some((trial, reached))
        });
        let Some((trial, reached)) = found else {
            stalls += 2;
            secants.clear();
            continue;
        };
        stalls = if value - reached <= descent.negligible(reached) { stalls + 1 } else { 0 };
        let mut change: Vec<f64> = gradient.iter().map(|g| -g).collect();
        is_usable = read_gradient(&evaluation, &mut gradient);
        add_multiple(&mut change, 1.0, &gradient);
        let (step, change) = (
            trial.iter().zip(&point).map(|(new, old)| new - old).collect::<Vec<_>>(),
            reduced(change),
        );
        let curvature = dot(&step, &change);
        if curvature > 0.0 {
            secants.drain(..(secants.len() + 1).saturating_sub(MEMORY));
            secants.push_back(Secant { step, change, curvature });
        }
        (point, value) = (trial, reached);
    }
    descent.offer(&point, value.next_down());
}
