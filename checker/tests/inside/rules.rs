//! No rule loses a point that it must keep, on seeded random problems and with random hints.

use fastrand::Rng;
use rug::Float;
use rug::float::Round;

use super::oracle::{self, FUNCTIONS, number};
use crate::curve::Curve;
use crate::function::Function;
use crate::interval::{Interval, at_least, at_most, between, point};
use crate::problem::Problem;
use crate::reader::Reader;
use crate::state::State;
use crate::taylor::Lagrangian;
use crate::{cuts, quadratic};

fn holds(range: Interval, x: &Float) -> bool {
    *x >= range.lo && *x <= range.hi
}

/// Often a multiple of ¼, so that kinks, poles and ties fall on it.
fn moderate(rng: &mut Rng) -> f64 {
    if rng.bool() { f64::from(rng.i32(-8..=8)) / 4.0 } else { 4.0 * rng.f64() - 2.0 }
}

fn extreme(rng: &mut Rng) -> f64 {
    let any = f64::from_bits(rng.u64(..f64::MAX.to_bits()));
    let sizes = [0.0, 5e-324, 1e-308, 1e-160, 1.0, 3.0, 1e160, f64::MAX, any, any, rng.f64()];
    rng.choice(sizes).unwrap() * if rng.bool() { 1.0 } else { -1.0 }
}

#[test]
fn arithmetic_holds_the_exact_result_at_all_magnitudes() {
    let rng = &mut Rng::with_seed(1);
    let exact = |x: f64| Float::with_val(2200, x);
    for _ in 0..100_000 {
        let [(a, x), (b, y)] = [(); 2].map(|()| {
            let (member, other) = (extreme(rng), extreme(rng) * [1.0, 0.0, 1e300][rng.usize(..3)]);
            let other = if rng.bool() { member } else { other };
            (between(member.min(other), member.max(other)), exact(member))
        });
        let n = rng.i32(-5..=7);
        let mut cases =
            vec![(a + b, x.clone() + &y), (a - b, x.clone() - &y), (a * b, x.clone() * &y)];
        cases.push((a.power(n.into()), rug::ops::Pow::pow(x.clone(), n)));
        cases.extend([(a.sqrt(), x.clone().sqrt()), (a.abs().root(3), x.clone().abs().cbrt())]);
        cases.push((a.solving(b, a * b).unwrap(), x));
        for (k, (range, value)) in cases.iter().enumerate().filter(|case| case.1.1.is_finite()) {
            let is_interval = range.lo < f64::INFINITY && range.hi > f64::NEG_INFINITY;
            assert!(
                is_interval && holds(*range, value),
                "case {k} of {a:?}, {b:?}, {n}: {range:?}"
            );
        }
    }
}

#[test]
fn the_table_of_derivatives_agrees_with_differences() {
    let rng = &mut Rng::with_seed(2);
    for name in FUNCTIONS {
        let (curve, mut tested) = (Curve::Named(Function::named(name).unwrap()), 0);
        for _ in 0..200 {
            let x = 8.0 * rng.f64() - 4.0;
            let side = between(x - rng.f64().powi(8), x + rng.f64().powi(8));
            if curve.is_smooth(side) {
                let step = number(2f64.powi(-100));
                let at = |k: i32| oracle::function(name, number(x) + step.clone() * k);
                let first = (at(1) - at(-1)) / 2 / &step;
                let second = (at(1) + at(-1) - at(0) * 2) / &step / &step;
                let ranges = curve.derivatives(side).unwrap();
                let is_near = |k: usize, d: Float| ranges[k].contains(d.to_f64());
                assert!(is_near(0, first) && is_near(1, second), "{name} at {x}");
                tested += 1;
            }
        }
        assert!(tested > 20, "{name}");
    }
}

#[test]
fn the_trough_of_gamma_is_where_the_table_says() {
    let [left, right] = [1.461632144968362, 1.461632144968363].map(number);
    assert!(left.clone().digamma() < 0 && right.clone().digamma() > 0);
    for name in ["gamma", "lgamma"] {
        let least = Function::named(name).unwrap().image(between(1.0, 2.0)).unwrap().lo;
        // Across the trough, the value varies by less than 1e-29.
        assert!(oracle::function(name, left.clone()) - 1e-29 > least);
    }
}

/// The text of a problem whose objective is its last node, and its box.
fn random_problem(rng: &mut Rng) -> (String, Vec<Interval>) {
    let (n, is_rough, mut text) = (rng.usize(1..=3), rng.bool(), String::new());
    let side = |rng: &mut Rng| {
        let (lo, width) =
            (moderate(rng), rng.choice([0.0, 0.01, 0.1, 0.25, 0.25, 1.0, 4.0]).unwrap());
        between(lo, lo + width)
    };
    let sides: Vec<_> = (0..n).map(|_| side(rng)).collect();
    for (i, side) in sides.iter().enumerate() {
        text += &format!("{i} real x{i} double({:?}) double({:?})\n", side.lo, side.hi);
    }
    let count = n + rng.usize(1..9);
    for k in n..count {
        let (a, b, c) = (k - 1 - rng.usize(..k.min(2)), rng.usize(..k), rng.usize(..k));
        let node = match rng.u8(..if is_rough { 16 } else { 11 }) {
            0 => format!("constant {:?}", moderate(rng)),
            1..7 => format!("{} {a} {b}", rng.choice(["add", "sub", "mul", "mul"]).unwrap()),
            7 => format!("power {a} {}", rng.i32(-3..=5)),
            8 => format!("{} {a}", rng.choice(["neg", "sin", "cos", "exp", "tanh"]).unwrap()),
            9..13 => format!("{} {a}", rng.choice(FUNCTIONS).unwrap()),
            13 => format!("select {c} {a} {b}"),
            _ => format!("{} {a} {b}", rng.choice(["min", "max", "pow", "pow", "atan2"]).unwrap()),
        };
        text += &format!("{k} {node}\n");
    }
    (text + &format!("minimize {} claim", count - 1), sides)
}

fn member(rng: &mut Rng, side: Interval) -> f64 {
    let share = [0.0, 1.0, 0.5, rng.f64(), rng.f64()][rng.usize(..5)];
    (side.lo + share * (side.hi - side.lo)).min(side.hi)
}

fn words(text: &str) -> Reader<&[u8]> {
    Reader::new(text.as_bytes())
}

/// Takes a random step that must keep the point with these values. Returns whether anything is left.
fn step(rng: &mut Rng, state: &mut State, sides: &[Interval], values: &[Option<Float>]) -> bool {
    let problem = state.problem;
    let needed: Vec<_> = (0..values.len()).filter(|&k| problem.is_needed[k]).collect();
    let (k, objective) = (*rng.choice(&needed).unwrap(), problem.objective);
    let near = |k: usize, round| values[k].as_ref().unwrap().to_f64_round(round);
    let centre: String = sides.iter().map(|&side| format!(" {:?}", member(rng, side))).collect();
    let other = if rng.bool() { 0.0 } else { moderate(rng) };
    let lagrangian = format!("2 {objective} 1 {k} {other:?} {centre}");
    let lagrangian = Lagrangian::read(problem, &mut words(&lagrangian)).unwrap();
    match rng.u8(..8) {
        0 if rng.bool() => state.confine(k, at_most(near(k, Round::Up))).is_some(),
        0 => state.confine(k, at_least(near(k, Round::Down))).is_some(),
        1 => state.forward().is_some(),
        2 => state.backward().is_some(),
        3 | 4 => state.taylor(&lagrangian).is_some(),
        // A cut and the node's own range, so that the node cancels and its operands are narrowed.
        5 | 6 => {
            let (weight, [s, t]) = (moderate(rng), [(); 2].map(|()| moderate(rng)));
            let text = format!("1 {k} {:?} 1 {k} {weight:?} {s:?} {t:?}", -weight);
            state.cuts(&cuts::read(problem, &mut words(&text)).unwrap()).is_some()
        }
        _ => state.expand(&lagrangian).is_none_or(|expansion| {
            (0..40).all(|_| {
                let (diagonal, tilt) =
                    (moderate(rng) * 4f64.powi(rng.i32(-3..3)), rng.f64() * other.abs());
                let hint = |i: usize| {
                    let slope = (expansion.weights[i] * -tilt).lo.clamp(-1e9, 1e9);
                    format!("{:?} {diagonal:?} {slope:?} ", 0.01 + sides[i].hi - sides[i].lo)
                };
                let hints: String = (0..sides.len()).map(hint).collect();
                !state.is_refuted_by(
                    &expansion,
                    &quadratic::read(problem, &mut words(&hints)).unwrap(),
                )
            })
        }),
    }
}

/// Returns whether the problem had a point to test with.
fn keeps_its_point(seed: u64) -> bool {
    let rng = &mut Rng::with_seed(seed);
    let (text, sides) = random_problem(rng);
    let (problem, nodes) = (Problem::read(&mut words(&text)).unwrap(), oracle::nodes(&text));
    // The best of a few points, so that the bounds have little room.
    let sample = |_| {
        oracle::values(&nodes, &sides.iter().map(|&side| member(rng, side)).collect::<Vec<_>>())
    };
    // Beyond these sizes, the oracle would round a function such as erf to its limit.
    let is_tame = |values: &Vec<Option<Float>>| {
        let is_tame = |y: &Float| y.is_zero() || (1e-40..15.0).contains(&y.to_f64().abs());
        values[problem.objective].is_some() && values.iter().flatten().all(is_tame)
    };
    let samples = (0..4).map(sample).filter(is_tame);
    let best =
        samples.min_by(|a, b| a[problem.objective].partial_cmp(&b[problem.objective]).unwrap());
    let Some(values) = best else { return false };
    let cutoff = values[problem.objective].as_ref().unwrap().to_f64_round(Round::Up);
    let context = format!("seed {seed}:\n{text}");

    let mut state = State::root(&problem, cutoff).expect(&context);
    state.forward().expect(&context);
    // The root holds a minimizing sequence, so monotonicity cannot empty it.
    let mut pinned = state.clone();
    (0..2).try_for_each(|_| pinned.monotonicity().and_then(|()| pinned.forward())).expect(&context);
    for _ in 0..12 {
        assert!(step(rng, &mut state, &sides, &values), "{context}");
        for (range, value) in state.ranges.iter().zip(&values) {
            let is_kept = value.as_ref().is_none_or(|y| point(y.to_f64()).is_in(*range));
            assert!(is_kept, "{value:?} is not in {range:?}; {context}");
        }
    }
    true
}

#[test]
fn no_rule_loses_a_feasible_point() {
    let seeds = std::env::var("INFIMA_CHECK_SEEDS").map_or(20_000, |count| count.parse().unwrap());
    let tested = (0..seeds).filter(|&seed| keeps_its_point(seed)).count();
    assert!(2 * tested as u64 > seeds);
}

#[test]
fn the_convex_part_is_bounded_for_every_member_of_the_form() {
    let (rng, mut bounded) = (&mut Rng::with_seed(5), 0);
    let problem = "0 real x 0 1 1 real y 0 1 2 real z 0 1 minimize 0 claim";
    let problem = Problem::read(&mut words(problem)).unwrap();
    for _ in 0..2000 {
        let entry = |rng: &mut Rng| point(moderate(rng)) + between(0.0, 2.0 * rng.f64());
        let form: Vec<Vec<_>> = (0..3).map(|_| (0..3).map(|_| entry(rng)).collect()).collect();
        let hints = [(); 3].map(|()| [0.5 + rng.f64(), -6.0 * rng.f64(), moderate(rng)]);
        let text: String = hints.as_flattened().iter().map(|x| format!("{x:?} ")).collect();
        let read = quadratic::read(&problem, &mut words(&text)).unwrap();
        let Some(least) = quadratic::least_of_convex_part(&form, &read) else { continue };
        bounded += 1;
        for _ in 0..200 {
            // The interval value's lower end is attained by the worst member of the form.
            let d = [(); 3].map(|()| moderate(rng));
            let terms = (0..9).map(|k| (form[k / 3][k % 3] * (d[k / 3] * d[k % 3])).lo);
            let rest = (0..3).map(|i| (hints[i][1] * d[i] + hints[i][2]) * d[i]);
            assert!(least <= terms.sum::<f64>() - rest.sum::<f64>() + 1e-12, "{form:?} {hints:?}");
        }
    }
    assert!(bounded > 200);
}
