//! The contractors for systems keep planted solutions, which the oracle's arithmetic confirms.

use astro_float::BigFloat;
use fastrand::Rng;
use infima_ad::engine::{
    Elimination, Hc4, JointForm, JointForms, Tableau, coefficients_last, depressed, excerpt,
};
use infima_ad::{Expr, Function, Interval, Order, Real};

use crate::formula::{Formula, VARIABLES, point_inside, random_box};
use crate::oracle::{BITS, ROUND, big, holds};
use crate::support::{awkward_double, awkward_interval, interval, samples};

const CUBE: Interval = Interval::between(-1.0, 1.0);

fn dot(terms: impl IntoIterator<Item = (f64, BigFloat)>) -> BigFloat {
    terms
        .into_iter()
        .fold(big(0.0), |sum, (a, x)| sum.add(&big(a).mul(&x, BITS, ROUND), BITS, ROUND))
}

/// The doubles around a number, from its terms.
fn enclosed(terms: impl IntoIterator<Item = (f64, f64)>) -> Interval {
    terms.into_iter().map(|(a, x)| Interval::from(a) * x).sum()
}

/// Two outputs mix the same three formulas. Any combination of them has to be within the reach of the
/// same combination of their forms, in which shared errors cancel.
#[test]
fn joint_forms_hold_every_combination_of_the_outputs() {
    let (mut rng, mut judged, count) = (Rng::with_seed(1), 0, 4 * samples());
    for _ in 0..count {
        let terms = [(); 3].map(|()| Formula::random(&mut rng));
        let mix = [(); 2].map(|()| [(); 3].map(|()| f64::from(rng.i8(-9..=9)) / 7.0));
        let outputs = |x: &[Expr]| {
            mix.map(|row| terms.iter().zip(row).map(|(f, a)| f.eval(x) * a).sum::<Expr>())
        };
        let function =
            coefficients_last(&Function::trace_vector(VARIABLES, outputs).unwrap()).unwrap();
        let sides = random_box(&mut rng);
        let point = point_inside(&mut rng, sides).map(big);
        let values: Option<Vec<_>> = terms.iter().map(|f| f.exact(&point).ok().flatten()).collect();
        let mut forms = JointForms::new(&function, usize::MAX).unwrap();
        forms.enclose([&sides[..]].into_iter());
        forms.select(0);
        let (Some(values), true) = (values, (0..2).all(|k| forms.get(k).radius.is_finite())) else {
            continue;
        };
        let cancelled = rng.usize(..3);
        let weights = [mix[1][cancelled], -mix[0][cancelled]];
        let value = dot((0..2).map(|k| (weights[k], dot(mix[k].into_iter().zip(values.clone())))));
        let entry = |form: JointForm, column| {
            form.columns.binary_search(&column).map_or(0.0, |place| form.coefficients[place])
        };
        let combined = |column| dot((0..2).map(|k| (weights[k], big(entry(forms.get(k), column)))));
        let mut rest = dot([(1.0, value)]
            .into_iter()
            .chain((0..2).map(|k| (-weights[k], big(forms.get(k).centre)))));
        for (axis, side) in sides.iter().enumerate() {
            let z =
                point[axis].sub(&big(side.mid()), BITS, ROUND).div(&big(side.rad()), BITS, ROUND);
            rest = rest.sub(&combined(axis).mul(&z, BITS, ROUND), BITS, ROUND);
        }
        let errors = (VARIABLES..forms.columns()).map(|column| (1.0, combined(column).abs()));
        let reach = dot(errors.chain((0..2).map(|k| (weights[k].abs(), big(forms.get(k).radius)))));
        assert!(rest.abs() <= reach, "{terms:?} on {sides:?}");
        judged += 1;
    }
    assert!(10 * judged > count, "only {judged} of {count} cases could be judged");
}

#[test]
fn a_tableau_keeps_a_solution_of_nearly_dependent_rows() {
    let (mut rng, mut tableau, mut narrowed) = (Rng::with_seed(2), Tableau::default(), 0);
    for _ in 0..20 * samples() {
        let (n, errors) = (rng.usize(1..7), rng.usize(..3));
        let columns: Vec<usize> = (0..n + errors).collect();
        let z: Vec<f64> =
            columns.iter().map(|_| (2.4 * rng.f64() - 1.2).clamp(-1.0, 1.0)).collect();
        let spread = [1.0, 1e-4, 1e-10, 1e-15][rng.usize(..4)];
        let row = |_| -> Vec<f64> {
            let scale = [1.0, 1.0, 1e-310, 1e-150, 1e280][rng.usize(..5)];
            columns
                .iter()
                .map(|&j| {
                    scale
                        * (1.0 + spread * 4.0 * (rng.f64() - 0.5))
                        * if j < n { 1.0 } else { 1e-3 }
                })
                .collect()
        };
        let rows: Vec<Vec<f64>> = (0..n + errors).map(row).collect();
        let form = |row| {
            let coefficients: &Vec<f64> = row;
            let value = enclosed(coefficients.iter().copied().zip(z.iter().copied()));
            JointForm {
                centre: -value.mid(),
                radius: value.rad(),
                columns: &columns,
                coefficients,
                shares: &[],
            }
        };
        let mut cube = vec![CUBE; columns.len()];
        assert!(tableau.narrow(
            &rows.iter().map(form).collect::<Vec<_>>(),
            &columns[..n],
            &mut cube
        ));
        assert!(cube.iter().zip(&z).all(|(side, &z)| side.contains(z)), "{rows:?} at {z:?}");
        narrowed += usize::from(cube[0].wid() < 0.1);
    }
    assert!(narrowed > samples());
}

#[test]
fn elimination_holds_the_solution_of_a_system_within_the_intervals() {
    let (mut rng, mut elimination, mut tight) = (Rng::with_seed(3), Elimination::default(), 0);
    for _ in 0..10 * samples() {
        let (n, blur) = (rng.usize(1..12), [0.0, 1e-9, 0.1][rng.usize(..3)]);
        let x: Vec<f64> = (0..n).map(|_| 10.0 * rng.f64() - 5.0).collect();
        elimination.start(n);
        for i in 0..n + rng.usize(..2) {
            let columns: Vec<usize> = (0..n).filter(|&j| j == i || rng.u8(..4) == 0).collect();
            let row: Vec<(usize, f64)> =
                columns.into_iter().map(|j| (j, 2.0 * rng.f64() - 1.0)).collect();
            let widened = |&(j, a): &(usize, f64)| {
                (j, if rng.bool() { interval(a, a + blur) } else { interval(a - blur, a) })
            };
            elimination
                .push(row.iter().map(widened), enclosed(row.iter().map(|&(j, a)| (a, x[j]))));
        }
        if let Some(solution) = elimination.solve(usize::MAX) {
            assert!(solution.iter().zip(&x).all(|(side, &x)| side.contains(x)));
            tight += usize::from(solution.iter().all(|side| side.wid() < 1e-3));
        }
    }
    assert!(tight > 5 * samples());
}

#[test]
fn elimination_refuses_intervals_that_hold_a_singular_matrix() {
    let mut elimination = Elimination::default();
    for (last, is_regular) in [(interval(3.9, 4.1), false), (interval(4.1, 9.0), true)] {
        elimination.start(2);
        elimination.push([(0, 1.0.into()), (1, 2.0.into())].into_iter(), Interval::ONE);
        elimination.push([(0, 2.0.into()), (1, last)].into_iter(), Interval::ONE);
        assert_eq!(elimination.solve(usize::MAX).is_some(), is_regular);
    }
}

#[test]
fn narrowing_by_arithmetic_keeps_every_solution() {
    let mut rng = Rng::with_seed(4);
    type Operation<T> = fn(T, T) -> T;
    let operations: [(Operation<Expr>, Operation<BigFloat>); 8] = [
        (|a, b| a + b, |a, b| a.add(&b, BITS, ROUND)),
        (|a, b| a - b, |a, b| a.sub(&b, BITS, ROUND)),
        (|a, _| a * -0.3, |a, _| a.mul(&big(-0.3), BITS, ROUND)),
        (|a, _| a * 1e-310, |a, _| a.mul(&big(1e-310), BITS, ROUND)),
        (|a, b| a * b, |a, b| a.mul(&b, BITS, ROUND)),
        (|a, b| a / b, |a, b| a.div(&b, BITS, ROUND)),
        (|a, _| a.powi(3), |a, _| a.powi(3, BITS, ROUND)),
        (|a, _| a.powi(4), |a, _| a.powi(4, BITS, ROUND)),
    ];
    for (traced, exact) in operations {
        let function = Function::trace(2, |x| traced(x[0], x[1])).unwrap();
        let mut hc4 = Hc4::new(&function, Order::Value, usize::MAX).unwrap();
        for _ in 0..20 * samples() {
            let point = [(); 2].map(|()| awkward_double(&mut rng));
            if point.iter().any(|x| !x.is_finite() || *x == 0.0) {
                continue;
            }
            let sides = point.map(|x| awkward_interval(&mut rng).hull(x.into()));
            let range = function.eval(&point.map(Interval::from)).unwrap()[0];
            assert!(holds(range, &exact(big(point[0]), big(point[1]))));
            hc4.enclose([&sides[..]].into_iter());
            hc4.require_all(&[range]);
            hc4.backward();
            let is_kept =
                hc4.sides(0).is_some_and(|left| left.zip(point).all(|(side, x)| side.contains(x)));
            assert!(is_kept, "{point:?} in {sides:?}");
        }
    }
}

#[test]
fn a_product_leaves_a_gap_around_zero() {
    let function = Function::trace(2, |x| x[0] * x[1]).unwrap();
    let mut hc4 = Hc4::new(&function, Order::Value, usize::MAX).unwrap();
    hc4.enclose([&[interval(-0.1, 10.0), interval(-1.0, 2.0)][..]].into_iter());
    hc4.require_all(&[interval(1.0, 2.0)]);
    hc4.backward();
    assert!(hc4.sides(0).unwrap().all(|side| side.inf() > 0.09));
}

#[test]
fn an_excerpt_reads_only_its_own_variables() {
    let function =
        Function::trace_vector(4, |x| [x[0] + x[2], x[3].sign() * x[1], x[3] - 1.0]).unwrap();
    let (part, axes) = excerpt(&function, &[2, 1]).unwrap();
    assert_eq!((axes, part.eval(&[5.0, -2.0]).unwrap()), (vec![1, 3], vec![-3.0, -5.0]));
}

#[test]
fn a_depressed_polynomial_has_the_same_values() {
    let (mut rng, mut changed) = (Rng::with_seed(5), 0);
    for _ in 0..4 * samples() {
        let [a, b, c, d] =
            [(); 4].map(|()| if rng.u8(..5) == 0 { 0.0 } else { 8.0 * rng.f64() - 4.0 });
        let term = |factor: f64, x: Expr| (factor != 0.0).then(|| x * factor);
        let sum = |x: &[Expr]| {
            let terms = [term(a, x[0].powi(3)), term(d, x[1]), term(b, x[0].sqr()), term(c, x[0])];
            terms.into_iter().flatten().sum::<Expr>() + 0.7
        };
        let Some(function) = depressed(&Function::trace(2, sum).unwrap()).unwrap() else {
            continue;
        };
        let [x, y] = [(); 2].map(|()| 6.0 * rng.f64() - 3.0);
        let power = |n| big(x).powi(n, BITS, ROUND);
        let exact = dot([(a, power(3)), (b, power(2)), (c, big(x)), (d, big(y)), (0.7, big(1.0))]);
        let value = function.eval(&[x, y].map(Interval::from)).unwrap()[0];
        assert!(holds(value, &exact) && value.wid() < 1e-7, "{:?} at {x}", [a, b, c, d]);
        changed += 1;
    }
    assert!(changed > 2 * samples());
}
