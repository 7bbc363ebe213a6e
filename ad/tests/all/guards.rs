//! Derivatives on a guard, of smooth functions that are written with kinks, cusps and branches.

use fastrand::Rng;
use infima_ad::*;

use crate::support::*;

/// Checks the gradient and the Hessian at a point of the box, by every route.
#[track_caller]
fn assert_enclosed<const N: usize>(
    f: &Function,
    sides: [Interval; N],
    first: [f64; N],
    second: [[f64; N]; N],
) {
    let d = hessian(|x| f.eval(x).unwrap()[0], sides);
    let mut found = vec![(d.gradient().as_slice().to_vec(), d.hessian().as_slice().to_vec())];
    let mut keep = |d: Evaluation<Interval>| {
        found.push((d.gradient().as_slice().to_vec(), d.hessian().as_slice().to_vec()));
    };
    let compiled = f.compile(Order::Hessian).unwrap();
    for compiled in [compiled.interpreted(), compiled] {
        keep(compiled.evaluator().eval(&sides).unwrap());
        compiled.batch().eval([sides], |_, d| keep(d)).unwrap();
    }
    let holds = |found: &[Interval], exact: &[f64]| {
        found.iter().zip(exact).all(|(found, &exact)| found.contains(exact))
    };
    for (route, (gradient, hessian)) in found.iter().enumerate() {
        assert!(holds(gradient, &first), "route {route} on {sides:?}: {gradient:?}, {first:?}");
        let exact = second.as_flattened();
        assert!(holds(hessian, exact), "route {route} on {sides:?}: {hessian:?}, {exact:?}");
    }

    let axis = std::array::from_fn(|k| Interval::from(f64::from(k == 0)));
    let product = hessian_vector(|x| f.eval(x).unwrap()[0], sides, axis).unwrap();
    assert!(holds(product.as_slice(), &second[0]), "on {sides:?}: {product:?}");

    let along = Function::trace_with_parameters(1, N - 1, |x, p| f.eval(&[x, p].concat()).unwrap());
    let along = along.unwrap();
    let inputs = |x| [vec![x], sides[1..].iter().map(|&p| Series::constant(p)).collect()].concat();
    let series = taylor::<_, 3>(|x| along.eval(&inputs(x)).unwrap()[0], sides[0]).coefficients();
    for found in [series.as_slice(), along.taylor(2, &sides).unwrap().0.as_slice()] {
        assert!(holds(&found[1..], &[first[0], second[0][0] / 2.0]), "on {sides:?}: {found:?}");
    }
}

#[test]
fn the_square_of_the_norm_is_curved_at_the_origin() {
    let twice = [[2.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 2.0]];
    let f = Function::trace(3, |x| Real::norm(x).sqr()).unwrap();
    assert_enclosed(&f, [Interval::ZERO; 3], [0.0; 3], twice);
    let f = Function::trace(2, |x| x[0].hypot(x[1]).sqr()).unwrap();
    assert_enclosed(&f, [Interval::ZERO; 2], [0.0; 2], [[2.0, 0.0], [0.0, 2.0]]);
    assert_eq!(hessian(|x| Real::norm(x).sqr(), [0.0; 3]).regularity(), Regularity::Continuous);
}

#[test]
fn a_removable_singularity_keeps_its_derivatives() {
    let filled = |top: fn(Expr) -> Expr| {
        Function::trace(1, |x| x[0].abs().select(1.0.into(), top(x[0]) / x[0])).unwrap()
    };
    for side in [Interval::ZERO, interval(0.0, 0.5), interval(-1e-9, 1e-9)] {
        assert_enclosed(&filled(Real::sin), [side], [0.0], [[-1.0 / 3.0]]);
        assert_enclosed(&filled(Real::exp_m1), [side], [0.5], [[1.0 / 3.0]]);
        let slope = filled(Real::exp_m1).directional().unwrap();
        assert!(slope.eval(&[side, Interval::ONE]).unwrap()[0].contains(0.5));
    }
}

/// The derivative by x is 1 at the origin and 0 on the rest of the y axis, and no guard is thin.
#[test]
fn width_in_another_variable_does_not_help() {
    fn f<T: Real>(x: &[T]) -> T {
        let below = x[0].sqr() + x[1].powi(4);
        below.select(T::zero(), x[0].powi(3) / below)
    }
    assert!(gradient(f, [Interval::ZERO, interval(0.0, 1.0)]).gradient()[0].contains(1.0));
}

#[test]
fn a_side_with_width_keeps_its_enclosure() {
    let f = Function::trace(2, |x| x[0].sqrt() + x[1].abs()).unwrap();
    let sides = [interval(0.0, 1.0), Interval::ZERO];
    let mut evaluator = f.compile(Order::Gradient).unwrap().evaluator();
    assert!(evaluator.eval(&sides).unwrap().gradient()[0].inf() > 0.49);
    assert!(gradient(|x| f.eval(x).unwrap()[0], sides).gradient()[0].inf() > 0.49);
    let slopes = derivative(|x| x.abs(), Interval::ZERO).derivative();
    assert!(interval(-1.0, 1.0).subset(slopes) && slopes.mag() < 1.001);
}

/// The product u·v, written so that it has a guard where u or v vanishes.
fn disguised(rng: &mut Rng, u: Expr, v: Expr) -> Expr {
    let zero = Expr::from(0.0);
    match rng.u8(..10) {
        0 => u.powi(3).cbrt() * v,
        1 => u.sign() * u.abs() * v,
        2 => u.sign() * u.sqr().sqrt() * v,
        3 => (u.max(zero) + u.min(zero)) * v,
        4 => u.abs().select(zero, u * v),
        5 => u.sqr().select(zero, u.sqr() * v / u),
        6 => (u * v - u.floor() * v) + u.floor() * v,
        7 => ((u + v).hypot(zero).sqr() - (u - v).hypot(zero).sqr()) * 0.25,
        8 => (Real::norm(&[u + v, u, v]).sqr() - u.sqr() * 2.0 - v.sqr() * 2.0) * 0.5,
        _ => ((u + v).powi(4).powf(0.5) - (u - v).abs().powi(2)) * 0.25,
    }
}

/// The oracle is the product rule on small whole numbers, in which doubles are exact.
#[test]
fn random_quadratics_in_disguise_are_enclosed() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..2 * samples() {
        let mut whole = || f64::from(rng.i8(-2..=2));
        let (point, a, b) = ([whole(), whole()], [whole(), whole()], [whole(), whole()]);
        // One factor vanishes at the point, and the other has this value.
        let height = whole();
        let f = Function::trace(2, |x| {
            let linear = |c: [f64; 2]| (x[0] - point[0]) * c[0] + (x[1] - point[1]) * c[1];
            disguised(&mut rng, linear(a), linear(b) + height)
        });
        let mut reach = || [0.0, 0.0, 1e-9, 0.5][rng.usize(..4)];
        let sides = point.map(|x| interval(x - reach(), x + reach()));
        let second = [0, 1].map(|i| [0, 1].map(|j| a[i] * b[j] + a[j] * b[i]));
        assert_enclosed(&f.unwrap(), sides, a.map(|slope| slope * height), second);
    }
}
