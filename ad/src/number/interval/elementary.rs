//! Elementary functions of an interval that is not empty.
//!
//! Values at the ends come from pxfm, which is trusted to err by less than one ulp, and move one
//! step outward. Values known exactly, such as exp 0, stay exact.

use std::f64::consts::TAU;

use super::{Interval, gamma, portable};
use crate::Real;
use crate::ops::Unary;

const INFINITY: f64 = f64::INFINITY;
const HALF_PI: Interval = Interval::raw(Interval::PI.lo / 2.0, Interval::PI.hi / 2.0);

pub fn unary(op: Unary, x: Interval) -> Interval {
    let from = |lo| Interval::raw(lo, INFINITY);
    let (line, unit, positive) = (Interval::ENTIRE, Interval::UNIT, Interval::NON_NEGATIVE);
    let right_angles = Interval::raw(-HALF_PI.hi, HALF_PI.hi);
    // The columns are the domain, the range, and the argument and value of an exact case.
    let monotone = |x: Interval, domain, range, exact: (f64, f64)| {
        let x = x.intersection(domain);
        let at = |x: f64| if x == exact.0 { exact.1.into() } else { at(op, x) };
        if x.is_empty() { x } else { at_both_ends(x, at).intersection(range) }
    };
    match op {
        Unary::Neg | Unary::Sqr | Unary::Sqrt | Unary::Recip => {
            crate::number::real::Primitive::unary(x, op)
        }
        Unary::Powi(n) => powi(x, n),
        Unary::Exp | Unary::Exp2 => monotone(x, line, positive, (0.0, 1.0)),
        Unary::Expm1 => monotone(x, line, from(-1.0), (0.0, 0.0)),
        Unary::Ln | Unary::Log2 | Unary::Log10 if x.hi <= 0.0 => Interval::EMPTY,
        Unary::Ln | Unary::Log2 | Unary::Log10 => monotone(x, positive, line, (1.0, 0.0)),
        Unary::Ln1p if x.hi <= -1.0 => Interval::EMPTY,
        Unary::Ln1p => monotone(x, from(-1.0), line, (0.0, 0.0)),
        Unary::Sin => wave(sweep(x), 0),
        Unary::Cos => wave(sweep(x), 1),
        Unary::Tan if has_pole_of_tan(x) => line,
        Unary::Tan | Unary::Cbrt | Unary::Sinh | Unary::Asinh => {
            monotone(x, line, line, (0.0, 0.0))
        }
        Unary::Asin => monotone(x, unit, right_angles, (0.0, 0.0)),
        Unary::Acos => monotone(x, unit, Interval::raw(0.0, Interval::PI.hi), (1.0, 0.0)),
        Unary::Atan => monotone(x, line, right_angles, (0.0, 0.0)),
        Unary::Cosh => monotone(x.magnitudes(), line, from(1.0), (0.0, 1.0)),
        Unary::Tanh | Unary::Erf => monotone(x, line, unit, (0.0, 0.0)),
        Unary::Acosh => monotone(x, from(1.0), positive, (1.0, 0.0)),
        Unary::Atanh if x.lo >= 1.0 || x.hi <= -1.0 => Interval::EMPTY,
        Unary::Atanh => monotone(x, unit, line, (0.0, 0.0)),
        Unary::Erfc => monotone(x, line, Interval::raw(0.0, 2.0), (0.0, 1.0)),
        Unary::Logistic => ((-x).exp() + 1.0).recip(),
        Unary::Gamma => gamma::gamma(x),
        Unary::Lgamma => gamma::lgamma(x),
        Unary::Digamma => gamma::polygamma(0, x),
        Unary::Polygamma(n) => gamma::polygamma(n, x),
        Unary::Abs => x.magnitudes(),
        Unary::Sign | Unary::Floor | Unary::Ceil => Interval::raw(op.at(x.lo), op.at(x.hi)),
        Unary::Slope if x.contains(0.0) => unit,
        Unary::Slope => x.lo.signum().into(),
        Unary::Guard(guard) => {
            let (lo, hi) = guard.level(x.lo, x.hi);
            Interval::raw(lo, hi)
        }
    }
}

/// The doubles on either side of a library's result.
pub fn around(value: f64) -> Interval {
    if value.is_nan() {
        Interval::ENTIRE
    } else {
        Interval::raw(value.next_down(), value.next_up())
    }
}

/// Encloses op(x) at a double, or its limit there. Exact powers and roots are recognized.
fn at(op: Unary, x: f64) -> Interval {
    let y = op.at(x);
    let is_power = |base: f64, n: f64, power: f64| {
        n.fract() == 0.0 && n.abs() < 1024.0 && powi(base.into(), n as i32) == power.into()
    };
    let exact = y.is_finite()
        && match op {
            Unary::Exp2 => is_power(2.0, x, y),
            Unary::Log2 => is_power(2.0, y, x),
            Unary::Log10 => is_power(10.0, y, x),
            Unary::Cbrt => is_power(y, 3.0, x),
            _ => false,
        };
    if exact { y.into() } else { around(y) }
}

pub fn at_both_ends(x: Interval, at: impl Fn(f64) -> Interval) -> Interval {
    if x.is_singleton() { at(x.lo) } else { at(x.lo).hull(at(x.hi)) }
}

fn powi(x: Interval, n: i32) -> Interval {
    let m = n.unsigned_abs();
    let down = |base| power(base, m, portable::mul_down);
    let up = |base| power(base, m, portable::mul_up);
    let positive = if m.is_multiple_of(2) {
        Interval::raw(down(x.mig()), up(x.mag()))
    } else {
        let upper = |x: f64| if x < 0.0 { -down(-x) } else { up(x) };
        Interval::raw(-upper(-x.lo), upper(x.hi))
    };
    let overflowed = positive.lo == f64::MAX || positive.hi == f64::MIN;
    match n.checked_neg() {
        _ if n >= 0 => positive,
        Some(m) if overflowed => powi(x.recip(), m).intersection(positive.recip()),
        _ => positive.recip(),
    }
}

/// baseⁿ by repeated squaring.
fn power(base: f64, n: u32, mul: impl Fn(f64, f64) -> f64) -> f64 {
    let Some(top) = n.checked_ilog2() else { return 1.0 };
    (0..top).rev().fold(base, |y, bit| {
        let square = mul(y, y);
        if n >> bit & 1 == 1 { mul(square, base) } else { square }
    })
}

/// The quarter turn that x lies in, and enclosures of sin x and cos x. The signs of the sine and
/// cosine name the quarter at any magnitude, since no double but 0 is a zero of either.
fn quarter(x: f64) -> (u32, [Interval; 2]) {
    if x == 0.0 {
        return (0, [Interval::ZERO, Interval::ONE]);
    }
    let (sin, cos) = pxfm::f_sincos(x);
    let quarter = match (sin > 0.0, cos > 0.0) {
        (true, true) => 0,
        (true, false) => 1,
        (false, false) => 2,
        (false, true) => 3,
    };
    (quarter, [around(sin), around(cos)])
}

/// The quarter turns entered on the way through an interval, and the sine and cosine at its ends.
/// `None` if it may enter all four.
type QuarterTurns = Option<(std::ops::RangeInclusive<u32>, [Interval; 2])>;

fn sweep(x: Interval) -> QuarterTurns {
    if x.wid() >= TAU {
        return None;
    }
    let (first, a) = quarter(x.lo);
    let (last, b) = if x.is_singleton() { (first, a) } else { quarter(x.hi) };
    let entered = (last + 4 - first) % 4;
    let whole_turn = entered == 0 && x.wid() > 3.0;
    (!whole_turn).then(|| (first + 1..=first + entered, [a[0].hull(b[0]), a[1].hull(b[1])]))
}

/// sin(x + phase·π/2), for a phase of 0 or 1.
fn wave(sweep: QuarterTurns, phase: u32) -> Interval {
    let Some((entered, ends)) = sweep else { return Interval::UNIT };
    let extremes = entered.map(|quarter| match (quarter + phase) % 4 {
        1 => Interval::ONE,
        3 => -Interval::ONE,
        _ => Interval::EMPTY,
    });
    extremes.fold(ends[phase as usize], Interval::hull).intersection(Interval::UNIT)
}

#[cfg(jit)]
impl Interval {
    /// The sine and the cosine, for the cost of one.
    pub(crate) fn waves(self) -> [Self; 2] {
        let sweep = sweep(self);
        [wave(sweep.clone(), 0), wave(sweep, 1)]
    }
}

fn has_pole_of_tan(x: Interval) -> bool {
    sweep(x).is_none_or(|(mut entered, _)| entered.any(|quarter| quarter % 2 == 1))
}

/// The hull of f over the corners of a box.
fn at_corners(a: Interval, b: Interval, f: impl Fn(f64, f64) -> Interval) -> Interval {
    at_both_ends(a, |a| at_both_ends(b, |b| f(a, b)))
}

/// xʸ is monotone in each argument while the other is held, so its extremes are at corners.
pub fn pow(x: Interval, y: Interval) -> Interval {
    if x.hi <= 0.0 {
        return if x.hi == 0.0 && y.hi > 0.0 { Interval::ZERO } else { Interval::EMPTY };
    }
    let corner = |x: f64, y: f64| {
        if x == 1.0 || y == 0.0 {
            Interval::ONE
        } else if x == 0.0 || x == INFINITY || y.is_infinite() {
            if (x > 1.0) == (y > 0.0) { around(INFINITY) } else { Interval::ZERO }
        } else if y == 1.0 {
            x.into()
        } else {
            around(pxfm::f_pow(x, y))
        }
    };
    let positive = Interval::NON_NEGATIVE;
    at_corners(x.intersection(positive), y, corner).intersection(positive)
}

pub fn atan2(y: Interval, x: Interval) -> Interval {
    // In the closed upper half plane the angle is extreme at corners other than the origin.
    let upper_half = |y: Interval| {
        at_corners(y, x, |y, x| match (y == 0.0, x == 0.0) {
            (true, true) => Interval::EMPTY,
            (true, false) if x > 0.0 => Interval::ZERO,
            _ => around(pxfm::f_atan2(y.abs(), x)),
        })
        .intersection(Interval::raw(0.0, Interval::PI.hi))
    };
    let above =
        if y.hi >= 0.0 { upper_half(Interval::raw(y.lo.max(0.0), y.hi)) } else { Interval::EMPTY };
    let below = if y.lo < 0.0 {
        -upper_half(Interval::raw((-y.hi).max(0.0), -y.lo))
    } else {
        Interval::EMPTY
    };
    above.hull(below)
}

pub fn hypot(a: Interval, b: Interval) -> Interval {
    let at = |a: f64, b: f64| {
        if (a == 0.0 || b == 0.0) && (a + b).is_finite() {
            (a + b).into()
        } else {
            around(pxfm::f_hypot(a, b))
        }
    };
    Interval::raw(at(a.mig(), b.mig()).lo.max(0.0), at(a.mag(), b.mag()).hi)
}
