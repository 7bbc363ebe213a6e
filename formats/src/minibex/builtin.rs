//! The functions that every model can call.

use infima::{Expr, Interval, Real};

use super::value::{Computed, Matrix, Value};

pub struct Builtin {
    pub name: &'static str,
    rule: Rule,
}

enum Rule {
    Unary(fn(Expr) -> Expr),
    Binary(fn(Expr, Expr) -> Expr),
    /// Two or more numbers, combined from the left.
    Fold(fn(Expr, Expr) -> Expr),
    /// This many arguments of any kind.
    General(usize, fn(&[Value]) -> Computed<Value>),
}

const fn unary(name: &'static str, f: fn(Expr) -> Expr) -> Builtin {
    Builtin { name, rule: Rule::Unary(f) }
}

const fn general(
    name: &'static str,
    arguments: usize,
    f: fn(&[Value]) -> Computed<Value>,
) -> Builtin {
    Builtin { name, rule: Rule::General(arguments, f) }
}

pub static BUILTINS: &[Builtin] = &[
    unary("exp", Expr::exp),
    unary("sin", Expr::sin),
    unary("cos", Expr::cos),
    unary("abs", Expr::abs),
    unary("sqrt", Expr::sqrt),
    unary("ln", Expr::ln),
    unary("log", Expr::ln),
    unary("log2", Expr::log2),
    unary("log10", Expr::log10),
    unary("log1p", Expr::ln_1p),
    unary("ln_1p", Expr::ln_1p),
    unary("exp2", Expr::exp2),
    unary("expm1", Expr::exp_m1),
    unary("exp_m1", Expr::exp_m1),
    unary("sqr", Expr::sqr),
    unary("cbrt", Expr::cbrt),
    unary("recip", Expr::recip),
    unary("tan", Expr::tan),
    unary("asin", Expr::asin),
    unary("acos", Expr::acos),
    unary("atan", Expr::atan),
    unary("sinh", Expr::sinh),
    unary("cosh", Expr::cosh),
    unary("tanh", Expr::tanh),
    unary("asinh", Expr::asinh),
    unary("acosh", Expr::acosh),
    unary("atanh", Expr::atanh),
    unary("erf", Expr::erf),
    unary("erfc", Expr::erfc),
    unary("logistic", Expr::logistic),
    unary("gamma", Expr::gamma),
    unary("lgamma", Expr::lgamma),
    unary("digamma", Expr::digamma),
    unary("sign", Expr::sign),
    unary("floor", Expr::floor),
    unary("ceil", Expr::ceil),
    Builtin { name: "atan2", rule: Rule::Binary(Expr::atan2) },
    Builtin { name: "hypot", rule: Rule::Binary(Expr::hypot) },
    Builtin { name: "min", rule: Rule::Fold(Expr::min) },
    Builtin { name: "max", rule: Rule::Fold(Expr::max) },
    general("pow", 2, |x| x[0].power(&x[1])),
    general("chi", 3, select),
    general("select", 3, select),
    general("inf", 1, |x| Ok(Expr::within(ends(&x[0])?[0]).into())),
    general("sup", 1, |x| Ok(Expr::within(ends(&x[0])?[1]).into())),
    general("mid", 1, |x| ends(&x[0]).map(|[a, b]| Expr::within((a + b) / 2.0).into())),
    general("norm", 1, norm),
    general("trace", 1, trace),
    general("cross", 2, cross),
];

/// The functions of Minibex that infima lacks.
pub const UNSUPPORTED: [&str; 4] = ["diff", "sinc", "atanhc", "atanhccc"];

impl Builtin {
    pub fn named(name: &str) -> Option<&'static Self> {
        BUILTINS.iter().find(|builtin| builtin.name.eq_ignore_ascii_case(name))
    }

    /// How many arguments it takes, and whether it takes more too.
    pub fn arity(&self) -> (usize, bool) {
        match self.rule {
            Rule::Unary(_) => (1, false),
            Rule::Binary(_) => (2, false),
            Rule::Fold(_) => (2, true),
            Rule::General(count, _) => (count, false),
        }
    }

    /// The arguments must be as many as [`arity`](Self::arity) says.
    pub fn apply(&self, arguments: &[Value]) -> Computed<Value> {
        match self.rule {
            Rule::Unary(f) => Ok(f(arguments[0].number()?).into()),
            Rule::Binary(f) | Rule::Fold(f) => (arguments[1..].iter())
                .try_fold(arguments[0].number()?, |a, b| Ok(f(a, b.number()?)))
                .map(Value::from),
            Rule::General(_, f) => f(arguments),
        }
    }
}

fn select(x: &[Value]) -> Computed<Value> {
    Ok(x[0].number()?.select(x[1].number()?, x[2].number()?).into())
}

fn ends(interval: &Value) -> Computed<[Interval; 2]> {
    match interval.ends()? {
        [Some(lower), Some(upper)] => Ok([lower, upper]),
        _ => Err("the interval must be bounded".into()),
    }
}

fn norm(x: &[Value]) -> Computed<Value> {
    if !x[0].shape().is_vector() {
        return Err(format!("`norm` takes a vector, not {}", x[0].shape()));
    }
    Ok(Expr::norm(&x[0].numbers()?).into())
}

fn trace(x: &[Value]) -> Computed<Value> {
    let shape = x[0].shape();
    if shape.rows != shape.columns {
        return Err(format!("`trace` takes a square matrix, not {shape}"));
    }
    Ok(x[0].numbers()?.into_iter().step_by(shape.rows + 1).sum::<Expr>().into())
}

fn cross(x: &[Value]) -> Computed<Value> {
    let (a, b) = (x[0].numbers()?, x[1].numbers()?);
    if a.len() != 3 || b.len() != 3 {
        return Err("`cross` takes two vectors of 3 entries".into());
    }
    let entries = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| (a[i] * b[j] - a[j] * b[i]).into());
    Ok(Matrix::of(x[0].shape(), entries.into()))
}
