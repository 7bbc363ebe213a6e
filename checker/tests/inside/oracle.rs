//! The values of a certificate's nodes at a point, in 400 bits and without the checker's code.

use rug::Float;
use rug::float::Constant;
use rug::ops::Pow;

pub const FUNCTIONS: [&str; 30] = [
    "exp", "ln", "sin", "cos", "tan", "sqrt", "cbrt", "exp2", "expm1", "log2", "log10", "log1p",
    "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "erf", "erfc",
    "gamma", "lgamma", "digamma", "abs", "sign", "floor", "ceil",
];

pub fn number(x: f64) -> Float {
    Float::with_val(400, x)
}

pub fn constant(text: &str) -> Float {
    let decimal = |text| Float::with_val(400, Float::parse(text).unwrap());
    match (text.split_once('/'), text.strip_prefix("double(")) {
        _ if text == "pi" => Float::with_val(400, Constant::Pi),
        (Some((above, below)), _) => decimal(above) / decimal(below),
        (_, Some(rest)) => number(rest.trim_end_matches(')').parse().unwrap()),
        _ => decimal(text),
    }
}

/// It is not finite outside the domain.
pub fn function(name: &str, x: Float) -> Float {
    match name {
        "neg" => -x,
        "exp" => x.exp(),
        "ln" => x.ln(),
        "sin" => x.sin(),
        "cos" => x.cos(),
        "tan" => x.tan(),
        "sqrt" => x.sqrt(),
        "cbrt" => x.cbrt(),
        "exp2" => x.exp2(),
        "expm1" => x.exp_m1(),
        "log2" => x.log2(),
        "log10" => x.log10(),
        "log1p" => x.ln_1p(),
        "asin" => x.asin(),
        "acos" => x.acos(),
        "atan" => x.atan(),
        "sinh" => x.sinh(),
        "cosh" => x.cosh(),
        "tanh" => x.tanh(),
        "asinh" => x.asinh(),
        "acosh" => x.acosh(),
        "atanh" => x.atanh(),
        "erf" => x.erf(),
        "erfc" => x.erfc(),
        "gamma" => x.gamma(),
        "lgamma" => x.ln_abs_gamma().0,
        "digamma" => x.digamma(),
        "abs" => x.abs(),
        "sign" if x == 0 => x,
        "sign" => x.signum(),
        "floor" => x.floor(),
        "ceil" => x.ceil(),
        _ => unreachable!("{name}"),
    }
}

/// The words of each node, after its number.
pub fn nodes(text: &str) -> Vec<Vec<&str>> {
    let lines = text.lines().skip_while(|line| line.starts_with("infima"));
    let nodes = lines.take_while(|line| !line.starts_with('m'));
    nodes.map(|line| line.split_whitespace().skip(1).collect()).collect()
}

/// `None` is undefined.
pub fn values(nodes: &[Vec<&str>], point: &[f64]) -> Vec<Option<Float>> {
    let mut values: Vec<_> = point.iter().map(|&x| Some(number(x))).collect();
    for words in &nodes[point.len()..] {
        let of = |k: usize| values[words[k].parse::<usize>().unwrap()].clone();
        let value = || {
            Some(match words[0] {
                "constant" => constant(words[1]),
                "add" => of(1)? + of(2)?,
                "sub" => of(1)? - of(2)?,
                "mul" => of(1)? * of(2)?,
                "min" => of(1)?.min(&of(2)?),
                "max" => of(1)?.max(&of(2)?),
                "power" => of(1)?.pow(words[2].parse::<i32>().unwrap()),
                "pow" if of(1)? > 0 || (of(1)? == 0 && of(2)? > 0) => of(1)?.abs().pow(of(2)?),
                "atan2" if of(1)? != 0 || of(2)? != 0 => (of(1)? + number(0.0)).atan2(&of(2)?),
                "pow" | "atan2" => return None,
                "select" => of(if of(1)? <= 0 { 2 } else { 3 })?,
                name => function(name, of(1)?),
            })
        };
        values.push(value().filter(Float::is_finite));
    }
    values
}
