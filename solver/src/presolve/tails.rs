//! Cuts infinite sides down to where f can be at most the best value.
//!
//! On a box that reaches infinity, terms of opposite sign give ∞ − ∞ however far out the box lies, so
//! splitting never rules a tail out. Two common kinds of objective are known to grow all the same.

use infima_ad::engine::structure::Monomials;
use infima_ad::engine::{Hc4, Quadratic};
use infima_ad::{Interval, Order, Real};
use nalgebra::DMatrix;

use crate::context::incumbent::Incumbent;
use crate::model::expansion::is_strictly_convex;
use crate::model::{MOST_DENSE, Model};
use crate::verify::uniqueness;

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

/// A constant and one polynomial in |uᵢ| for each base, whose sum lies under f. A term that is
/// bounded below counts as its bound, unless it is a rising power of one base. The inequality of the
/// means splits the other products: Π|uᵢ|^kᵢ ≤ Σ (kᵢ/d)·|uᵢ|^d, where d = Σ kᵢ.
fn minorant(
    monomials: &Monomials,
    mut constant: Interval,
) -> Option<(Interval, Vec<Vec<Interval>>)> {
    let mut polynomials = vec![Vec::new(); monomials.ranges.len()];
    let mut add = |base: usize, degree: i32, coefficient: Interval| {
        let polynomial: &mut Vec<Interval> = &mut polynomials[base];
        polynomial.resize(polynomial.len().max(degree as usize + 1), Interval::ZERO);
        polynomial[degree as usize] += coefficient;
    };
    for term in &monomials.terms {
        let (range, factor, powers) = (&term.range, &term.factor, &term.powers);
        let degree: i32 = powers.iter().map(|power| power.1).sum();
        let signed = |base: usize| match monomials.ranges[base] {
            values if degree % 2 == 0 || values.inf() >= 0.0 => *factor,
            values if values.sup() <= 0.0 => -*factor,
            _ => factor.hull(-*factor),
        };
        let is_bounded = range.inf().is_finite();
        match powers[..] {
            [(base, ..=MOST_DEGREE)] if !is_bounded || signed(base).inf() >= 0.0 => {
                add(base, degree, signed(base))
            }
            _ if is_bounded => constant += *range,
            _ if (1..=MOST_DEGREE).contains(&degree) => {
                let share = |k: i32| -factor.abs() * f64::from(k) / f64::from(degree);
                powers.iter().for_each(|&(base, k)| add(base, degree, share(k)));
            }
            _ => return None,
        }
    }
    Some((constant, polynomials))
}

/// Bounds each base where its polynomial outgrows the best value, and narrows the sides to that.
fn by_degree(model: &Model, upper: f64, sides: &mut [Interval]) -> Option<()> {
    let monomials = model.sum().monomials(sides);
    let (constant, polynomials) = minorant(&monomials, model.sum().constant())?;
    let beyond = |radius: f64| Interval::between(radius, f64::INFINITY);
    let floor = |polynomial: &Vec<Interval>| {
        let radius = radii().find(|&radius| least(polynomial, beyond(radius)) >= 0.0)?;
        Some(Interval::between(least(polynomial, Interval::between(0.0, radius)).min(0.0), 0.0))
    };
    // No floor is positive, so a base's own may stay in the sum.
    let room = (upper - constant - polynomials.iter().map(floor).sum::<Option<Interval>>()?).sup();

    let mut hc4 = Hc4::new(&monomials.bases, Order::Value, usize::MAX).ok()?;
    hc4.enclose([&*sides].into_iter());
    for (base, polynomial) in
        polynomials.iter().enumerate().filter(|(_, polynomial)| !polynomial.is_empty())
    {
        if let Some(radius) = radii().find(|&radius| least(polynomial, beyond(radius)) > room) {
            hc4.require(0, base, Interval::between(-radius, radius));
        }
    }
    hc4.backward();
    sides.iter_mut().zip(hc4.sides(0)?).for_each(|(side, left)| *side = left);
    Some(())
}

/// If f is convex on the whole box, its points under `upper` form a convex set around the best point.
/// Once a cube about that point holds those in it strictly inside, there are none beyond it.
fn by_convexity(model: &Model, best: &[f64], upper: f64, sides: &mut [Interval]) -> Option<()> {
    let (n, centre, mut hessian) = (sides.len(), model.admit(best), DMatrix::default());
    let (expansion, _) = uniqueness::expand(model, &model.domain(), &centre)?;
    expansion.reduced_hessian(&(0..n).collect::<Vec<_>>(), &mut hessian);
    if !centre.iter().all(|x| x.is_singleton()) || !is_strictly_convex(&hessian) {
        return None;
    }
    let mut quadratic = Quadratic::default();
    let radius = radii().find(|&radius| {
        quadratic.under_taylor(
            expansion.value,
            &vec![radius; n],
            |i| expansion.gradient[i],
            |i, j| hessian[(i, j)],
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
