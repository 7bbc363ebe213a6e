//! Random expressions, and a judge of their values that shares no code with the tapes.

use fastrand::Rng;
use infima::{Interval, Real};

#[derive(Clone, Debug)]
pub enum Expression {
    Variable(usize),
    Number(f64),
    Unary(&'static str, Box<Self>),
    Binary(&'static str, Box<[Self; 2]>),
    Select(Box<[Self; 3]>),
}

const SMOOTH: [&str; 9] = ["neg", "sqr", "sqr", "cube", "sin", "cos", "exp", "tanh", "atan"];
const ROUGH: [&str; 14] = [
    "abs", "abs", "sqrt", "ln", "recip", "tan", "floor", "sign", "cbrt", "asin", "cosh", "^-2",
    "^0.3", "erf",
];

fn pick(rng: &mut Rng, names: &[&'static str]) -> &'static str {
    names[rng.usize(..names.len())]
}

/// A multiple of ¼, so that kinks, poles and ties often fall on doubles.
pub fn round_number(rng: &mut Rng) -> f64 {
    f64::from(rng.i32(-10..=10)) / 4.0
}

impl Expression {
    /// An expression in the given variables. A rough one may have kinks, jumps, poles and gaps.
    pub fn random(rng: &mut Rng, variables: &[usize], depth: u32, rough: bool) -> Self {
        let (kind, is_rough) = (if depth == 0 { 0 } else { rng.u32(..20) }, rough && rng.bool());
        let operand = |rng: &mut Rng| Self::random(rng, variables, depth - 1, rough);
        match kind {
            0..2 if rng.u32(..4) > 0 => Self::Variable(variables[rng.usize(..variables.len())]),
            0..2 => {
                Self::Number(if rng.bool() { round_number(rng) } else { 4.0 * rng.f64() - 2.0 })
            }
            2..9 => {
                Self::Unary(pick(rng, if is_rough { &ROUGH } else { &SMOOTH }), operand(rng).into())
            }
            9 if is_rough => Self::Select([(); 3].map(|()| operand(rng)).into()),
            10..15 if is_rough => Self::binary(
                pick(rng, &["/", "/", "min", "max", "hypot", "pow", "atan2"]),
                operand(rng),
                operand(rng),
            ),
            _ => Self::binary(pick(rng, &["+", "-", "*"]), operand(rng), operand(rng)),
        }
    }

    pub fn binary(name: &'static str, a: Self, b: Self) -> Self {
        Self::Binary(name, [a, b].into())
    }

    pub fn sum(terms: impl Iterator<Item = Self>) -> Self {
        terms.reduce(|a, b| Self::binary("+", a, b)).unwrap_or(Self::Number(0.0))
    }

    /// The expression with numbers in place of its variables.
    pub fn at(&self, point: &[f64]) -> Self {
        match self {
            Self::Variable(axis) => Self::Number(point[*axis]),
            Self::Number(x) => Self::Number(*x),
            Self::Unary(name, a) => Self::Unary(name, a.at(point).into()),
            Self::Binary(name, both) => {
                Self::Binary(name, both.each_ref().map(|a| a.at(point)).into())
            }
            Self::Select(all) => Self::Select(all.each_ref().map(|a| a.at(point)).into()),
        }
    }

    pub fn eval<T: Real>(&self, x: &[T]) -> T {
        match self {
            Self::Variable(axis) => x[*axis],
            Self::Number(number) => T::from(*number),
            Self::Unary(name, a) => unary(name, a.eval(x)),
            Self::Binary(name, both) => binary(name, both[0].eval(x), both[1].eval(x)),
            Self::Select(all) => all[0].eval(x).select(all[1].eval(x), all[2].eval(x)),
        }
    }

    /// An enclosure of the value at a point, if it is surely defined there.
    pub fn proven(&self, point: &[f64]) -> Option<Interval> {
        match self {
            Self::Variable(axis) => Some(point[*axis].into()),
            Self::Number(x) => Some((*x).into()),
            Self::Unary(name, a) => {
                let a = a.proven(point)?;
                let is_defined = match *name {
                    "sqrt" | "^0.3" => a.inf() >= 0.0,
                    "ln" => a.inf() > 0.0,
                    "recip" | "^-2" => !a.contains(0.0),
                    "tan" => !a.cos().contains(0.0),
                    "asin" => a.mag() <= 1.0,
                    _ => true,
                };
                is_defined.then(|| unary(name, a))
            }
            Self::Binary(name, both) => {
                let (a, b) = (both[0].proven(point)?, both[1].proven(point)?);
                let is_defined = match *name {
                    "/" => !b.contains(0.0),
                    "pow" => a.inf() > 0.0 || (a.inf() == 0.0 && b.inf() > 0.0),
                    "atan2" => !a.contains(0.0) || !b.contains(0.0),
                    _ => true,
                };
                is_defined.then(|| binary(name, a, b))
            }
            Self::Select(all) => match all[0].proven(point)? {
                by if by.sup() <= 0.0 => all[1].proven(point),
                by if by.inf() > 0.0 => all[2].proven(point),
                _ => Some(all[1].proven(point)?.hull(all[2].proven(point)?)),
            },
        }
    }
}

fn unary<T: Real>(name: &str, x: T) -> T {
    match name {
        "neg" => -x,
        "sqr" => x.sqr(),
        "cube" => x.powi(3),
        "sin" => x.sin(),
        "cos" => x.cos(),
        "exp" => x.exp(),
        "tanh" => x.tanh(),
        "atan" => x.atan(),
        "abs" => x.abs(),
        "sqrt" => x.sqrt(),
        "ln" => x.ln(),
        "recip" => x.recip(),
        "tan" => x.tan(),
        "floor" => x.floor(),
        "sign" => x.sign(),
        "cbrt" => x.cbrt(),
        "asin" => x.asin(),
        "cosh" => x.cosh(),
        "^-2" => x.powi(-2),
        "^0.3" => x.powf(0.3),
        "erf" => x.erf(),
        _ => unreachable!("{name}"),
    }
}

fn binary<T: Real>(name: &str, a: T, b: T) -> T {
    match name {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "min" => a.min(b),
        "max" => a.max(b),
        "hypot" => a.hypot(b),
        "pow" => a.pow(b),
        "atan2" => a.atan2(b),
        _ => unreachable!("{name}"),
    }
}
