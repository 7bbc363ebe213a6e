//! Taylor models of random formulas and recurrences against the oracle, on each instruction set.

use astro_float::BigFloat;
use fastrand::Rng;
use infima_ad::engine::{Backend, Quadratic, Squared, Sum, TaylorModel, TaylorModels, TaylorSum};
use infima_ad::nalgebra::{DMatrix, DVector};
use infima_ad::{Expr, Form, Function, Interval, Real, Regularity};

use crate::formula::*;
use crate::oracle::{BITS, ROUND, big, exact, holds_within};
use crate::relaxations::{Point, Sides, any_point, check_quadratic, for_seeds, scaled};
use crate::support::*;

fn holds(x: Interval, value: &BigFloat) -> bool {
    holds_within(x, value, &value.abs().add(&big(1.0), BITS, ROUND).mul(&big(1e-60), BITS, ROUND))
}

/// Whether a model holds a value at a point, in each of its readings.
fn agrees(model: TaylorModel, polynomials: bool, x: Sides, point: Point, value: &BigFloat) -> bool {
    let d = |i: usize| if x[i].is_singleton() { big(0.0) } else { scaled(point[i], x[i]) };
    let less = |rest: &BigFloat, factor: f64, by: BigFloat| {
        rest.sub(&by.mul(&big(factor), BITS, ROUND), BITS, ROUND)
    };
    let axes = 0..if polynomials { VARIABLES } else { 0 };
    let offset = axes.clone().fold(value.clone(), |rest, i| less(&rest, model.linear(i), d(i)));
    let remainder =
        axes.flat_map(|i| (0..=i).map(move |j| (i, j))).fold(offset.clone(), |rest, (i, j)| {
            less(&rest, model.quadratic(i, j), d(i).mul(&d(j), BITS, ROUND))
        });
    holds(model.tight_range(), value)
        && holds(model.offset(), &offset)
        && holds(model.remainder(), &remainder)
}

/// Checks every output, in any lane beside other boxes. Returns whether the last has a sharp model.
fn check(
    function: &Function,
    x: Sides,
    point: Point,
    values: &[Option<BigFloat>],
    rng: &mut Rng,
) -> bool {
    let mut is_sharp = false;
    for (polynomials, sides) in [(true, x), (false, x), (false, point.map(Interval::from))] {
        let compiled = TaylorModels::new(function, polynomials).unwrap();
        for backend in Backend::available() {
            let mut models = compiled.clone().with_backend(backend);
            let lane = rng.usize(..models.lanes());
            let mut boxes = vec![[(); VARIABLES].map(|()| awkward_interval(rng)); models.lanes()];
            models.enclose(boxes.iter().map(|x| &x[..]));
            boxes[lane] = sides;
            models.enclose(boxes.iter().map(|x| &x[..]));
            for (k, value) in values.iter().enumerate() {
                let model = models.get(lane, k).unwrap();
                let is_right = match value {
                    Some(value) => agrees(model, polynomials, sides, point, value),
                    None => model.regularity() == Regularity::Partial,
                };
                assert!(
                    is_right,
                    "output {k} of {function:?} on {sides:?} at {point:?}: {value:?}"
                );
                if polynomials {
                    is_sharp =
                        value.is_some() && model.remainder().wid() < 0.1 * model.range().wid();
                }
            }
        }
    }
    is_sharp
}

#[test]
fn models_of_formulas_hold_the_values() {
    for_seeds(|rng| {
        let (formula, x) = (Formula::random(rng), random_box(rng));
        let (function, point) =
            (Function::trace(VARIABLES, |x| formula.eval(x)).unwrap(), any_point(rng, x));
        formula.exact(&point.map(big)).is_ok_and(|value| check(&function, x, point, &[value], rng))
    });
}

#[test]
fn models_of_each_operation_hold_at_awkward_arguments() {
    let mut rng = Rng::with_seed(1);
    for name in UNARY.into_iter().chain(BINARY) {
        let function = Function::trace(VARIABLES, |x| apply(name, x[0], x[1])).unwrap();
        for _ in 0..samples() / 10 {
            let x = [(); VARIABLES].map(|()| awkward_interval(&mut rng));
            let point =
                x.map(|x| [x.inf(), x.mid(), x.sup()][rng.usize(..3)].clamp(f64::MIN, f64::MAX));
            let found = function.enclose(Form::TaylorModel, &x).unwrap().unwrap();
            let is_reducible = point[0].abs() < 1e15 || !["sin", "cos", "tan"].contains(&name);
            if let Some(value) =
                is_reducible.then(|| exact(name, &big(point[0]), &big(point[1]))).flatten()
            {
                assert!(
                    crate::oracle::holds(found, &value),
                    "{name} on {x:?} at {point:?}: {found:?}"
                );
            }
        }
    }
}

#[test]
fn models_of_gradients_hold_the_derivatives() {
    for_seeds(|rng| {
        let (formula, x) = (Formula::random(rng), random_box(rng));
        let function = Function::trace(VARIABLES, |x| formula.eval(x)).unwrap();
        let (mut models, axes) = TaylorModels::of_gradient(&function, usize::MAX).unwrap();
        models.enclose([&x[..]].into_iter());
        let (point, axis) = (point_inside(rng, x), rng.usize(..VARIABLES));
        let is_smooth = models.get(0, 0).unwrap().regularity() == Regularity::Smooth;
        let Some(place) = axes.iter().position(|&i| i == axis).filter(|_| is_smooth) else {
            return false;
        };
        let Some(slope) = formula.derivative(&point.map(big), &[axis]) else { return false };
        let model = models.get(0, 1 + place).unwrap();
        let linear = |rest: BigFloat, i| {
            rest.sub(&scaled(point[i], x[i]).mul(&big(model.linear(i)), BITS, ROUND), BITS, ROUND)
        };
        let offset = (0..VARIABLES).fold(slope, linear);
        assert!(
            holds_within(model.offset(), &offset, &big(1e-18)),
            "{formula:?} on {x:?} at {point:?}"
        );
        true
    });
}

#[test]
fn hessians_hold_the_second_derivatives() {
    for_seeds(|rng| {
        let (formula, x) = (Formula::random(rng), random_box(rng));
        let function = Function::trace(VARIABLES, |x| formula.eval(x)).unwrap();
        let (point, i) = (point_inside(rng, x), rng.usize(..VARIABLES));
        let Some(hessian) = TaylorModels::hessian(&function, &x, usize::MAX) else { return false };
        let j = rng.usize(..=i);
        let Some(entry) = formula.derivative(&point.map(big), &[i, j]) else { return false };
        let slack = entry.abs().add(&big(1.0), BITS, ROUND).mul(&big(1e-18), BITS, ROUND);
        assert!(holds_within(hessian[(i, j)], &entry, &slack), "{formula:?} on {x:?} at {point:?}");
        true
    });
}

/// States in a ring, each turned by its neighbour and pushed by a formula of states and variables.
struct Recurrence {
    pushes: Vec<(Formula, [usize; VARIABLES])>,
    steps: usize,
}

impl Recurrence {
    fn random(rng: &mut Rng) -> Self {
        let states = rng.usize(1..=4);
        let mut push =
            || (Formula::random(rng), [(); VARIABLES].map(|()| rng.usize(..states + VARIABLES)));
        Self { pushes: (0..states).map(|_| push()).collect(), steps: rng.usize(4..16) }
    }

    /// The first state after each step. `step` gets a formula, its arguments, the state and its neighbour.
    fn run<T: Clone>(
        &self,
        x: &[T],
        mut step: impl FnMut(&Formula, [T; VARIABLES], [&T; 2], f64) -> T,
    ) -> Vec<T> {
        let n = self.pushes.len();
        let mut values: Vec<T> = x.iter().cycle().take(n).chain(x).cloned().collect();
        let advance = |_| {
            let old = values.clone();
            for (i, (formula, reads)) in self.pushes.iter().enumerate() {
                let turn = if i == 0 { -0.375 } else { 0.25 };
                values[i] = step(
                    formula,
                    reads.map(|k| old[k].clone()),
                    [&old[i], &old[(i + 1) % n]],
                    turn,
                );
            }
            values[0].clone()
        };
        (0..self.steps).map(advance).collect()
    }

    fn traced(&self, x: &[Expr]) -> Vec<Expr> {
        self.run(x, |formula, x, [&own, &next], turn| own + next * turn + formula.eval(&x) * 0.0625)
    }

    /// Only if every step is defined and reliable.
    fn exact(&self, point: Point) -> Option<Vec<BigFloat>> {
        let mut is_known = true;
        let values = self.run(&point.map(big), |formula, x, [own, next], turn| {
            let push = is_known.then(|| formula.exact(&x).ok().flatten()).flatten();
            is_known &= push.is_some();
            let terms = [(next.clone(), turn), (push.unwrap_or(big(0.0)), 0.0625)];
            terms.iter().fold(own.clone(), |sum, (x, by)| {
                sum.add(&x.mul(&big(*by), BITS, ROUND), BITS, ROUND)
            })
        });
        is_known.then_some(values)
    }
}

fn for_recurrences(check: impl Fn(&Recurrence, Sides, Point, Vec<BigFloat>, &mut Rng) -> bool) {
    let telling = (0..samples() as u64).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let (recurrence, x) = (Recurrence::random(rng), random_box(rng));
        let point = any_point(rng, x);
        recurrence.exact(point).is_some_and(|values| check(&recurrence, x, point, values, rng))
    });
    let telling = telling.count();
    assert!(10 * telling > samples(), "only {telling} cases showed anything");
}

#[test]
fn models_of_recurrences_hold_every_state() {
    for_recurrences(|recurrence, x, point, values, rng| {
        let function = Function::trace_vector(VARIABLES, |x| recurrence.traced(x)).unwrap();
        check(&function, x, point, &values.into_iter().map(Some).collect::<Vec<_>>(), rng)
    });
}

#[test]
fn every_leg_gives_quadratics_under_the_whole_sum() {
    for_recurrences(|recurrence, x, point, values, rng| {
        let noise = [0.0, 0.01, 1.0][rng.usize(..3)];
        let kinds = [
            ("sqr", 1.0),
            ("sqr", 0.3),
            ("sqr", 1.0),
            ("pown4", 2.0),
            ("abs", 1.0),
            ("sqr", -0.5),
            ("sin", 1.0),
        ];
        let variety = rng.usize(1..=kinds.len());
        let mut datum = |y: &BigFloat| {
            (y.to_string().parse::<f64>().unwrap() + noise * rng.f64(), kinds[rng.usize(..variety)])
        };
        let data: Vec<_> = values.iter().map(&mut datum).collect();
        let misfit = |x: &[Expr]| {
            let term = |(y, &(datum, (name, weight))): (Expr, &(f64, (&str, f64)))| {
                apply(name, y - datum, y) * weight
            };
            recurrence.traced(x).into_iter().zip(&data).map(term).sum::<Expr>() + 0.25
        };
        let total =
            values.iter().zip(&data).fold(big(0.25), |sum, (y, &(datum, (name, weight)))| {
                let term = exact(name, &y.sub(&big(datum), BITS, ROUND), y).unwrap();
                sum.add(&term.mul(&big(weight), BITS, ROUND), BITS, ROUND)
            });
        let sum = Sum::new(&Function::trace(VARIABLES, misfit).unwrap());
        let (mut run, mut quadratic) =
            (TaylorSum::new(&sum, &x, true).unwrap(), Quadratic::default());
        let (samples, mut is_telling) = ([(point, total)], false);
        run.start([&x[..]].into_iter());
        while !run.is_finished() {
            run.advance();
            assert!(holds(run.range(0), &samples[0].1), "{x:?} at {point:?}");
            for squared in [Squared::Convex(0.01), Squared::Convex(noise), Squared::Polynomial] {
                run.assemble(squared);
                run.quadratic(0, &mut quadratic);
                is_telling |= check_quadratic(&mut quadratic, x, &samples);
                run.aim(0, quadratic.point());
            }
        }
        is_telling
    });
}

/// A linear recurrence that is disturbed within bounds at every step has a known range.
#[test]
fn disturbances_are_held_at_their_worst_and_do_not_wrap() {
    for seed in 0..samples() as u64 / 2 {
        let rng = &mut Rng::with_seed(seed);
        let (n, steps) = (rng.usize(2..=5), rng.usize(20..120));
        let turn = DMatrix::from_fn(n, n, |_, _| rng.f64() - 0.5).qr().q();
        let scales = DVector::from_fn(n, |_, _| 10f64.powf(rng.f64()));
        let map = DMatrix::from_fn(n, n, |i, j| turn[(i, j)] * scales[i] / scales[j]);
        let bounds = DVector::from_fn(n, |i, _| scales[i] * (0.1 + rng.f64()));
        let last = |x: &[Expr]| {
            let disturbed = |state: DVector<Expr>, _| {
                map.map(Expr::from) * state
                    + bounds.map(|bound| Expr::within(interval(-bound, bound)))
            };
            (0..steps).fold(DVector::from_element(n, x[0]), disturbed)[0]
        };
        let powers =
            std::iter::successors(Some(DMatrix::identity(n, n)), |power| Some(power * &map));
        let worst: f64 = powers.take(steps).map(|power| (power.abs() * &bounds)[0]).sum();
        let found = Function::trace(1, last).unwrap().enclose(Form::TaylorModel, &[Interval::ZERO]);
        let found = found.unwrap().unwrap();
        let reach = found.sup().min(-found.inf()) / worst;
        assert!((1.0 - 1e-12..8.0).contains(&reach), "seed {seed}: {found} for {worst}");
    }
}
