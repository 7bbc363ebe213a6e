//! The gamma function, its logarithm and the polygamma functions, on an interval that is not empty.
//!
//! All are defined but at 0, −1, −2, …. On the positive axis Γ and ln Γ fall to one minimum and then
//! rise, and their values at the ends come from pxfm. Each ψ⁽ⁿ⁾ is monotone there, and is summed in
//! interval arithmetic. Reflection carries all of them to the negative axis.

use super::Interval;
use super::elementary::{around, at_both_ends};
use crate::Real;

/// Holds the minimizer of Γ on the positive axis.
const TROUGH: Interval = Interval::raw(1.461632144968362, 1.461632144968363);
/// Just under Γ and ln Γ there.
const LEAST: [f64; 2] = [0.8856031944108885, -0.12148629053584965];
/// The Bernoulli numbers B₂ to B₁₆, as fractions.
const BERNOULLI: [(f64, f64); 8] = [
    (1.0, 6.0),
    (-1.0, 30.0),
    (1.0, 42.0),
    (-1.0, 30.0),
    (5.0, 66.0),
    (-691.0, 2730.0),
    (7.0, 6.0),
    (-3617.0, 510.0),
];
/// The argument from which those leave only rounding in ψ. A lower one is faster and less tight.
const ASYMPTOTIC: f64 = 12.0;
/// From this order on, n! is beyond the doubles.
const OVERFLOWING_ORDER: u32 = 171;

/// The hull of a function on the positive and on the negative members of x.
fn by_sign(
    x: Interval,
    positive: impl Fn(Interval) -> Interval,
    negative: impl Fn(Interval) -> Interval,
) -> Interval {
    let above = (x.hi > 0.0).then(|| positive(Interval::raw(x.lo.max(0.0), x.hi)));
    let below = (x.lo < 0.0).then(|| negative(Interval::raw(x.lo, x.hi.min(0.0))));
    above.into_iter().chain(below).fold(Interval::EMPTY, Interval::hull)
}

/// Γ or ln Γ for x ≥ 0, which are infinite at both ends of that axis.
fn valley(x: Interval, at: fn(f64) -> f64, least: f64) -> Interval {
    let at = |x: f64| around(if x > 0.0 && x.is_finite() { at(x) } else { f64::INFINITY });
    let ends = at_both_ends(x, at);
    if x.intersection(TROUGH).is_empty() { ends } else { ends.hull(least.into()) }
}

/// sin πx, which is exactly zero at a whole number.
fn sin_pi(x: Interval) -> Interval {
    let whole = x.mid().round();
    let sine = ((x - whole) * Interval::PI).sin();
    if whole % 2.0 == 0.0 { sine } else { -sine }
}

pub fn gamma(x: Interval) -> Interval {
    let positive = |x| valley(x, pxfm::f_tgamma, LEAST[0]);
    by_sign(x, positive, |x| Interval::PI / sin_pi(x) / positive(1.0 - x))
}

/// ln |Γ|.
pub fn lgamma(x: Interval) -> Interval {
    let positive = |x| valley(x, pxfm::f_lgamma, LEAST[1]);
    by_sign(x, positive, |x| Interval::PI.ln() - sin_pi(x).abs().ln() - positive(1.0 - x))
}

/// ψ⁽ⁿ⁾. Across a pole it is the whole line, so that no curvature seems to keep its sign over a gap.
pub fn polygamma(n: u32, x: Interval) -> Interval {
    let signed = |y: Interval| if n.is_multiple_of(2) { -y } else { y };
    let positive = |x| signed(at_both_ends(x, |x| unsigned_polygamma(n, x)));
    let (below, above) = (x.lo.floor(), x.hi.ceil());
    match () {
        () if x.lo >= 0.0 && x.hi > 0.0 => positive(x),
        () if x.is_singleton() && below == above => Interval::EMPTY,
        () if x.lo == below || x.hi == above || above - below > 1.0 => Interval::ENTIRE,
        () => positive(x - below) + signed(positive(above - x) - positive(1.0 - x)),
    }
}

/// n!·Σ (x + k)^−(n+1) over k ≥ 0, or −ψ(x) for n = 0, at x ≥ 0 or as a limit.
///
/// The first terms are added, and the rest is the Euler-Maclaurin series. The summand is completely
/// monotone, so the error lies between zero and the first term left out.
fn unsigned_polygamma(n: u32, x: f64) -> Interval {
    match x {
        _ if n >= OVERFLOWING_ORDER => return Interval::NON_NEGATIVE,
        0.0 => return around(f64::INFINITY),
        f64::INFINITY if n == 0 => return around(f64::NEG_INFINITY),
        f64::INFINITY => return Interval::ZERO,
        _ => {}
    }
    let (order, power) = (f64::from(n), -(n as i32) - 1);
    let shift = (ASYMPTOTIC + 2.0 * order - x).ceil().max(0.0);
    let head: Interval =
        (0..shift as u32).map(|k| (Interval::from(x) + f64::from(k)).powi(power)).sum();
    let z = Interval::from(x) + shift;
    let integral = if n == 0 { -z.ln() } else { z.powi(power + 1) / order };
    let (mut tail, mut derivative) = (Interval::from(0.5), Interval::from(0.5 * (order + 1.0)) / z);
    for (k, (numerator, denominator)) in (1..).zip(BERNOULLI) {
        let (term, twice) = (derivative * numerator / denominator, f64::from(2 * k));
        tail += if k as usize == BERNOULLI.len() { term.hull(Interval::ZERO) } else { term };
        derivative = derivative * ((order + twice) * (order + twice + 1.0))
            / (z.sqr() * ((twice + 1.0) * (twice + 2.0)));
    }
    let factorial: Interval = (1..=n).map(|k| Interval::from(f64::from(k))).product();
    (head + integral + tail * z.powi(power)) * factorial
}
