//! What is proven near infinity, poles and cusps, against the oracle's values at points.

use astro_float::BigFloat;
use fastrand::Rng;
use infima_ad::engine::{self, Asymptotics, Ratio, Separable, Sum};
use infima_ad::{Expr, Function, Interval, Real};

use crate::oracle::{BITS, ROUND, big, exact, holds_within};
use crate::support::*;

const COMMON: [&str; 13] = [
    "pown40", "neg", "recip", "sqr", "sqrt", "exp", "log", "log", "sin", "cos", "pown3", "pown-2",
    "expm1",
];
/// Where variables vanish, and the constants that are taken from them.
const PLACES: [f64; 4] = [0.0, 0.0, 1.0, -2.5];

#[derive(Debug)]
enum Tree {
    Variable(usize),
    Number(f64),
    Operation(&'static str, Box<[Tree; 2]>),
}

impl Tree {
    fn random(rng: &mut Rng, depth: u32) -> Self {
        let operation = |name, a, b| Self::Operation(name, [a, b].into());
        let variable = Self::Variable(rng.usize(..3) / 2);
        let name = match if depth == 0 { rng.u8(..4) } else { rng.u8(..24) } {
            0 | 1 => return variable,
            2 => return Self::Number([1.0, 2.0, 0.5, -3.0, 0.3][rng.usize(..5)]),
            3 => return operation("sub", variable, Self::Number(PLACES[rng.usize(..4)])),
            4..=8 => COMMON[rng.usize(..COMMON.len())],
            9 | 10 => UNARY[rng.usize(..UNARY.len())],
            11 | 12 => BINARY[rng.usize(..BINARY.len())],
            _ => BINARY[rng.usize(..4)],
        };
        let first = Self::random(rng, depth - 1);
        let second =
            if BINARY.contains(&name) { Self::random(rng, depth - 1) } else { Self::Number(0.0) };
        operation(name, first, second)
    }

    fn eval<T: Real>(&self, x: &[T]) -> T {
        match self {
            Self::Variable(axis) => x[*axis],
            Self::Number(number) => T::from(*number),
            Self::Operation(name, both) => apply(name, both[0].eval(x), both[1].eval(x)),
        }
    }

    /// The value, unless it is undefined or the oracle's own rounding may have spoilt it.
    fn exact(&self, x: &[f64]) -> Option<BigFloat> {
        let (name, [a, b]) = match self {
            Self::Variable(axis) => return Some(big(x[*axis])),
            Self::Number(number) => return Some(big(*number)),
            Self::Operation(name, both) => (*name, [both[0].exact(x)?, both[1].exact(x)?]),
        };
        let bits = |x: &BigFloat| x.exponent().filter(|_| !x.is_zero());
        let apart = |x, y| bits(x).zip(bits(y)).is_some_and(|(x, y)| (x - y).abs() > 140);
        let (is_sum, size) = (matches!(name, "add" | "sub"), bits(&a).unwrap_or(0));
        let is_tamed =
            ["exp", "sinh", "cosh", "tanh", "logistic"].iter().any(|n| name.starts_with(n));
        let is_periodic = matches!(name, "sin" | "cos" | "tan");
        let is_slow = name.starts_with("erf") && size > 2;
        (!((is_tamed && size > 10) || (is_periodic && size > 100) || is_slow)).then_some(())?;
        let y = exact(name, &a, &b)?;
        let fraction = y.abs().fract();
        let gap = fraction.min(&big(1.0).sub(&fraction, BITS, ROUND));
        let is_arithmetic = BINARY[..6].contains(&name);
        let is_rounded = apart(&gap, &y) || (gap.is_zero() && !is_arithmetic && !a.is_zero());
        let is_lost = is_sum && (apart(&a, &b) || apart(&a, &y) || (y.is_zero() && !a.is_zero()));
        (!is_rounded && !is_lost && bits(&y).is_none_or(|bits| bits.abs() < 2500)).then_some(y)
    }
}

/// A side that reaches infinity or one of the places, or an ordinary one, and a point of it.
fn side_and_point(rng: &mut Rng) -> (Interval, f64) {
    let far = 10f64.powf(rng.f64() * [0.0, 0.5, 2.0, 12.0, 250.0][rng.usize(..5)]);
    let (start, place) =
        (10f64.powf(rng.f64() * [1.0, 3.0, 30.0][rng.usize(..3)]), PLACES[rng.usize(..4)]);
    let sign = if rng.u8(..3) == 0 { -1.0 } else { 1.0 };
    let (side, x) = match rng.u8(..9) {
        0..=2 => (interval(start - 1.0, INFINITY) * sign, sign * (start - 1.0) * far),
        3 => (interval(-rng.f64(), 1e15 * start * far) * sign, sign * far * rng.f64()),
        4 | 5 => (interval(0.0, 2.0 / start) * sign + place, place + sign * 2.0 / start / far),
        6 => (interval(-1.0 / start, 0.5 / start) + place, place + sign * 0.5 / start / far),
        7 => (interval(0.0, 1.0 / start) + place, place),
        _ => (interval(0.5, 1.5) * sign, sign * (0.5 + rng.f64())),
    };
    (side.hull(x.into()), x)
}

fn lowest(f: impl FnOnce(&[Expr]) -> Expr, sides: &[Interval]) -> f64 {
    let mut asymptotics = Asymptotics::new(&Function::trace(sides.len(), f).unwrap()).unwrap();
    asymptotics.lowest(sides, &[Interval::ENTIRE], -INFINITY)
}

#[test]
fn bounds_by_leading_behaviour_hold_at_every_point() {
    let (mut rng, mut gains) = (Rng::with_seed(21), 0);
    for _ in 0..40 * samples() {
        let depth = rng.u32(2..5);
        let tree = Tree::random(&mut rng, depth);
        let drawn = [(); 2].map(|()| side_and_point(&mut rng));
        let (sides, point) = (drawn.map(|x| x.0), drawn.map(|x| x.1));
        let Some(value) = tree.exact(&point) else { continue };
        let found =
            Interval::between(lowest(|x| tree.eval(x), &sides), -lowest(|x| -tree.eval(x), &sides));
        let slack = value.abs().mul(&big(1e-20), BITS, ROUND);
        let holds = !found.is_empty() && holds_within(found, &value, &slack);
        assert!(holds, "{tree:?} at {point:?} in {sides:?}: {found:?} misses {value}");
        gains += usize::from(found.wid() < 0.5 * tree.eval(&sides).wid());
    }
    assert!(gains > samples(), "only {gains} enclosures beat the natural one");
}

#[test]
fn polynomials_in_free_variables_are_bounded_soundly() {
    let (mut rng, mut finite) = (Rng::with_seed(22), 0);
    for _ in 0..4 * samples() {
        let mut terms = vec![(1.0, [4, 0]), (1.0, [0, 2 * rng.i32(1..4)])];
        terms.extend(
            (0..rng.usize(1..18)).map(|_| (3.0 * rng.f64() - 1.5, [rng.i32(0..4), rng.i32(0..3)])),
        );
        fn sum<T: Real>(terms: &[(f64, [i32; 2])], x: &[T]) -> T {
            terms.iter().map(|&(c, [i, j])| x[0].powi(i) * x[1].powi(j) * c).sum()
        }
        let starts = [(); 2].map(|()| 30f64.powf(rng.f64()) * if rng.bool() { 1.0 } else { -1.0 });
        let least = lowest(|x| sum(&terms, x), &starts.map(|x| interval(1.0, INFINITY) * x));
        for _ in 0..20 {
            let point = starts.map(|x| Interval::from(x * 1e4f64.powf(rng.f64().powi(3))));
            assert!(least <= sum(&terms, &point).sup(), "{terms:?} at {point:?}: {least}");
        }
        finite += usize::from(least.is_finite());
    }
    assert!(finite > samples());
}

#[test]
fn the_gamma_functions_are_bounded_soundly_at_both_ends() {
    fn f<T: Real>(kind: u8, x: T, c: f64) -> T {
        match kind {
            0 => x.lgamma() - x * x.ln() * c + x,
            1 => x.lgamma() + x.ln() * c,
            2 => (x.digamma() - x.ln()) * x * c,
            3 => x.gamma() * x * c,
            _ => (x * c).exp() / x.gamma(),
        }
    }
    let mut rng = Rng::with_seed(23);
    for _ in 0..4 * samples() {
        let (kind, c, (side, x)) =
            (rng.u8(..5), [1.0, -1.0, 0.9, 1.1][rng.usize(..4)], side_and_point(&mut rng));
        let value = f(kind, Interval::from(x), c);
        for sign in [1.0, -1.0].into_iter().filter(|_| !value.is_empty()) {
            let least = lowest(|x| f(kind, x[0], c) * sign, &[side]);
            assert!(least <= (value * sign).sup(), "{kind}, {c} at {x:e} in {side:?}");
        }
    }
    assert!(lowest(|x| f(0, x[0], 0.9), &[interval(1e3, INFINITY)]) > 0.0);
}

#[test]
fn common_zeros_cancel_wherever_they_are() {
    let near = |place: f64| [interval(place - 1e-3, place + 1e-3)];
    let shift = || Expr::decimal("0.3").unwrap();
    let limits = [
        (lowest(|x| x[0].sin() / x[0], &near(0.0)), 1.0),
        (lowest(|x| (1.0 - x[0].cos()) / x[0].sqr(), &near(0.0)), 0.5),
        (lowest(|x| x[0] / (x[0].exp() - 1.0), &near(0.0)), 1.0),
        (lowest(|x| x[0].ln() / (x[0] - 1.0), &near(1.0)), 1.0),
        (lowest(|x| (x[0] - shift()).pow(x[0] - shift()), &near(0.3)), 1.0),
        (lowest(|x| (x[0].sqr() + x[0]).sqrt() - x[0], &[interval(1e3, INFINITY)]), 0.5),
        (lowest(|x| (x[0].recip() + 1.0).pow(x[0]), &[interval(1e3, INFINITY)]), 1f64.exp()),
    ];
    for (found, limit) in limits {
        assert!(found <= limit && found > limit - 0.01, "{found} for {limit}");
    }
}

#[test]
fn high_powers_are_compared_where_they_overflow() {
    let flows = |x: &[Expr]| {
        (1..100).map(|n| (x[0] + 1.0).powi(n).recip() * if n % 10 == 0 { -10.0 } else { 1.5 }).sum()
    };
    assert!(lowest(flows, &[interval(-0.9999, -0.99)]) > 1e100);
    assert!(lowest(|x| x[0].powi(-99) - x[0].powi(-98), &[interval(1e-9, 1e-8)]) > 1e100);
}

#[test]
fn a_constraint_narrows_a_divisor_and_no_more() {
    let mut rng = Rng::with_seed(24);
    for _ in 0..samples() {
        let [a, b, gap] = [(); 3].map(|()| 0.25 + rng.f64());
        let (skew, multiple) = ([0.0, 0.1][rng.usize(..2)], [1.0, 2.0, 3.0][rng.usize(..3)]);
        fn outputs<T: Real>(x: &[T], [a, b, gap, skew, multiple]: [f64; 5]) -> [T; 2] {
            let divisor = T::from(2.0) - x[0] * a - x[1] * b;
            [-divisor.recip(), (x[0] * a + x[1] * (b - skew) - 2.0 + gap) * multiple]
        }
        let numbers = [a, b, gap, skew, multiple];
        let mut asymptotics =
            Asymptotics::new(&Function::trace_vector(2, |x| outputs(x, numbers)).unwrap()).unwrap();
        let allowed = [Interval::ENTIRE, interval(-INFINITY, 0.0)];
        let least =
            asymptotics.lowest(&[interval(0.0, 8.0), interval(0.0, 2.0)], &allowed, -INFINITY);
        assert!(least > -1.001 / (gap - 2.0 * skew), "{numbers:?}: {least}");
        for _ in 0..20 {
            let y = 2.0 * rng.f64();
            let x = ((2.0 - gap - y * (b - skew)) / a * 0.999).max(0.0);
            let [value, excess] = outputs(&[x.into(), Interval::from(y)], numbers);
            assert!(excess.sup() > 0.0 || least <= value.sup(), "{numbers:?} at {x}, {y}");
        }
    }
}

fn diverges(f: impl FnOnce(&[Expr]) -> Expr, side: Interval) -> bool {
    Asymptotics::new(&Function::trace(1, f).unwrap())
        .unwrap()
        .diverges(&[side], &[Interval::ENTIRE])
}

#[test]
fn a_divergence_needs_points_that_exist() {
    let (ray, edge) = (interval(1e9, INFINITY), interval(0.0, 1e-3));
    assert!(diverges(|x| x[0].ln() + 1e9, edge) && diverges(|x| x[0].sqrt() - x[0], ray));
    assert!(diverges(|x| (x[0] - 1.0).recip(), interval(0.9, 1.0)));
    assert!(!diverges(|x| (x[0] - 1.0).recip(), interval(1.0, 1.1)));
    assert!(!diverges(|x| x[0].ln(), interval(1e-300, 1e-3)));
    assert!(!diverges(|x| -x[0], interval(1e9, f64::MAX)));
    assert!(!diverges(|x| (x[0].sin() - x[0].sin().abs() - 1e-9).sqrt() - x[0], ray));
}

/// Whatever is said to diverge has no finite lower bound, and is defined far along the way.
#[test]
fn divergences_agree_with_the_oracle() {
    let (mut rng, mut proofs) = (Rng::with_seed(25), 0);
    for _ in 0..8 * samples() {
        let (tree, is_ray) = (Tree::random(&mut rng, 3), rng.bool());
        let side = if is_ray { interval(1e3, INFINITY) } else { interval(0.0, 1e-3) };
        let f = |x: &[Expr]| tree.eval(&[x[0], 0.75.into()]);
        if diverges(f, side) {
            let [near, far] = [1e10, 1e30].map(|t| [if is_ray { t } else { 1.0 / t }, 0.75]);
            assert!(!tree.eval(&far.map(Interval::from)).is_empty(), "{tree:?}");
            assert_eq!(lowest(f, &[side]), -INFINITY, "{tree:?}");
            let values = tree.exact(&near).zip(tree.exact(&far));
            assert!(values.is_none_or(|(near, far)| far < near), "{tree:?}");
            proofs += 1;
        }
    }
    assert!(proofs > samples() / 4);
}

#[test]
fn linear_parameters_are_confined_around_every_good_point() {
    fn fit<T: Real>(x: &[T], data: &[f64]) -> T {
        let residual = |(t, &y): (i32, &f64)| x[0] * (x[2] * f64::from(t)).exp() + x[1] - y;
        (0..).zip(data).map(residual).map(T::sqr).sum::<T>() - x[2]
    }
    let (mut rng, mut successes) = (Rng::with_seed(26), 0);
    for _ in 0..samples() {
        let data: Vec<f64> = (0..6).map(|_| 10.0 * rng.f64()).collect();
        let function = Function::trace(3, |x| fit(x, &data)).unwrap();
        let separable = Separable::new(&Sum::new(&function), 0..3, usize::MAX).unwrap();
        assert_eq!(separable.linear(), [0, 1]);
        let rate = interval(0.0, 0.3 * rng.f64().powi(3)) + (2.0 * rng.f64() - 1.0);
        for _ in 0..20 {
            let [a, b] = [(); 2].map(|()| (rng.f64() - 0.5) * 1e4f64.powf(rng.f64()));
            let point = [a, b, rate.inf() + 0.99 * rate.wid() * rng.f64()].map(Interval::from);
            let sides = [Interval::ENTIRE, Interval::ENTIRE, rate];
            if let Some(ranges) = separable.confine(&sides, fit(&point, &data).sup()) {
                assert!(ranges[0].contains(a) && ranges[1].contains(b), "{point:?}: {ranges:?}");
                successes += 1;
            }
        }
    }
    assert!(successes > 5 * samples());
}

#[test]
fn a_cusp_is_placed_and_named_exactly() {
    let mut rng = Rng::with_seed(27);
    let decimal = |hundredths: i32| Expr::decimal(&format!("{hundredths}e-2")).unwrap();
    for _ in 0..samples() {
        let [a, b, c] = [(); 3].map(|()| rng.i32(1..999) * if rng.bool() { 1 } else { -1 });
        let line = |x: Expr| decimal(c) - (x * decimal(a) + decimal(b)) / 3.0;
        let function = Function::trace(1, |x| line(x[0]).powf(0.1) + 2.0).unwrap();
        let Some(&cusp) = engine::cusps(&function).last().filter(|_| 3 * c != b) else { continue };
        let zero = big(f64::from(3 * c - b)).div(&big(f64::from(a)), BITS, ROUND);
        assert!(holds_within(cusp.place, &zero, &big(1e-60)), "{a}, {b}, {c}");
        let fraction = |numerator: i32| Ratio::of(Expr::from(f64::from(numerator)) / f64::from(a));
        assert!(cusp.exact == fraction(3 * c - b) && cusp.exact != fraction(3 * c - b + 1));
        let pinned = engine::at_cusps(&function, &[cusp]).unwrap();
        assert_eq!(pinned.eval(&[cusp.place]).unwrap(), [Interval::from(2.0)]);
    }
}
