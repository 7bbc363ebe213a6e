//! The operators of `.nl` expressions, by their codes.

use infima::ad::engine;
use infima::{Expr, Real};

use super::condition::Condition;
use super::ranges::Ranges;
use crate::constant;

/// A number is true where it is not zero, and a truth counts as 1 or 0.
#[derive(Clone, Copy)]
pub enum Operand {
    Number(Expr),
    Truth(Condition),
}

impl Operand {
    #[inline]
    pub fn number(self) -> Expr {
        match self {
            Self::Number(number) => number,
            Self::Truth(condition) => condition.choose(1.0.into(), 0.0.into()),
        }
    }

    fn truth(self) -> Condition {
        match self {
            Self::Number(number) => !Condition::equal(number, 0.0.into()),
            Self::Truth(condition) => condition,
        }
    }
}

/// The name of what infima lacks.
pub type Lacking = &'static str;

#[derive(Clone, Copy)]
pub enum Opcode {
    Unary(fn(Expr) -> Expr),
    Binary(fn(Expr, Expr) -> Expr),
    /// Combines a list from the left.
    Fold(fn(Expr, Expr) -> Expr),
    Power,
    Atan2,
    Comparison(fn(Expr, Expr) -> Condition),
    Not,
    Connective(fn(Condition, Condition) -> Condition),
    /// A connective over a list.
    Quantifier(fn(Condition, Condition) -> Condition),
    /// How many of a list are true.
    Count,
    IfThenElse,
}

impl Opcode {
    /// `None` if the format has no such code.
    #[inline]
    pub fn with_code(code: i64) -> Option<Result<Self, Lacking>> {
        use Opcode::*;
        Some(Ok(match code {
            0 => Binary(|a, b| a + b),
            1 => Binary(|a, b| a - b),
            2 => Binary(|a, b| a * b),
            3 => Binary(|a, b| a / b),
            4 => Binary(|a, b| a - b * quotient(a, b)),
            5 => Power,
            6 => Binary(|a, b| (a - b).max(0.0.into())),
            11 => Fold(Expr::min),
            12 => Fold(Expr::max),
            13 => Unary(Expr::floor),
            14 => Unary(Expr::ceil),
            15 => Unary(Expr::abs),
            16 => Unary(|a| -a),
            20 => Connective(Condition::or),
            21 => Connective(Condition::and),
            22 => Comparison(|a, b| !Condition::at_most(b, a)),
            23 => Comparison(Condition::at_most),
            24 => Comparison(Condition::equal),
            28 => Comparison(|a, b| Condition::at_most(b, a)),
            29 => Comparison(|a, b| !Condition::at_most(a, b)),
            30 => Comparison(|a, b| !Condition::equal(a, b)),
            34 => Not,
            35 => IfThenElse,
            37 => Unary(Expr::tanh),
            38 => Unary(Expr::tan),
            39 => Unary(Expr::sqrt),
            40 => Unary(Expr::sinh),
            41 => Unary(Expr::sin),
            42 => Unary(Expr::log10),
            43 => Unary(Expr::ln),
            44 => Unary(Expr::exp),
            45 => Unary(Expr::cosh),
            46 => Unary(Expr::cos),
            47 => Unary(Expr::atanh),
            48 => Atan2,
            49 => Unary(Expr::atan),
            50 => Unary(Expr::asinh),
            51 => Unary(Expr::asin),
            52 => Unary(Expr::acosh),
            53 => Unary(Expr::acos),
            54 => Fold(|a, b| a + b),
            55 => Binary(quotient),
            59 => Count,
            70 => Quantifier(Condition::and),
            71 => Quantifier(Condition::or),
            _ => return lacking(code).map(Err),
        }))
    }

    /// How many operands it takes, unless the file says so each time.
    #[inline]
    pub fn arity(self) -> Option<usize> {
        match self {
            Self::Unary(_) | Self::Not => Some(1),
            Self::Binary(_)
            | Self::Power
            | Self::Atan2
            | Self::Comparison(_)
            | Self::Connective(_) => Some(2),
            Self::IfThenElse => Some(3),
            Self::Fold(_) | Self::Quantifier(_) | Self::Count => None,
        }
    }

    /// There must be as many operands as [`arity`](Self::arity) says, and at least one.
    #[inline]
    pub fn apply(self, x: &[Operand], ranges: &mut Ranges) -> Result<Operand, Lacking> {
        use Operand::{Number, Truth};
        ranges.meet();
        Ok(match self {
            Self::Unary(f) => Number(f(x[0].number())),
            Self::Binary(f) | Self::Fold(f) => {
                Number(x[1..].iter().fold(x[0].number(), |a, b| f(a, b.number())))
            }
            Self::Power => Number(power(x[0].number(), x[1].number(), ranges)?),
            Self::Atan2 => {
                let (y, x) = (x[0].number(), x[1].number());
                Number(engine::building::atan2(y, x, ranges.of([y, x])))
            }
            Self::Comparison(f) => Truth(f(x[0].number(), x[1].number())),
            Self::Not => Truth(!x[0].truth()),
            Self::Connective(f) | Self::Quantifier(f) => {
                Truth(x[1..].iter().fold(x[0].truth(), |a, b| f(a, b.truth())))
            }
            Self::Count => Number(x.iter().map(|a| Truth(a.truth()).number()).sum()),
            Self::IfThenElse => Number(x[0].truth().choose(x[1].number(), x[2].number())),
        })
    }
}

fn lacking(code: i64) -> Option<Lacking> {
    Some(match code {
        56 => "the function `precision`",
        57 => "the function `round`",
        58 => "the function `trunc`",
        60 | 61 => "the operator `numberof`",
        62 | 67 => "the logical operator `atleast`",
        63 | 68 => "the logical operator `atmost`",
        64 => "a piecewise-linear term",
        65 => "an if-then-else of strings",
        66 | 69 => "the logical operator `exactly`",
        72 => "the logical operator `==>`",
        73 => "the logical operator `<==>`",
        74 | 75 => "the logical operator `alldiff`",
        79 => "the function `logistic`",
        80 => "the function `signpow`",
        _ => return None,
    })
}

/// a/b, rounded toward zero.
fn quotient(a: Expr, b: Expr) -> Expr {
    let ratio = a / b;
    ratio.select(ratio.ceil(), ratio.floor())
}

/// As in C, 0⁰ is 1, and a whole exponent allows a negative base.
fn power(base: Expr, exponent: Expr, ranges: &mut Ranges) -> Result<Expr, Lacking> {
    let double = exponent.as_constant().filter(|p| p.is_singleton()).map(|p| p.inf());
    match (double.or_else(|| constant::whole(exponent)), base.as_constant()) {
        (Some(0.5), _) => Ok(base.sqrt()),
        (Some(p), _) if p.fract() == 0.0 && p.abs() > i32::MAX.into() => {
            Err("a whole exponent beyond 2147483647")
        }
        (Some(p), _) => Ok(base.powf(p)),
        (None, Some(known)) if known.sup() < 0.0 => Err("a variable power of a negative number"),
        (None, Some(known)) if known.inf() > 0.0 => Ok(base.pow(exponent)),
        (None, _) => Ok(match ranges.of([base, exponent]) {
            [bases, _] if bases.inf() > 0.0 => base.pow(exponent),
            both => engine::building::power(base, exponent, both),
        }),
    }
}
