//! Newton's method on the free variables, damped as by Levenberg and Marquardt and projected on the box.

use infima_ad::Compiled;
use infima_ad::engine::Evaluated;
use nalgebra::{DMatrix, DVector};

use super::{Descent, read_gradient};

const ITERATIONS: usize = 80;

pub fn descend(descent: &mut Descent, second: &Compiled, mut point: Vec<f64>) {
    let n = point.len();
    let (mut full, mut plain) =
        (Evaluated::new(second, &point), Evaluated::new(descent.problem.values(), &point));
    let (mut gradient, mut trial) = (vec![0.0; n], point.clone());
    let (mut value, mut damping) = (f64::NAN, 1e-3);
    for _ in 0..ITERATIONS {
        value = descent.evaluate(&mut full, &point);
        if !value.is_finite() || !read_gradient(&full, &mut gradient) || descent.problem.must_stop()
        {
            break;
        }
        let free: Vec<bool> = (0..n).map(|i| descent.is_free(i, point[i], gradient[i])).collect();
        let mut hessian = DMatrix::zeros(n, n);
        for ((i, j), entry) in full.get().hessian_entries() {
            hessian[(i, j)] = if free[i] && free[j] && entry.is_finite() { entry } else { 0.0 };
        }
        let weight = |i: usize| {
            if free[i] {
                hessian[(i, i)].abs() + gradient[i].abs() / descent.scale(i, point[i]) + 1e-300
            } else {
                1.0
            }
        };
        let weights = DVector::from_fn(n, |i, _| weight(i));
        let downhill = DVector::from_fn(n, |i, _| if free[i] { -gradient[i] } else { 0.0 });

        let mut gain = 0.0;
        while damping < 1e9 {
            let mut damped = hessian.clone();
            (0..n).for_each(|i| damped[(i, i)] += damping * weights[i]);
            descent.work += (1000 + n * n * n) as u64;
            if let Some(step) = damped.cholesky().map(|factor| factor.solve(&downhill)) {
                (0..n).for_each(|i| trial[i] = descent.clamped(i, point[i] + step[i]));
                gain = value - descent.evaluate(&mut plain, &trial);
                if gain > 0.0 || step.dot(&downhill) <= descent.negligible(value) {
                    break;
                }
            }
            damping = (8.0 * damping).max(1e-9);
        }
        if gain > 0.0 {
            (value, damping) = (value - gain, (damping / 8.0).max(1e-15));
            point.copy_from_slice(&trial);
        }
        if gain.is_nan() || gain <= descent.negligible(value) {
            break;
        }
    }
    descent.offer(&point, value.max(f64::MIN).next_down());
}
