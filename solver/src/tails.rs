//! Cuts infinite sides down to where f can be at most the best value.
//!
//! On a box that reaches infinity, terms of opposite sign give ∞ − ∞ however far out the box lies, so
//! splitting never rules a tail out. Two common kinds of objective are known to grow all the same.

use crate::ad::engine::Quadratic;
use crate::methods::MOST_DENSE;
use crate::model::Model;
use crate::tree::incumbent::Incumbent;
use crate::{Interval, Real, uniqueness};

/// The highest degree of a monomial that is used.
const MOST_DEGREE: i32 = 64;

pub fn cut(model: &Model, incumbent: &Incumbent, sides: &mut [Interval]) {
    let is_open = |sides: &[Interval]| {
        incumbent.upper().is_finite() && !sides.iter().all(|side| side.is_bounded())
    };
    if is_open(sides) {
        by_degree(model, incumbent.upper(), sides);
    }
    if let Some(point) = incumbent.point().filter(|_| is_open(sides) && sides.len() <= MOST_DENSE) {
        by_convexity(model, &point, incumbent.upper(), sides);
    }
}

fn radii() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(1.0), |radius| Some(radius * 4.0)).take(200)
}

/// A lower bound of a polynomial, given from its constant term up, by Horner's rule.
fn least(polynomial: &[Interval], t: Interval) -> f64 {
    polynomial.iter().rev().fold(Interval::ZERO, |sum, &coefficient| sum * t + coefficient).inf()
}

/// Puts one polynomial in |xᵢ| for each unbounded variable under f. A term that is bounded below
/// counts as its bound, unless it is a power of one variable. Any other must be a monomial, and the
/// inequality of the means splits it: Π|xᵢ|^kᵢ ≤ Σ (kᵢ/d)·|xᵢ|^d, where d = Σ kᵢ.
fn by_degree(model: &Model, upper: f64, sides: &mut [Interval]) -> Option<()> {
    let (mut rest, mut polynomials) = (model.sum().constant(), vec![Vec::new(); sides.len()]);
    let mut add = |axis: usize, degree: i32, coefficient: Interval| {
        let polynomial: &mut Vec<Interval> = &mut polynomials[axis];
        polynomial.resize(polynomial.len().max(degree as usize + 1), Interval::ZERO);
        polynomial[degree as usize] += coefficient;
    };
    for (range, monomial) in model.sum().monomials(sides) {
        let degree = |powers: &[(usize, i32)]| powers.iter().map(|power| power.1).sum::<i32>();
        match monomial.filter(|(_, powers)| degree(powers) <= MOST_DEGREE) {
            Some((factor, powers)) if powers.len() == 1 => {
                let (axis, degree) = powers[0];
                let sign = match sides[axis] {
                    side if degree % 2 == 0 || side.inf() >= 0.0 => Interval::ONE,
                    side if side.sup() <= 0.0 => -Interval::ONE,
                    _ => Interval::between(-1.0, 1.0),
                };
                add(axis, degree, factor * sign);
            }
            _ if range.inf().is_finite() => rest += range,
            Some((factor, powers)) if !powers.is_empty() => {
                let degree = degree(&powers);
                powers.iter().for_each(|&(axis, k)| {
                    add(axis, degree, -factor.abs() * f64::from(k) / f64::from(degree))
                });
            }
            _ => return None,
        }
    }
    let beyond = |radius: f64| Interval::between(radius, f64::INFINITY);
    let floor = |polynomial: &Vec<Interval>| {
        let radius = radii().find(|&radius| least(polynomial, beyond(radius)) >= 0.0)?;
        Some(least(polynomial, Interval::between(0.0, radius)).min(0.0))
    };
    let floors: Vec<f64> = polynomials.iter().map(floor).collect::<Option<_>>()?;
    // No floor is positive, so a variable's own may stay in the sum.
    let room =
        (upper - floors.iter().fold(rest, |sum, &floor| sum + Interval::between(floor, 0.0))).sup();
    for (side, polynomial) in
        sides.iter_mut().zip(&polynomials).filter(|(_, polynomial)| !polynomial.is_empty())
    {
        if let Some(radius) = radii().find(|&radius| least(polynomial, beyond(radius)) > room) {
            *side = side.intersection(Interval::between(-radius, radius));
        }
    }
    Some(())
}

/// If f is convex on the whole box, its points under `upper` form a convex set around the best point.
/// Once a cube about that point holds those in it strictly inside, there are none beyond it.
fn by_convexity(model: &Model, best: &[f64], upper: f64, sides: &mut [Interval]) -> Option<()> {
    let (n, centre, mut hessian) = (sides.len(), model.admit(best), Vec::new());
    let (expansion, _) = uniqueness::expand(model, &model.domain(), &centre)?;
    expansion.reduced_hessian(&(0..n).collect::<Vec<_>>(), &mut hessian);
    if !centre.iter().all(|x| x.is_singleton()) || !uniqueness::is_strictly_convex(&hessian, n) {
        return None;
    }
    let mut quadratic = Quadratic::default();
    let radius = radii().find(|&radius| {
        quadratic.under_taylor(
            expansion.value,
            &vec![radius; n],
            |i| expansion.gradient[i],
            |i, j| hessian[i * n + j],
        );
        quadratic.minimize(None);
        let mut inside = 0;
        quadratic.confine(upper, |_, range| inside += usize::from(range.mag() < 1.0));
        inside == n
    })?;
    sides
        .iter_mut()
        .zip(centre)
        .for_each(|(side, x)| *side = side.intersection(x + Interval::between(-radius, radius)));
    Some(())
}
