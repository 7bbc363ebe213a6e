//! The named functions of one argument, a row each.

use rug::Float;

use crate::interval::{ENTIRE, INFINITY, Interval, NON_NEGATIVE, ONE, PI, ZERO, between, point};
use crate::mpfr::{self, Routine};

/// A function that is smooth inside its domain, but for its breaks.
pub struct Function {
    pub name: &'static str,
    /// The closure of the domain.
    pub domain: Interval,
    /// Whether the ends of `domain` are left out.
    pub is_open: bool,
    shape: Shape,
    /// The function that takes every value back to its argument, or "".
    pub inverse: &'static str,
    /// The first two derivatives, from the argument x and the value y.
    pub derivatives: fn(Interval, Interval) -> [Interval; 2],
}

enum Shape {
    Monotone(Routine),
    /// Even, and rising from zero.
    Even(Routine),
    /// Of period 2π, with its maxima at this many turns and its minima half a turn later.
    Wave(Routine, f64),
    /// On the positive axis, falling to no less than this at `TROUGH` and then rising.
    Valley(Routine, f64),
    /// Computed without MPFR.
    Plain(fn(Interval) -> Interval),
}
use Shape::{Even, Monotone, Plain, Valley, Wave};

/// What a function does at the points of an interval where it is not smooth.
#[derive(PartialEq)]
pub enum Break {
    None,
    /// It is continuous, and the derivatives' formulas hold on either side.
    Kink,
    /// It is defined, but those formulas say nothing.
    Jump,
    Pole,
}

type Domain = (Interval, bool);
const LINE: Domain = (ENTIRE, false);
const POSITIVE: Domain = (NON_NEGATIVE, true);
const UNIT: Interval = between(-1.0, 1.0);
/// Holds the minimizer of Γ on the positive axis.
const TROUGH: Interval = between(1.461632144968362, 1.461632144968363);

const fn row(
    name: &'static str,
    (domain, is_open): Domain,
    shape: Shape,
    inverse: &'static str,
    derivatives: fn(Interval, Interval) -> [Interval; 2],
) -> Function {
    Function { name, domain, is_open, shape, inverse, derivatives }
}

/// The first derivative d, and the second as a function of it.
fn then(d: Interval, second: impl Fn(Interval) -> Interval) -> [Interval; 2] {
    [d, second(d)]
}

#[rustfmt::skip]
static FUNCTIONS: [Function; 30] = [
    row("exp", LINE, Monotone(Float::exp_round), "ln", |_, y| [y, y]),
    row("ln", POSITIVE, Monotone(Float::ln_round), "exp", |x, _| then(x.recip(), |d| -d.sqr())),
    row("sin", LINE, Wave(Float::sin_round, 0.25), "", |x, y| [of("cos", x), -y]),
    row("cos", LINE, Wave(Float::cos_round, 0.0), "", |x, y| [-of("sin", x), -y]),
    row("tan", LINE, Monotone(Float::tan_round), "", |_, y| then(y.sqr() + ONE, |d| y * d * 2.0)),
    row("sqrt", (NON_NEGATIVE, false), Plain(Interval::sqrt), "", |_, y| then(y.recip() * 0.5, |d| d.power(3) * -2.0)),
    row("cbrt", LINE, Monotone(Float::cbrt_round), "", |_, y| [(y.sqr() * 3.0).recip(), y.power(-5) * mpfr::quotient(-2, 9)]),
    row("exp2", LINE, Monotone(Float::exp2_round), "log2", |_, y| then(y * ln(2.0), |d| d * ln(2.0))),
    row("expm1", LINE, Monotone(Float::exp_m1_round), "log1p", |x, _| [of("exp", x); 2]),
    row("log2", POSITIVE, Monotone(Float::log2_round), "exp2", |x, _| then((x * ln(2.0)).recip(), |d| -d.sqr() * ln(2.0))),
    row("log10", POSITIVE, Monotone(Float::log10_round), "", |x, _| then((x * ln(10.0)).recip(), |d| -d.sqr() * ln(10.0))),
    row("log1p", (between(-1.0, INFINITY), true), Monotone(Float::ln_1p_round), "expm1", |x, _| then((x + ONE).recip(), |d| -d.sqr())),
    row("asin", (UNIT, false), Monotone(Float::asin_round), "sin", |x, _| then((ONE - x.sqr()).sqrt().recip(), |d| x * d.power(3))),
    row("acos", (UNIT, false), Monotone(Float::acos_round), "cos", |x, _| then(-(ONE - x.sqr()).sqrt().recip(), |d| x * d.power(3))),
    row("atan", LINE, Monotone(Float::atan_round), "", |x, _| then((x.sqr() + ONE).recip(), |d| x * d.sqr() * -2.0)),
    row("sinh", LINE, Monotone(Float::sinh_round), "asinh", |x, y| [of("cosh", x), y]),
    row("cosh", LINE, Even(Float::cosh_round), "", |x, y| [of("sinh", x), y]),
    row("tanh", LINE, Monotone(Float::tanh_round), "atanh", |_, y| then(ONE - y.sqr(), |d| y * d * -2.0)),
    row("asinh", LINE, Monotone(Float::asinh_round), "sinh", |x, _| then((x.sqr() + ONE).sqrt().recip(), |d| -(x * d.power(3)))),
    row("acosh", (between(1.0, INFINITY), false), Monotone(Float::acosh_round), "cosh", |x, _| then((x.sqr() - ONE).sqrt().recip(), |d| -(x * d.power(3)))),
    row("atanh", (UNIT, true), Monotone(Float::atanh_round), "tanh", |x, _| then((ONE - x.sqr()).recip(), |d| x * d.sqr() * 2.0)),
    row("erf", LINE, Monotone(Float::erf_round), "", |x, _| then(bell(x), |d| x * d * -2.0)),
    row("erfc", LINE, Monotone(Float::erfc_round), "", |x, _| then(-bell(x), |d| x * d * -2.0)),
    row("gamma", LINE, Valley(Float::gamma_round, 0.8856031944108885), "", |x, y| [y * of("digamma", x), y * (of("digamma", x).sqr() + trigamma(x))]),
    row("lgamma", LINE, Valley(Float::ln_gamma_round, -0.12148629053584965), "", |x, _| [of("digamma", x), trigamma(x)]),
    row("digamma", LINE, Monotone(Float::digamma_round), "", |x, _| [trigamma(x), -(x.power(-2) + x.power(-3) * between(1.0, 2.0))]),
    // At its kink it is convex, which is all that the rules take from a second derivative's sign.
    row("abs", LINE, Plain(Interval::abs), "", |x, _| if x.contains(0.0) { [UNIT, if x.straddles_zero() { NON_NEGATIVE } else { ZERO }] } else { [sign(x), ZERO] }),
    row("sign", LINE, Plain(sign), "", |_, _| [ZERO; 2]),
    row("floor", LINE, Plain(|x| between(x.lo.floor(), x.hi.floor())), "", |_, _| [ZERO; 2]),
    row("ceil", LINE, Plain(|x| between(x.lo.ceil(), x.hi.ceil())), "", |_, _| [ZERO; 2]),
];

/// Holds the values of a function of the table.
fn of(name: &str, x: Interval) -> Interval {
    Function::named(name).and_then(|f| f.image(x)).unwrap_or(ENTIRE)
}

fn ln(x: f64) -> Interval {
    of("ln", point(x))
}

/// The derivative of erf.
fn bell(x: Interval) -> Interval {
    of("exp", -x.sqr()) * PI.sqrt().recip() * 2.0
}

/// Holds the derivative of digamma, for x > 0.
fn trigamma(x: Interval) -> Interval {
    x.recip() + x.power(-2) * between(0.5, 1.0)
}

fn sign(x: Interval) -> Interval {
    let at = |x: f64| if x == 0.0 { 0.0 } else { x.signum() };
    between(at(x.lo), at(x.hi))
}

fn has_whole_number(x: Interval) -> bool {
    x.lo.ceil() <= x.hi
}

impl Function {
    pub fn named(name: &str) -> Option<&'static Self> {
        FUNCTIONS.iter().find(|f| f.name == name)
    }

    /// The worst that may happen on `x`, apart from the ends of the domain.
    pub fn worst_break(&self, x: Interval) -> Break {
        match self.name {
            "abs" if x.contains(0.0) => Break::Kink,
            "cbrt" | "sign" if x.contains(0.0) => Break::Jump,
            "floor" | "ceil" if has_whole_number(x) => Break::Jump,
            "tan" if has_whole_number(x * PI.recip() - point(0.5)) => Break::Pole,
            "gamma" | "lgamma" | "digamma" if x.lo <= 0.0 => Break::Pole,
            _ => Break::None,
        }
    }

    /// Holds the values at the members of `x` in the domain. `None` proves that there are none.
    pub fn image(&self, x: Interval) -> Option<Interval> {
        let x = x.meet(self.domain)?;
        if self.is_open && (x.hi == self.domain.lo || x.lo == self.domain.hi) {
            return None;
        }
        Some(match self.shape {
            // From a pole at zero on, a gamma function still has its shape.
            _ if self.worst_break(x) == Break::Pole && (x.lo < 0.0 || self.name == "tan") => ENTIRE,
            Valley(f, least) if x.meet(TROUGH).is_some() => {
                mpfr::at_ends(self.name, f, x).hull(point(least))
            }
            Monotone(f) | Valley(f, _) => mpfr::at_ends(self.name, f, x),
            Even(f) => mpfr::at_ends(self.name, f, x.abs()),
            Plain(f) => f(x),
            Wave(f, crest) => {
                let turns = x * (PI * 2.0).recip() - point(crest);
                match (has_whole_number(turns - point(0.5)), has_whole_number(turns)) {
                    (true, true) => UNIT,
                    (true, false) => mpfr::at_ends(self.name, f, x).hull(-ONE),
                    (false, true) => mpfr::at_ends(self.name, f, x).hull(ONE),
                    (false, false) => mpfr::at_ends(self.name, f, x),
                }
            }
        })
    }
}
