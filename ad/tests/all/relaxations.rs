//! What the solver's proofs rest on, against the oracle: affine forms, backward narrowing, quadratic
//! bounds and lifted cuts.

use astro_float::BigFloat;
use fastrand::Rng;
use infima_ad::engine::{
    AffineForms, Evaluated, Hc4, Lifted, LinearForm, Quadratic, Side, Squares, Sum, cost_of,
    is_convex, linear_parts, simplified,
};
use infima_ad::{Expr, Function, Interval, Order, Real, Regularity, hessian};

use crate::formula::*;
use crate::oracle::{BITS, ROUND, big, exact, holds};
use crate::support::*;

pub type Sides = [Interval; VARIABLES];
pub type Point = [f64; VARIABLES];

/// Runs a check on many seeds. It says whether it showed anything, and a fifth must.
pub fn for_seeds(check: impl Fn(&mut Rng) -> bool) {
    let count = 4 * samples() as u64;
    let telling = (0..count).filter(|&seed| check(&mut Rng::with_seed(seed))).count();
    assert!(5 * telling as u64 > count, "only {telling} of {count} cases showed anything");
}

/// A point that is often on a face, where linear bounds are tight.
pub fn any_point(rng: &mut Rng, x: Sides) -> Point {
    let inside = point_inside(rng, x);
    std::array::from_fn(|i| [x[i].inf(), x[i].sup(), inside[i], inside[i]][rng.usize(..4)])
}

/// Points of a box at which a formula is defined, with its values.
fn samples_of(formula: &Formula, x: Sides, rng: &mut Rng) -> Vec<(Point, BigFloat)> {
    let judge = |point: Point| Some((point, formula.exact(&point.map(big)).ok()??));
    (0..6).filter_map(|_| judge(any_point(rng, x))).collect()
}

fn traced(f: impl FnOnce(&[Expr]) -> Expr) -> Function {
    Function::trace(VARIABLES, f).unwrap()
}

/// The d with x = mid + rad·d.
pub fn scaled(x: f64, side: Interval) -> BigFloat {
    big(x).sub(&big(side.mid()), BITS, ROUND).div(&big(side.rad()), BITS, ROUND)
}

/// A narrow interval around a value.
fn around(value: &BigFloat) -> Interval {
    let near: f64 = value.to_string().parse().unwrap();
    interval(near.next_down(), near.next_up())
}

#[test]
fn affine_forms_hold_the_values() {
    for_seeds(|rng| {
        let (formula, x) = (Formula::random(rng), random_box(rng));
        let mut forms = AffineForms::new(&traced(|x| formula.eval(x)), usize::MAX).unwrap();
        forms.enclose([&x[..]].into_iter());
        let (form, samples) = (forms.get(0, 0), samples_of(&formula, x, rng));
        for (point, value) in &samples {
            let rest = form.terms().fold(value.clone(), |rest, (i, slope, _)| {
                rest.sub(&scaled(point[i], x[i]).mul(&big(slope), BITS, ROUND), BITS, ROUND)
            });
            let error = rest.sub(&big(form.centre), BITS, ROUND);
            let allowed = interval(-form.error, form.error) + interval(-1e-60, 1e-60);
            assert!(
                holds(form.range, value) && holds(allowed, &error),
                "{formula:?} on {x:?} at {point:?}"
            );
        }
        !samples.is_empty() && form.error < 0.25 * form.range.wid()
    });
}

#[test]
fn narrowing_keeps_every_point_whose_value_is_allowed() {
    for_seeds(|rng| {
        let (formula, x) = (Formula::random(rng), random_box(rng));
        let mut hc4 = Hc4::new(&traced(|x| formula.eval(x)), Order::Value, usize::MAX).unwrap();
        let mut has_narrowed = false;
        for (point, value) in samples_of(&formula, x, rng) {
            let rays = [Interval::ZERO, interval(-INFINITY, 0.0), interval(0.0, INFINITY)];
            let allowed = around(&value) + rays[rng.usize(..3)];
            hc4.enclose([&x[..]].into_iter());
            for _ in 0..3 {
                hc4.require(0, 0, allowed);
                hc4.backward();
                let left: Vec<Interval> = hc4.sides(0).into_iter().flatten().collect();
                let is_kept = left.len() == VARIABLES
                    && left.iter().zip(point).all(|(side, x)| side.contains(x));
                assert!(is_kept, "{formula:?} in {allowed:?} on {x:?} loses {point:?}: {left:?}");
                has_narrowed |= left != x;
                hc4.forward();
                assert!(holds(hc4.get(0).value(), &value), "{formula:?} on {x:?} at {point:?}");
            }
        }
        has_narrowed
    });
}

/// Checks the bound, and that no point is cut off at the level of its own value.
pub fn check_quadratic(quadratic: &mut Quadratic, x: Sides, samples: &[(Point, BigFloat)]) -> bool {
    let lower = quadratic.minimize(None);
    for (point, value) in samples.iter().filter(|_| lower.is_finite()) {
        assert!(holds(interval(lower, INFINITY), value), "{lower} is above {value} on {x:?}");
        quadratic.minimize(None);
        quadratic.confine(around(value).sup(), |i, range| {
            assert!(holds(range, &scaled(point[i], x[i])), "{range:?} loses {point:?} on {x:?}");
        });
    }
    lower.is_finite() && !samples.is_empty()
}

#[test]
fn taylor_quadratics_lie_under_the_function() {
    for_seeds(|rng| {
        let (formula, x, mut quadratic) =
            (Formula::random(rng), random_box(rng), Quadratic::default());
        let [on_box, at_centre] =
            [x, x.map(|x| x.mid().into())].map(|x| hessian(|x| formula.eval(x), x));
        on_box.regularity() >= Regularity::Smooth && {
            let (slope, curvature) = (|i| at_centre.gradient()[i], |i, j| on_box.hessian()[(i, j)]);
            quadratic.under_taylor(at_centre.value(), &x.map(Interval::rad), slope, curvature);
            check_quadratic(&mut quadratic, x, &samples_of(&formula, x, rng))
        }
    });
}

#[test]
fn quadratics_of_residuals_lie_under_their_squares() {
    for_seeds(|rng| {
        let (residuals, x) = ([(); 3].map(|()| Formula::random(rng)), random_box(rng));
        let sum = Sum::new(&traced(|x| residuals.iter().map(|r| r.eval(x).sqr()).sum()));
        let judge = |point: Point| {
            let add = |sum: BigFloat, residual: &Formula| {
                let r = residual.exact(&point.map(big)).ok()??;
                Some(sum.add(&r.mul(&r, BITS, ROUND), BITS, ROUND))
            };
            Some((point, residuals.iter().try_fold(big(0.0), add)?))
        };
        let samples: Vec<_> = (0..6).filter_map(|_| judge(any_point(rng, x))).collect();
        let (mut squares, mut quadratic) =
            (Squares::new(&sum, usize::MAX).unwrap(), Quadratic::default());
        squares.enclose([&x[..]].into_iter());
        [None, Some(0.75), Some(1.0)].into_iter().all(|step| {
            squares.assemble(rng.f64(), step);
            squares.quadratic(0, &mut quadratic);
            let is_telling = check_quadratic(&mut quadratic, x, &samples);
            squares.aim(0, quadratic.point());
            is_telling
        })
    });
}

#[test]
fn quadratics_of_quotients_lie_under_their_squares() {
    for_seeds(|rng| {
        let x = random_box(rng);
        // Each residual is (numerator/denominator − y)·weight. Half of the parts are linear.
        let part = |rng: &mut Rng| {
            (rng.bool().then(|| Formula::random(rng)), [(); 4].map(|()| 2.0 * rng.f64() - 1.0))
        };
        let residuals =
            [(); 4].map(|()| ([part(rng), part(rng)], 4.0 * rng.f64() - 2.0, rng.f64() + 0.5));
        let sum = Sum::new(&traced(|x| {
            let value = |(formula, c): &(Option<Formula>, [f64; 4])| match formula {
                Some(formula) => formula.eval(x),
                None => x[0] * c[0] + x[1] * c[1] + x[2] * c[2] + c[3],
            };
            residuals
                .iter()
                .map(|([a, b], y, weight)| ((value(a) / value(b) - *y) * *weight).sqr())
                .sum()
        }));
        let judge = |point: Point| {
            let value = |(formula, c): &(Option<Formula>, [f64; 4])| match formula {
                Some(formula) => formula.exact(&point.map(big)).ok()?,
                None => Some((0..3).fold(big(c[3]), |sum, i| {
                    sum.add(&big(point[i]).mul(&big(c[i]), BITS, ROUND), BITS, ROUND)
                })),
            };
            let mut total = big(0.0);
            for ([a, b], y, weight) in &residuals {
                let quotient = value(a)?.div(&value(b).filter(|b| !b.is_zero())?, BITS, ROUND);
                let r = quotient.sub(&big(*y), BITS, ROUND).mul(&big(*weight), BITS, ROUND);
                total = total.add(&r.mul(&r, BITS, ROUND), BITS, ROUND);
            }
            Some((point, total))
        };
        let samples: Vec<_> = (0..6).filter_map(|_| judge(any_point(rng, x))).collect();
        let (mut squares, mut quadratic) =
            (Squares::of_quotients(&sum, usize::MAX).unwrap(), Quadratic::default());
        squares.enclose([&x[..]].into_iter());
        let is_bounded = [None, Some(0.75), Some(1.0), Some(1.0)].into_iter().all(|step| {
            squares.assemble(rng.f64(), step);
            squares.quadratic(0, &mut quadratic);
            let is_bounded = check_quadratic(&mut quadratic, x, &samples);
            squares.aim(0, quadratic.point());
            is_bounded
        });
        is_bounded
            && samples.iter().any(|sample| quadratic.minimize(None) > 0.5 * around(&sample.1).sup())
    });
}

/// Checks that a function which is proven convex is defined, and under its chords.
fn check_convexity(
    function: &Function,
    x: Sides,
    exact: impl Fn(&[BigFloat]) -> Result<Option<BigFloat>, Unreliable>,
    rng: &mut Rng,
) -> bool {
    let check = |_| {
        let [a, b] = [(); 2].map(|()| any_point(rng, x).map(big));
        let middle = [0, 1, 2].map(|i| a[i].add(&b[i], BITS, ROUND).mul(&big(0.5), BITS, ROUND));
        if let [Ok(f_a), Ok(f_b), Ok(f_middle)] = [a, b, middle].map(|point| exact(&point)) {
            let [f_a, f_b, f_middle] =
                [f_a, f_b, f_middle].map(|y| y.expect("a convex function is defined"));
            let excess =
                f_middle.mul(&big(2.0), BITS, ROUND).sub(&f_a.add(&f_b, BITS, ROUND), BITS, ROUND);
            assert!(excess < big(1e-60), "{function:?} is not convex on {x:?}");
        }
    };
    is_convex(function, &x) && {
        (0..6).for_each(check);
        true
    }
}

#[test]
fn what_is_proven_convex_lies_under_its_chords() {
    for_seeds(|rng| {
        let (formula, x) = (Formula::random(rng), random_box(rng));
        check_convexity(&traced(|x| formula.eval(x)), x, |point| formula.exact(point), rng)
    });
}

#[test]
fn a_product_of_powers_is_concave_up_to_degree_one() {
    for_seeds(|rng| {
        let x = random_box(rng).map(|x| x.abs() + interval(0.0, 0.5));
        let powers =
            [(); 3].map(|()| [-0.125, 0.125, 0.125, 0.25, 0.25, 0.375, 0.5, 0.75][rng.usize(..8)]);
        let f = traced(|x| {
            -(x[0].powf(powers[0]) * (x[1] + x[0]).powf(powers[1]) * x[2].powf(powers[2]))
        });
        let value = |x: &[BigFloat]| {
            let bases = [x[0].clone(), x[1].add(&x[0], BITS, ROUND), x[2].clone()];
            let power = |i: usize| exact("pow", &bases[i], &big(powers[i]));
            Ok((0..3).try_fold(big(-1.0), |product, i| Some(product.mul(&power(i)?, BITS, ROUND))))
        };
        let is_concave =
            powers.iter().all(|&power| power > 0.0) && powers.iter().sum::<f64>() <= 1.0;
        assert!(check_convexity(&f, x, value, rng) || !is_concave, "{powers:?} on {x:?}");
        is_concave
    });
}

#[test]
fn exponentials_are_merged_with_their_domains() {
    for_seeds(|rng| {
        let ([a, b, c], x) = ([(); 3].map(|()| Formula::random(rng)), random_box(rng));
        let f = traced(|x| -(a.eval(x).exp() * 3.0) * c.eval(x) * b.eval(x).exp());
        let (point, merged) = (any_point(rng, x), simplified(&f).unwrap());
        let [Ok(a), Ok(b), Ok(c)] = [a, b, c].map(|part| part.exact(&point.map(big))) else {
            return false;
        };
        let value = || {
            let exponential = exact("exp", &a?.add(&b?, BITS, ROUND), &big(0.0))?;
            Some(exponential.mul(&c?, BITS, ROUND).mul(&big(-3.0), BITS, ROUND))
        };
        let at_point =
            Evaluated::new(&merged.compile(Order::Value).unwrap(), &point.map(Interval::from));
        match value() {
            Some(value) => assert!(holds(at_point.get().value(), &value), "{f:?} at {point:?}"),
            None => {
                assert!(at_point.get().regularity() < Regularity::Defined, "{f:?} at {point:?}")
            }
        }
        cost_of(&merged.compile(Order::Value).unwrap()) < cost_of(&f.compile(Order::Value).unwrap())
    });
}

fn enclosed(form: &LinearForm, columns: &[Interval]) -> Interval {
    form.terms.iter().fold(form.constant, |sum, &(j, a)| sum + a * columns[j])
}

#[test]
fn lifted_cuts_hold_at_every_point() {
    for_seeds(|rng| {
        let (formula, mut x) = (Formula::random(rng), random_box(rng));
        let whole = [(); VARIABLES].map(|()| rng.u8(..4) == 0);
        let mut point = any_point(rng, x);
        for i in (0..VARIABLES).filter(|&i| whole[i]) {
            point[i] = point[i].round();
            x[i] = interval(-f64::from(rng.u8(..3)), f64::from(rng.u8(..3))) + point[i];
        }
        if rng.u8(..6) == 0 {
            x[0] += [interval(0.0, INFINITY), interval(-INFINITY, 0.0)][rng.usize(..2)];
        }
        let Ok(Some(value)) = formula.exact(&point.map(big)) else { return false };
        let case = format!("{formula:?} on {x:?} at {point:?}, whole {whole:?}");
        let mut lifted = Lifted::new(&traced(|x| formula.eval(x)), &x, &whole, 1000).unwrap();
        let allowed = [Interval::ENTIRE, around(&value)][rng.usize(..2)];
        lifted.enclose([&point.map(Interval::from)[..], &x].into_iter(), |_| allowed);
        let image = lifted.select(0).expect(&case).to_vec();
        assert!(holds(enclosed(&lifted.outputs()[0], &image), &value), "{case}");

        let ranges = lifted.select(1).expect(&case).to_vec();
        assert!(ranges.iter().zip(&image).all(|(a, b)| !a.intersection(*b).is_empty()), "{case}");
        let (mut cut, mut cuts) = (LinearForm::default(), 0);
        for (column, side) in lifted.terms().flat_map(|j| [(j, Side::Below), (j, Side::Above)]) {
            for spread in [0.0, 1e-3, 0.3, 3.0] {
                let at: Vec<f64> =
                    image.iter().map(|y| y.mid() + spread * (rng.f64() - 0.5)).collect();
                if lifted.cut(column, side, &at, &mut cut) {
                    assert!(enclosed(&cut, &image).inf() <= 0.0, "{case}: {cut:?}");
                    cuts += 1;
                }
            }
        }
        cuts > 0
    });
}

#[test]
fn a_linear_part_is_all_that_its_own_variables_add() {
    for_seeds(|rng| {
        let (formula, x) = (Formula::random(rng), random_box(rng));
        let part = &linear_parts(&traced(|x| formula.eval(x) + x[0] * 0.3), usize::MAX).unwrap()[0];
        let point = point_inside(rng, x).map(big);
        let Ok(Some(value)) = formula.exact(&point) else { return false };
        let alone: Vec<_> =
            part.form.terms.iter().filter(|term| !part.others.contains(&term.0)).collect();
        for &&(i, slope) in &alone {
            let mut moved = point.clone();
            moved[i] = moved[i].add(&big(1.0), BITS, ROUND);
            if let Ok(other) = formula.exact(&moved) {
                let rise = other.unwrap().sub(&value, BITS, ROUND);
                let own = slope - if i == 0 { 0.3 } else { 0.0 } + interval(-1e-60, 1e-60);
                assert!(holds(own, &rise), "{formula:?}: {part:?}");
            }
        }
        !alone.is_empty()
    });
}
