//! The range of a polynomial in one variable, to a tolerance.

use std::collections::VecDeque;

use crate::{Interval, Real};

/// The most pieces examined for one bound. Each halving near an extremum gains two bits.
const MAX_PIECES: usize = 400;

/// Encloses Σ aₖ·xᵏ over a bounded `x`. Each bound is within about `tolerance` of the true one.
pub fn range(coefficients: &[Interval], x: Interval, tolerance: f64) -> Interval {
    let negated: Vec<_> = coefficients.iter().map(|&a| -a).collect();
    Interval::between(lowest(coefficients, x, tolerance), -lowest(&negated, x, tolerance))
}

fn lowest(coefficients: &[Interval], x: Interval, tolerance: f64) -> f64 {
    let at = |x: f64| coefficients.iter().rev().fold(Interval::ZERO, |sum, &a| sum * x + a);
    let (left, right) = (at(x.inf()), at(x.sup()));
    let (mut reached, mut bound) = (left.sup().min(right.sup()), f64::INFINITY);
    let (mut waiting, mut examined) = (VecDeque::from([x]), 0);
    while let Some(piece) = waiting.pop_front() {
        let middle = piece.mid();
        let local = shifted(coefficients, middle);
        let terms = local.iter().zip(0..).map(|(&a, k)| a * (piece - middle).powi(k));
        let lower = terms.sum::<Interval>().inf();
        (reached, examined) = (reached.min(local[0].sup()), examined + 1);
        let noise = 4.0 * (local[0].wid() + f64::EPSILON * local[0].mag());
        if lower >= reached - tolerance - noise || examined >= MAX_PIECES {
            bound = bound.min(lower);
        } else {
            waiting.push_back(Interval::between(piece.inf(), middle));
            waiting.push_back(Interval::between(middle, piece.sup()));
        }
    }
    bound
}

/// The coefficients about `centre`, by repeated synthetic division.
fn shifted(coefficients: &[Interval], centre: f64) -> Vec<Interval> {
    let mut a = coefficients.to_vec();
    for done in 0..a.len() {
        for k in (done..a.len() - 1).rev() {
            a[k] = a[k] + a[k + 1] * centre;
        }
    }
    a
}
