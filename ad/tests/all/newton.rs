//! The Newton step keeps every zero, and claims uniqueness only where it holds.

use fastrand::Rng;
use infima_ad::engine::{Equations, Evaluated, IntervalNewton, Linearized, Zeros};
use infima_ad::nalgebra::DMatrix;
use infima_ad::*;

use crate::formula::Formula;
use crate::relaxations::for_seeds;
use crate::support::*;

fn step(f: impl FnOnce(Expr) -> Expr, x: Interval) -> NewtonStep {
    Newton::new(&Function::trace(1, |x| f(x[0])).unwrap()).unwrap().step(&[x]).unwrap()
}

#[test]
fn zeros_are_kept_and_counted_rightly() {
    let zeros = [[1.0, 2.0], [2.0, 1.0], [-1.0, -2.0], [-2.0, -1.0]];
    let system = Function::trace_vector(2, |x| [x[0].sqr() + x[1].sqr() - 5.0, x[0] * x[1] - 2.0]);
    let (mut newton, mut rng) = (Newton::new(&system.unwrap()).unwrap(), Rng::with_seed(1));
    let mut outcomes = [0; 4];
    for _ in 0..10_000 {
        let x = [(); 2].map(|()| {
            interval(-rng.f64(), rng.f64()) * 3.0 * rng.f64() + f64::from(rng.i8(-4..5)) / 2.0
        });
        let step = newton.step(&x).unwrap();
        let holds =
            |x: &[Interval], zero: &[f64; 2]| x[0].contains(zero[0]) && x[1].contains(zero[1]);
        let inside: Vec<_> = zeros.iter().filter(|zero| holds(&x, zero)).collect();
        assert!(
            inside.iter().all(|zero| step.pieces().iter().any(|piece| holds(piece, zero))),
            "{x:?}"
        );
        assert!(!step.is_unique() || inside.len() == 1, "{x:?}");
        outcomes[if step.is_unique() { 3 } else { step.pieces().len() }] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}

#[test]
fn a_slope_of_both_signs_gives_two_pieces() {
    let step = step(|x| x.sqr() - 4.0, interval(-4.0, 4.0));
    assert_eq!(step.pieces(), [[interval(-4.0, -0.5)], [interval(0.5, 4.0)]]);
    assert!(!step.is_unique());
}

#[test]
fn it_stands_aside_at_poles_and_jumps() {
    for f in [|x: Expr| (x + 1.0).tan(), |x: Expr| x + x.sign() * 0.1 - 0.05] {
        let step = step(f, interval(-1.0, 1.5));
        assert!(step.pieces() == [[interval(-1.0, 1.5)]] && !step.is_unique());
    }
    assert!(step(|x| x.sqrt(), interval(-2.0, -1.0)).pieces().is_empty());
}

#[test]
fn an_unbounded_box_is_narrowed_but_not_certified() {
    let step = step(|x| x * 2.0 - 1.0, Interval::ENTIRE);
    assert!(step.pieces() == [[Interval::from(0.5)]] && !step.is_unique());
}

#[test]
fn a_row_of_a_rectangular_system_is_solved() {
    // x + y = 3, x − y = −1 and y = 2, about (0, 0).
    let slopes =
        DMatrix::from_row_slice(3, 2, &[1.0, 1.0, 1.0, -1.0, 0.0, 1.0]).map(Interval::from);
    let residual = [-3.0, 1.0, -2.0].map(Interval::from);
    let system = Linearized { slopes: &slopes, residual: &residual, centre: &[0.0, 0.0] };
    let x = [interval(-5.0, 5.0); 2];
    assert_eq!(system.solve_row(&[1.0, 0.0, -1.0], &x, 0), [Interval::ONE, Interval::EMPTY]);
    assert_eq!(system.solve_row(&[1.0, 0.0, 0.0], &x, 0), [interval(-2.0, 8.0), Interval::EMPTY]);
}

#[test]
fn a_system_must_be_square() {
    let error = Newton::new(&Function::trace(2, |x| x[0]).unwrap()).unwrap_err();
    assert_eq!(error.to_string(), "expected 2 outputs, found 1");
}

/// Three random equations that vanish at `zero`, in three unknowns and the parameter `zero[3]`.
fn system_through(zero: [f64; 4], rng: &mut Rng) -> Option<Compiled> {
    let formulas = [(); 3].map(|()| Formula::random(rng));
    let equations = |x: &[Expr]| {
        let at = |x: &[Expr], k: usize| formulas[k].eval(x) + x[k] * 3.0 + x[3];
        [0, 1, 2].map(|k| at(x, k) - at(&zero.map(Expr::from), k))
    };
    let function = Function::trace_vector(4, equations).unwrap();
    let compiled = function.compile(Order::Gradient).unwrap();
    let at_zero = Evaluated::new(&compiled, &zero.map(Interval::from));
    let is_defined = at_zero.get().outputs().all(|y| y.regularity() >= Regularity::Defined);
    is_defined.then_some(compiled)
}

fn both_methods() -> [IntervalNewton; 2] {
    [IntervalNewton::default(), IntervalNewton::sparse(|_| usize::MAX)]
}

fn push_all(system: &Compiled, outputs: &[usize], rows: &mut Equations) -> Option<()> {
    let [on_box, at_centre] = [rows.sides, rows.centre].map(|x| Evaluated::new(system, x));
    rows.push_outputs(outputs, on_box.get(), at_centre.get())
}

#[test]
fn a_planted_zero_is_kept_and_is_the_one_that_is_proven() {
    for_seeds(|rng| {
        let zero = [(); 4].map(|()| [0.0, rng.f64() * 2.0 - 0.5][usize::from(rng.u8(..8) > 0)]);
        let Some(system) = system_through(zero, rng) else { return false };
        let (axes, size) = ([0, 1, 2], [1e-15, 1e-9, 1e-4, 0.3][rng.usize(..4)]);
        let holds = |sides: &[Interval]| sides.iter().zip(zero).all(|(side, x)| side.contains(x));
        let sides = zero.map(|x| interval(x - size * rng.f64(), x + size * rng.f64()));
        let mut near = sides.map(|side| Interval::from(side.inf()));
        near[3] = sides[3];
        let proofs = both_methods().map(|mut newton| {
            let centre = sides.map(|side| Interval::from(side.mid()));
            let zeros =
                newton.contract(&axes, &sides, &centre, &mut |rows| push_all(&system, &axes, rows));
            let is_kept = newton.narrowed().all(|(axis, side)| side.contains(zero[axis]));
            assert!(is_kept && zeros != Some(Zeros::None), "{zero:?} in {sides:?}");
            let proof =
                newton.prove_zero(&axes, &near, &mut |rows| push_all(&system, &axes, rows))?;
            assert!(!holds(&proof.around) || holds(&proof.enclosure), "{zero:?}: {proof:?}");
            holds(&proof.enclosure).then_some(())
        });
        proofs.iter().all(Option::is_some)
    });
}

/// (x − a)² = gap has no zero, a double one, or two that are close.
#[test]
fn no_zero_is_proven_unless_there_is_exactly_one() {
    for_seeds(|rng| {
        let (a, root) = (rng.f64() * 4.0 - 2.0, 0.5f64.powi(rng.i32(0..40)));
        let sign = f64::from(rng.i8(-1..=1));
        let equation = Function::trace(1, |x| (x[0] - a).sqr() - sign * root * root);
        let system = equation.unwrap().compile(Order::Gradient).unwrap();
        let near = [Interval::from(a + root * (rng.f64() * 2.4 - 1.2))];
        let proofs = both_methods().map(|mut newton| {
            newton.prove_zero(&[0], &near, &mut |rows| push_all(&system, &[0], rows))
        });
        for proof in proofs.iter().flatten() {
            let count =
                |x: Interval| [root, -root].iter().filter(|&&r| (x - a).contains(r)).count();
            assert_eq!((sign, count(proof.around[0]), count(proof.enclosure[0])), (1.0, 1, 1));
        }
        sign < 1.0 || proofs[0].is_some()
    });
}

/// With u = A·x, the system is u₀² = gap, ∛u₁ = u₀ and u₂ = u₀·u₁. It has zeros only if the gap is not
/// negative, and its slopes are unbounded where u₁ = 0.
#[test]
fn a_step_in_three_variables_claims_one_zero_only_where_there_is_one() {
    let to_x = |u: [f64; 3]| [u[0] - u[1] + u[2], u[1] - u[2], u[2]];
    for_seeds(|rng| {
        let (root, sign) = (0.5f64.powi(rng.i32(0..8)), f64::from(rng.i8(-1..=1)));
        let equations = Function::trace_vector(3, |x| {
            let u = [x[0] + x[1], x[1] + x[2], x[2]];
            [u[0].sqr() - sign * root * root, u[1].cbrt() - u[0], u[2] - u[0] * u[1]]
        });
        let (system, axes) = (equations.unwrap().compile(Order::Gradient).unwrap(), [0, 1, 2]);
        let zeros = [root, -root].map(|r| if sign == 0.0 { 0.0 } else { r });
        let zeros = zeros.map(|r| to_x([r, r * r * r, r * r * r * r]));
        let size = root.powi(3) * [1e-6, 1e-3, 4.0, 1e6][rng.usize(..4)];
        let mut reach = || size * (0.5 + rng.f64());
        let sides = zeros[0].map(|x| interval(x - reach(), x + reach()));
        let centre = sides.map(|side| Interval::from(side.mid()));
        let is_inside =
            |zero: &&[f64; 3]| sides.iter().zip(*zero).all(|(side, &x)| side.contains(x));
        let count = zeros.iter().filter(is_inside).count();
        let found = both_methods().map(|mut newton| {
            newton.contract(&axes, &sides, &centre, &mut |rows| push_all(&system, &axes, rows))
        });
        assert!(!found.contains(&Some(Zeros::One)) || (sign, count) == (1.0, 1), "{sides:?}");
        assert!(!found.contains(&Some(Zeros::None)) || sign < 0.0, "{sides:?}");
        sign < 1.0 || size > root.powi(3) || found[0] == Some(Zeros::One)
    });
}
