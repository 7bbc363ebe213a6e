//! Operations by name, awkward arguments, and a short way to run the lanes.

use fastrand::Rng;
use infima_ad::engine::{Backend, Lanes, Program, differentiate};
use infima_ad::{Function, Interval, Order, Real, Regularity};

pub const INFINITY: f64 = f64::INFINITY;

pub const UNARY: [&str; 36] = [
    "neg", "recip", "sqr", "sqrt", "cbrt", "exp", "exp2", "expm1", "log", "log2", "log10", "log1p",
    "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
    "erf", "erfc", "logistic", "abs", "sign", "floor", "ceil", "pown0", "pown3", "pown4", "pown-2",
    "pown-3",
];
pub const BINARY: [&str; 9] = ["add", "sub", "mul", "div", "min", "max", "pow", "atan2", "hypot"];

/// The operation that IEEE 1788 calls `name`. One of one argument ignores `b`.
pub fn apply<T: Real>(name: &str, a: T, b: T) -> T {
    match name {
        "neg" => -a,
        "recip" => a.recip(),
        "sqr" => a.sqr(),
        "sqrt" => a.sqrt(),
        "cbrt" => a.cbrt(),
        "exp" => a.exp(),
        "exp2" => a.exp2(),
        "expm1" => a.exp_m1(),
        "log" => a.ln(),
        "log2" => a.log2(),
        "log10" => a.log10(),
        "log1p" => a.ln_1p(),
        "sin" => a.sin(),
        "cos" => a.cos(),
        "tan" => a.tan(),
        "asin" => a.asin(),
        "acos" => a.acos(),
        "atan" => a.atan(),
        "sinh" => a.sinh(),
        "cosh" => a.cosh(),
        "tanh" => a.tanh(),
        "asinh" => a.asinh(),
        "acosh" => a.acosh(),
        "atanh" => a.atanh(),
        "erf" => a.erf(),
        "erfc" => a.erfc(),
        "logistic" => a.logistic(),
        "abs" => a.abs(),
        "sign" => a.sign(),
        "floor" => a.floor(),
        "ceil" => a.ceil(),
        "add" => a + b,
        "sub" => a - b,
        "mul" => a * b,
        "div" => a / b,
        "min" => a.min(b),
        "max" => a.max(b),
        "pow" => a.pow(b),
        "atan2" => a.atan2(b),
        "hypot" => a.hypot(b),
        _ => a.powi(exponent(name)),
    }
}

/// The exponent in a name such as `pown-3`.
pub fn exponent(name: &str) -> i32 {
    name.strip_prefix("pown").and_then(|n| n.parse().ok()).expect(name)
}

/// How many cases a random test draws. `INFIMA_SAMPLES` asks for a longer run.
pub fn samples() -> usize {
    std::env::var("INFIMA_SAMPLES").map_or(250, |count| count.parse().unwrap())
}

pub fn interval(lower: f64, upper: f64) -> Interval {
    Interval::new(lower, upper).unwrap()
}

/// The number of steps from one double to another.
pub fn ulps(a: f64, b: f64) -> u64 {
    let rank = |x: f64| (x.abs().to_bits() as i64) * if x < 0.0 { -1 } else { 1 };
    rank(a).abs_diff(rank(b))
}

/// The most steps by which a bound of `outer` differs from that of `inner`.
pub fn excess(outer: Interval, inner: Interval) -> u64 {
    ulps(outer.inf(), inner.inf()).max(ulps(outer.sup(), inner.sup()))
}

/// A finite double: ordinary, of any magnitude, or at an edge of the format.
pub fn awkward_double(rng: &mut Rng) -> f64 {
    let size = match rng.u8(..8) {
        0 => [0.0, 1.0, 2.0, 0.5, f64::MAX, f64::MIN_POSITIVE, 5e-324][rng.usize(..7)],
        1 => f64::from_bits(rng.u64(..1 << 54) >> rng.u8(..54)),
        2 | 3 => f64::from_bits(rng.u64(..INFINITY.to_bits())),
        4 => f64::from_bits((rng.u64(..2047) << 52) + rng.u64(..3)).next_down().abs(),
        5 => f64::from(rng.u8(..10)),
        _ => rng.f64() * 8.0,
    };
    if rng.bool() { size } else { -size }
}

/// An interval that is not empty: a point, narrow, wide or unbounded.
pub fn awkward_interval(rng: &mut Rng) -> Interval {
    let (a, b) = (awkward_double(rng), awkward_double(rng));
    match rng.u8(..12) {
        0 => interval(-INFINITY, a),
        1 => interval(a, INFINITY),
        2 if a > 1.0 => Interval::ENTIRE,
        2..=4 => a.into(),
        5 => interval(a, a + rng.f64() * 7.0),
        _ => interval(a.min(b), a.max(b)),
    }
}

/// The operation's enclosure and regularity on each pair of arguments, from the lanes.
pub fn on_lanes(
    name: &str,
    arguments: &[[Interval; 2]],
    backend: Backend,
) -> Vec<(Interval, Regularity)> {
    let function = Function::trace(2, |x| apply(name, x[0], x[1])).unwrap();
    let program = Program::new(&differentiate(&function, Order::Value, usize::MAX).unwrap().0);
    let mut lanes = Lanes::with_backend(&program, 8, backend);
    let mut results = Vec::new();
    for batch in arguments.chunks(8) {
        batch.iter().enumerate().for_each(|(lane, inputs)| lanes.load(lane, inputs));
        lanes.run(&program, batch.len());
        results
            .extend((0..batch.len()).map(|lane| {
                (lanes.output(&program, lane, 0), lanes.regularity(&program, lane, 1))
            }));
    }
    results
}
