//! What each function of NumPy and `scipy.special` means on the real numbers.
//!
//! A truth value is the number 0 or 1. Every comparison is built on `select`, which tells `≤ 0` from
//! `> 0` exactly, so strict and weak ones differ just where they should.

use std::marker::PhantomData;

use infima::ad::engine::building::{atan2, power};
use infima::{Expr, Interval, Real};

/// How an operation is computed, and of what.
#[derive(Clone, Copy)]
pub enum Rule<T> {
    Unary(fn(T) -> T),
    Binary(fn(T, T) -> T),
    /// It has special cases, which cost time, and are left out where the operands' ranges miss them.
    Cases(fn(T, T, [Interval; 2]) -> T),
    /// From numbers to a truth value.
    Comparison(fn(T, T) -> T),
    /// From truth values to a truth value.
    Connective(fn(T, T) -> T),
    Not,
    Where,
}

struct Table<T>(PhantomData<T>);

impl<T: Real> Table<T> {
    /// By the names of the ufuncs. The commonest come first, as the search is linear.
    const ROWS: &[(&str, Rule<T>)] = {
        use Rule::*;
        &[
            ("add", Binary(|a, b| a + b)),
            ("multiply", Binary(|a, b| a * b)),
            ("subtract", Binary(|a, b| a - b)),
            ("divide", Binary(|a, b| a / b)),
            ("power", Cases(power)),
            ("float_power", Cases(power)),
            ("negative", Unary(|x| -x)),
            ("positive", Unary(|x| x)),
            ("conjugate", Unary(|x| x)),
            ("reciprocal", Unary(T::recip)),
            ("square", Unary(T::sqr)),
            ("sqrt", Unary(T::sqrt)),
            ("cbrt", Unary(T::cbrt)),
            ("absolute", Unary(T::abs)),
            ("fabs", Unary(T::abs)),
            ("hypot", Binary(T::hypot)),
            ("minimum", Binary(T::min)),
            ("maximum", Binary(T::max)),
            // Exponentials
            ("exp", Unary(T::exp)),
            ("exp2", Unary(T::exp2)),
            ("exp10", Unary(|x| T::from(10.0).pow(x))),
            ("expm1", Unary(T::exp_m1)),
            ("log", Unary(T::ln)),
            ("log2", Unary(T::log2)),
            ("log10", Unary(T::log10)),
            ("log1p", Unary(T::ln_1p)),
            ("logaddexp", Binary(|a, b| a + (b - a).exp().ln_1p())),
            // Angles
            ("sin", Unary(T::sin)),
            ("cos", Unary(T::cos)),
            ("tan", Unary(T::tan)),
            ("arcsin", Unary(T::asin)),
            ("arccos", Unary(T::acos)),
            ("arctan", Unary(T::atan)),
            ("arctan2", Cases(atan2)),
            ("sinh", Unary(T::sinh)),
            ("cosh", Unary(T::cosh)),
            ("tanh", Unary(T::tanh)),
            ("arcsinh", Unary(T::asinh)),
            ("arccosh", Unary(T::acosh)),
            ("arctanh", Unary(T::atanh)),
            ("deg2rad", Unary(radians)),
            ("radians", Unary(radians)),
            ("rad2deg", Unary(degrees)),
            ("degrees", Unary(degrees)),
            // Steps
            ("sign", Unary(T::sign)),
            ("floor", Unary(T::floor)),
            ("ceil", Unary(T::ceil)),
            ("trunc", Unary(trunc)),
            ("rint", Unary(rint)),
            ("floor_divide", Binary(|a, b| (a / b).floor())),
            ("remainder", Binary(|a, b| a - b * (a / b).floor())),
            ("fmod", Binary(|a, b| a - b * trunc(a / b))),
            ("heaviside", Binary(|x, at_zero| x.select((-x).select(at_zero, T::zero()), T::one()))),
            // Truth
            ("less_equal", Comparison(at_most)),
            ("greater_equal", Comparison(|a, b| at_most(b, a))),
            ("greater", Comparison(above)),
            ("less", Comparison(|a, b| above(b, a))),
            ("equal", Comparison(|a, b| at_most((a - b).abs(), T::zero()))),
            ("not_equal", Comparison(|a, b| above((a - b).abs(), T::zero()))),
            ("logical_and", Connective(and)),
            ("bitwise_and", Connective(and)),
            ("logical_or", Connective(or)),
            ("bitwise_or", Connective(or)),
            ("logical_xor", Connective(xor)),
            ("bitwise_xor", Connective(xor)),
            ("logical_not", Not),
            ("invert", Not),
            ("where", Where),
            // scipy.special
            ("erf", Unary(T::erf)),
            ("erfc", Unary(T::erfc)),
            ("ndtr", Unary(|x| (-x / T::from(2.0).sqrt()).erfc() * 0.5)),
            ("expit", Unary(T::logistic)),
            ("log_expit", Unary(|x| -(-x).exp().ln_1p())),
            ("logit", Unary(|p| p.ln() - (-p).ln_1p())),
            ("gamma", Unary(T::gamma)),
            ("gammaln", Unary(T::lgamma)),
            ("psi", Unary(T::digamma)),
            ("xlogy", Cases(|x, y, range| times_logarithm(x, y, y.ln(), range[0]))),
            ("xlog1py", Cases(|x, y, range| times_logarithm(x, y, y.ln_1p(), range[0]))),
        ]
    };
}

/// A row of the table.
#[derive(Clone, Copy)]
pub struct Operation(usize);

impl Operation {
    pub fn named(name: &str) -> Option<Self> {
        Table::<Expr>::ROWS.iter().position(|row| row.0 == name).map(Self)
    }

    pub fn name(self) -> &'static str {
        Table::<Expr>::ROWS[self.0].0
    }

    pub fn rule(self) -> Rule<Expr> {
        Table::ROWS[self.0].1
    }

    pub fn arity(self) -> usize {
        match self.rule() {
            Rule::Unary(_) | Rule::Not => 1,
            Rule::Where => 3,
            _ => 2,
        }
    }

    /// `ranges` hold the first two operands. Operands beyond the arity are ignored.
    pub fn apply<T: Real>(self, [a, b, c]: [T; 3], ranges: [Interval; 2]) -> T {
        match Table::<T>::ROWS[self.0].1 {
            Rule::Unary(f) => f(a),
            Rule::Binary(f) | Rule::Comparison(f) | Rule::Connective(f) => f(a, b),
            Rule::Cases(f) => f(a, b, ranges),
            Rule::Not => T::one() - a,
            Rule::Where => choose(a, b, c),
        }
    }

    pub fn on_intervals(self, operands: [Interval; 3]) -> Interval {
        self.apply(operands, [operands[0], operands[1]])
    }
}

/// A value that is defined nowhere.
pub fn undefined<T: Real>() -> T {
    T::from(-1.0).sqrt()
}

/// Zero wherever `x` is defined.
fn domain_of<T: Real>(x: T) -> T {
    x * 0.0
}

fn at_most<T: Real>(a: T, b: T) -> T {
    (a - b).select(T::one(), T::zero())
}

fn above<T: Real>(a: T, b: T) -> T {
    (a - b).select(T::zero(), T::one())
}

/// Only the branch taken has to be defined. The test stays clear of zero, where `select` may jump.
fn choose<T: Real>(truth: T, then: T, otherwise: T) -> T {
    (truth - 0.5).select(otherwise, then)
}

/// `b` has to be defined only where `a` holds.
fn and<T: Real>(a: T, b: T) -> T {
    choose(a, b, T::zero())
}

fn or<T: Real>(a: T, b: T) -> T {
    choose(a, T::one(), b)
}

fn xor<T: Real>(a: T, b: T) -> T {
    choose(a, T::one() - b, b)
}

fn radians<T: Real>(x: T) -> T {
    x * (T::pi() / 180.0)
}

fn degrees<T: Real>(x: T) -> T {
    x * (T::from(180.0) / T::pi())
}

fn trunc<T: Real>(x: T) -> T {
    x.select(x.ceil(), x.floor())
}

/// The nearest whole number, and the even one in a tie. The two terms take turns to step up.
fn rint<T: Real>(x: T) -> T {
    ((x - 0.5) / 2.0).ceil() + ((x + 0.5) / 2.0).floor()
}

/// x times a logarithm of y, which is 0 at x = 0 even where the logarithm is undefined.
fn times_logarithm<T: Real>(x: T, y: T, logarithm: T, factors: Interval) -> T {
    if factors == Interval::ZERO {
        domain_of(x) + domain_of(y)
    } else if factors.contains(0.0) {
        x.abs().select(domain_of(y), x * logarithm)
    } else {
        x * logarithm
    }
}
